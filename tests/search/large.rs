//! Graphs and answers so large that the search sees only a part and its budgets run out.

use std::sync::Arc;

use cairn::{Direction, ErrorKind, NodeId, Operator, Strategy as Named};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::common::case::{Case, ask};
use crate::common::check::{against_brute_force, first_rows};
use crate::common::graph::TestGraph;
use crate::common::random::{self, for_all};
use crate::common::run;

const NODES: u32 = 4000;
const EDGES: u32 = 14_000;

/// Every node has few edges out, and the low ones many in.
fn hubs() -> TestGraph {
    let mut source = TestRng::deterministic_rng(RngAlgorithm::XorShift);
    let mut below = |bound: u32| source.next_u32() % bound;
    let mut graph = TestGraph::new();
    for node in 0..NODES {
        graph.node(&format!("n{node}"));
    }
    for _ in 0..EDGES {
        let reach = [10, 100, NODES, NODES, NODES][below(5) as usize];
        let [from, to] = [NODES, reach].map(|bound| format!("n{}", below(bound)));
        let label = ["a", "a", "b"][below(3) as usize];
        graph.add_with(&from, label, &to, Some((1 + below(9)).into()), Some(below(4).into()));
    }
    graph.with_figures()
}

/// One start, and mostly one end that a few steps lead to.
fn case() -> impl Strategy<Value = Case> {
    let graph = Arc::new(hubs());
    let ends = (0..NODES, vec(0..60usize, 0..6));
    (random::case(), ends).prop_map(move |(case, (start, turns))| {
        let step = |node: NodeId, turn: &usize| {
            let edges = graph.incident(node, Direction::Outgoing);
            edges.get(turn % edges.len().max(1)).map_or(node, |edge| edge.neighbour)
        };
        let end = turns.iter().fold(start, step);
        Case {
            graph: graph.clone(),
            from: vec![start],
            to: Vec::from_iter((!turns.is_empty()).then_some(end)),
            where_node: None,
            undirected: false,
            ..case
        }
    })
}

#[test]
fn short_paths_equal_those_of_brute_force() {
    let short = |case: Case| Case { max_length: Some(5), ..case };
    for_all(200, case().prop_map(short), |case| against_brute_force(case, &case.query()).map(drop));
}

#[test]
fn long_paths_do_not_depend_on_strategy_memory_or_reloads() {
    const ROWS: usize = 60;
    // With an open end, a selector must prove for each of thousands of nodes that no path is left.
    let cases =
        case().prop_filter("one pair", |case| case.selector == "all" || !case.to.is_empty());
    for_all(60, cases, |case| {
        let expected = first_rows(case, &case.query(), ROWS)?;
        assert!(
            expected
                .iter()
                .all(|found| found.route.edges.len() > 100 || case.accepts(&found.route))
        );
        assert_eq!(first_rows(case, &case.query().strategy(Named::Yen), ROWS)?, expected);

        let query = case.query().memory(2 << 20).limit(ROWS as u64);
        let mut operator = Operator::new(case.graph.clone(), &query).unwrap();
        let mut found = Vec::new();
        let rest =
            run::pull(&case.graph, &mut operator, 7, u64::MAX, &mut found).and_then(|has_more| {
                match has_more {
                    true => run::drain(&case.graph, &mut run::reloaded(&mut operator)),
                    false => Ok(Vec::new()),
                }
            });
        match rest {
            Err(error) if error.kind() == ErrorKind::Memory => return None,
            rest => found.extend(rest.unwrap()),
        }
        assert_eq!(found, expected);
        Some(())
    });
}

/// An easy question is followed by a hard one, whose limit of work must still grow.
#[test]
fn yen_gets_past_a_hard_question_after_an_easy_one() {
    let graph = Arc::new(hubs());
    let query = ask("(a|^a)* from=n1033 to=n1088 max-length=4 weight=price select=shortest:5");
    let mut operator = Operator::new(graph.clone(), &query.clone().strategy(Named::Yen)).unwrap();
    let mut found = Vec::new();
    while run::pull(&graph, &mut operator, 5, 1 << 20, &mut found).unwrap() {
        assert!(operator.stats().edges_scanned < 1 << 24, "it makes no progress");
    }
    assert!(!found.is_empty() && found == run::rows(&graph, &query).unwrap());
}

/// Such answers make a search with little memory walk again what it has reported, rather than queue
/// it. A few chords give the lengths uneven gaps.
#[test]
fn answers_that_grow_steeply_with_the_length_equal_those_of_yen() {
    const ROWS: usize = 6000;
    let words =
        ["a* to=4_4", "a* to=4_4 mode=trail", "a*/b/a* to=0_4", "(a|b)* to=4_3", "(a|b)*/b"];
    let chords = vec((0..5, 0..5, 0..5, 0..5), 1..4);
    for_all(30, (select(words.to_vec()), chords, 20..900usize), |(words, chords, stride)| {
        let mut graph = TestGraph::grid(6);
        for (x, y, far_x, far_y) in chords {
            graph.add(&format!("{x}_{y}"), "b", &format!("{far_x}_{far_y}"));
        }
        let graph = Arc::new(graph);
        let query = ask(words).from("0_0").undirected(true).limit(ROWS as u64);
        let expected = run::rows(&graph, &query.clone().strategy(Named::Yen)).unwrap();
        let query = query.memory(64 << 10);
        assert!(run::rows(&graph, &query).unwrap() == expected);

        let (mut operator, mut found) = (Operator::new(graph.clone(), &query).unwrap(), Vec::new());
        while found.len() < expected.len() / 2 {
            run::pull(&graph, &mut operator, *stride, u64::MAX, &mut found).unwrap();
        }
        found.extend(run::drain(&graph, &mut run::reloaded(&mut operator)).unwrap());
        assert!(found == expected);
        Some(())
    });
}

/// A small bound leaves the distances no room to note the way.
#[test]
fn shortest_paths_from_everywhere_do_not_depend_on_memory() {
    let shapes = random::shape(".+ a+ a/b* (a|b)* a*/^b? .{2,}");
    for_all(40, (case(), shapes, 0..100u32, any::<bool>()), |(case, pattern, end, undirected)| {
        let (from, to, pattern) = (Vec::new(), vec![*end], pattern.clone());
        let case = Case { from, to, pattern, undirected: *undirected, ..case.clone() };
        let case = Case { selector: "any-shortest", min_length: 0, ..case };
        let tight = run::rows(&case.graph, &case.query().memory(1 << 10).limit(3500)).unwrap();
        assert!(first_rows(&case, &case.query(), 3500)? == tight);
        Some(())
    });
}

#[test]
fn shortest_paths_from_everywhere_read_a_hub_once() {
    let mut graph = TestGraph::new();
    for leaf in 0..300 {
        graph.add(&format!("leaf{leaf}"), "a", "hub");
    }
    let graph = Arc::new(graph);
    let mut operator = Operator::new(graph.clone(), &ask("a+ select=any-shortest")).unwrap();
    assert_eq!(run::drain(&graph, &mut operator).unwrap().len(), 300);
    assert!(operator.stats().edges_scanned < 20 * 300);
}
