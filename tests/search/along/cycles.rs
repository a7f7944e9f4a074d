//! Each cycle comes once, as its cheapest matching rotation, and the cheapest first.

use std::collections::BTreeMap;
use std::sync::Arc;

use cairn::{EdgeId, Operator, Query};
use proptest::prelude::*;

use super::{check_reloads, check_shards, larger_graph};
use crate::common::along;
use crate::common::brute::{Rank, Route};
use crate::common::case::{Case, ask};
use crate::common::graph::TestGraph;
use crate::common::pattern::Pattern;
use crate::common::random::{self, for_all};
use crate::common::run::{self, Found};
use crate::state::{interrupted, pauses};

fn edge_set(route: &Route) -> Vec<EdgeId> {
    let mut edges = route.edges.clone();
    edges.sort_unstable();
    edges.dedup();
    edges
}

fn query(case: &Case) -> Query {
    Case { mode: "acyclic", ..case.clone() }.query().cycles(true)
}

fn cases() -> impl Strategy<Value = Case> {
    let pattern =
        prop_oneof![random::shape(".+ .* a+ (a|b){2,4} (a|^a)+ (a|^b)+ (./.)+"), random::pattern()];
    (prop_oneof![along::case(), random::case()], pattern, any::<bool>()).prop_map(
        |(case, pattern, has_starts)| {
            let from = if has_starts { case.from.clone() } else { Vec::new() };
            Case { mode: "simple", selector: "all", to: Vec::new(), from, pattern, ..case }
        },
    )
}

/// The rows of `case`, once they have been compared with the brute force.
fn checked(case: &Case) -> Option<Vec<Found>> {
    let is_cycle = |route: &Route| {
        !route.edges.is_empty()
            && route.ends().0 == route.ends().1
            && edge_set(route).len() == route.edges.len()
    };
    let mut cheapest = BTreeMap::<_, Rank>::new();
    for route in case.matching(i64::MAX)?.iter().filter(|route| is_cycle(route)) {
        let rank = cheapest.entry(edge_set(route)).or_insert(case.rank(route));
        *rank = case.rank(route).min(*rank);
    }
    let found = run::rows(&case.graph, &query(case)).unwrap();
    for Found { route, cost } in &found {
        assert!(is_cycle(route) && case.accepts(route), "no match: {route:?}");
        assert_eq!(cheapest.remove(&edge_set(route)), Some(case.rank(route)), "{route:?}");
        assert!(case.weight != Some("km") || *cost == Some(case.rank(route).0.to_string()));
    }
    assert_eq!(cheapest, BTreeMap::new(), "cycles are missing");
    assert!(found.is_sorted_by_key(|found| case.rank(&found.route)));
    Some(found)
}

/// So many more nodes make the search find the components first.
fn padded(case: &Case) -> Case {
    let mut graph = TestGraph::new();
    case.graph.names.iter().for_each(|name| _ = graph.node(name));
    graph.node_tags.clone_from(&case.graph.node_tags);
    for edge in &case.graph.edges {
        let [source, target] =
            [edge.source, edge.target].map(|node| &case.graph.names[node as usize]);
        graph.add_with(source, &case.graph.labels[edge.label as usize], target, edge.km, edge.tag);
    }
    (0..20).for_each(|node| _ = graph.node(&format!("x{node}")));
    Case { graph: Arc::new(graph), ..case.clone() }
}

#[test]
fn cycles_are_those_of_brute_force() {
    for_all(2000, cases(), |case| {
        assert_eq!(checked(case)?, checked(&padded(case))?);
        Some(())
    });
}

#[test]
fn cycles_survive_reloads_and_shards() {
    for_all(600, (cases(), pauses()), |(case, pauses)| {
        let case = &padded(case);
        let expected = checked(case)?;
        check_reloads(case, &query(case), pauses, &expected);
        check_shards(case, &query(case), expected);
        Some(())
    });
}

#[test]
fn a_search_for_cycles_that_are_all_too_long_can_be_restored() {
    let mut graph = TestGraph::new();
    graph.add("x", "a", "y");
    graph.add("y", "a", "x");
    (0..20).for_each(|node| _ = graph.node(&format!("lone{node}")));
    let (graph, query) = (Arc::new(graph), ask("a/./a cycles=true max-length=2").counting());
    for work in 1..30 {
        let (_, counter) = interrupted(&graph, &query, 1 << 20, &[(1, 1, false), (1, work, true)]);
        assert_eq!(counter.count().to_u64(), Some(0));
    }
}

/// Larger graphs, on which the search grows distances and asks questions. The enumerator's closed
/// paths from each node are the truth here: they hold each cycle once for each rotation that matches.
#[test]
fn cycles_are_the_closed_paths_of_the_enumerator() {
    for_all(60, (larger_graph(), cases()), |(graph, case)| {
        let (graph, pattern) =
            (graph.clone(), Pattern::parse(if case.min_length > 0 { ".*/b/a/b/.*" } else { ".+" }));
        let case = Case {
            graph,
            pattern,
            from: vec![],
            where_node: None,
            max_length: case.undirected.then_some(6),
            ..case.clone()
        };
        let mut cheapest = BTreeMap::<_, Rank>::new();
        for node in 0..24 {
            let closed =
                Case { from: vec![node], to: vec![node], ..case.clone() }.query().limit(5000);
            let rows =
                Some(run::rows(&case.graph, &closed).unwrap()).filter(|rows| rows.len() < 5000)?;
            for Found { route, .. } in
                rows.iter().filter(|row| edge_set(&row.route).len() == row.route.edges.len())
            {
                let rank = cheapest.entry(edge_set(route)).or_insert(case.rank(route));
                *rank = case.rank(route).min(*rank);
            }
        }
        let found = run::rows(&case.graph, &query(&case)).unwrap();
        assert!(found.is_sorted_by_key(|found| case.rank(&found.route)));
        assert_eq!(found.len(), cheapest.len());
        assert_eq!(
            found
                .iter()
                .map(|row| (edge_set(&row.route), case.rank(&row.route)))
                .collect::<BTreeMap<_, _>>(),
            cheapest
        );
        Some(())
    });
}

/// OEIS A140517 counts the cycles of a grid: 9,349 for 5 by 5 nodes.
#[test]
fn grids_have_their_published_cycles_on_any_number_of_threads() {
    let query = ask("a+ cycles=true undirected=true");
    assert_eq!(run::count(&Arc::new(TestGraph::grid(5)), &query).unwrap().to_u64(), Some(9349));
    let graph = Arc::new(TestGraph::grid(6));
    for query in [query.clone().max_length(16), query.weight("km").max_length(16)] {
        let expected = run::rows(&graph, &query).unwrap();
        assert_eq!(run::count(&graph, &query).unwrap().to_u64(), Some(expected.len() as u64));
        let (mut operator, mut found) =
            (Operator::new(graph.clone(), &query.threads(3)).unwrap(), Vec::new());
        while run::pull(&graph, &mut operator, 3000, 1 << 19, &mut found).unwrap() {
            operator = run::reloaded(&mut operator);
            operator.set_threads(3);
        }
        assert!(expected.len() > 10_000 && found == expected, "{} rows", expected.len());
    }
}
