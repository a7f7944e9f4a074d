//! Counts under selectors and weights: equal to the rows, and not found by listing them.

use std::sync::Arc;

use cairn::{Answer, ErrorKind, Operator};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::case::{Case, ask};
use crate::common::check::against_brute_force;
use crate::common::graph::TestGraph;
use crate::common::random::{self, for_all};
use crate::common::run;

/// The count, which must take no more than `most_work` edges.
#[track_caller]
fn count(graph: &Arc<TestGraph>, words: &str, most_work: u64) -> String {
    let mut operator = Operator::new(graph.clone(), &ask(words).answer(Answer::Count)).unwrap();
    while run::pull(graph, &mut operator, 1, 1 << 12, &mut Vec::new()).unwrap() {
        assert!(operator.stats().edges_scanned <= most_work, "{words}");
    }
    operator.count().to_string()
}

/// The edges that `link` gives for each number below `links`, in [`TestGraph::parse`]'s words.
fn repeated(links: usize, link: impl Fn(usize, usize) -> String) -> Arc<TestGraph> {
    let words: Vec<_> = (0..links).map(|from| link(from, from + 1)).collect();
    Arc::new(TestGraph::parse(&words.join(" ")))
}

/// Each of 70 links is crossed by two edges of 3 km, one of 4 km, or two steps of 1 and 2 km.
fn ladder() -> Arc<TestGraph> {
    repeated(70, |p, q| format!("n{p}>n{q}:3 n{p}>n{q}:3 n{p}>n{q}:4 n{p}>m{p}:1 m{p}>n{q}:2"))
}

#[test]
fn groups_of_a_graph_without_cycles_are_not_listed() {
    let (graph, direct) = (ladder(), 3u128.pow(69));
    for mode in ["acyclic", "simple", "trail"] {
        let counted = |selector| {
            let words = format!("e+ from=n0 to=n70 mode={mode} select={selector}");
            count(&graph, &words, 1 << 20)
        };
        assert_eq!(counted("groups:2"), (3 * direct + 70 * direct).to_string());
        assert_eq!(counted("groups:71"), count(&graph, "e+ from=n0 to=n70", 1 << 20));
    }
}

#[test]
fn cheapest_paths_are_not_listed() {
    for options in ["mode=walk", "mode=acyclic", "mode=trail undirected=true"] {
        let words = format!("e+ from=n0 to=n70 weight=km select=all-shortest {options}");
        assert_eq!(count(&ladder(), &words, 1 << 20), 3u128.pow(70).to_string());
    }
}

#[test]
fn the_pairs_of_a_chain_share_their_counts() {
    let chain = repeated(20_000, |p, q| format!("n{p}>n{q}"));
    for (words, expected) in [
        ("e+ select=shortest:2", "20000"),
        ("e+ select=groups:2", "20000"),
        ("e+ select=all-shortest weight=km", "20000"),
        // The first pair has a matching walk but no path, which must not spoil it for the rest.
        ("e{2,} select=any-shortest undirected=true", "19999"),
    ] {
        assert_eq!(count(&chain, &format!("{words} from=n0"), 1 << 22), expected);
    }
}

#[test]
fn counts_that_outgrow_the_memory_only_together_are_dropped() {
    let stars = repeated(12, |hub, _| {
        let leaves = (0..5000).map(|leaf| format!("h{hub}>l{hub}_{leaf} "));
        leaves.collect()
    });
    assert_eq!(count(&stars, "e* mode=walk memory=3MiB", 1 << 22), "120012");
}

#[test]
fn walks_too_long_to_measure_are_refused() {
    let graph = Arc::new(TestGraph::parse("p>p"));
    let query = ask("e* mode=walk").min_length(u32::MAX);
    let refusal = run::count(&graph, &query).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Invalid);
}

/// Edges mostly lead to higher nodes, so tallies are sound for some pairs and not for others.
fn nearly_acyclic() -> impl Strategy<Value = TestGraph> {
    let edge = (0..7usize, 1..4usize, select(&["a", "a", "b"][..]), 0..3i64);
    (vec(edge, 4..22), vec((0..9usize, 0..9usize), 0..2)).prop_map(|(edges, others)| {
        let mut graph = TestGraph::new();
        let name = |node| format!("n{node}");
        for (source, rise, label, km) in edges {
            graph.add_with(&name(source), label, &name(source + rise), Some(km), None);
        }
        for (source, target) in others {
            graph.add_with(&name(source), "a", &name(target), Some(1), None);
        }
        graph
    })
}

#[test]
fn counts_equal_the_rows_of_brute_force() {
    let plain = random::plain_case(nearly_acyclic(), random::pattern());
    let selector = select(&["all-shortest", "groups:2", "shortest:3"][..]);
    let cases = (plain, selector, proptest::option::of(random::weight()));
    let cases = cases.prop_map(|(case, selector, weight)| Case { selector, weight, ..case });
    for_all(1500, cases, |case| against_brute_force(case, &case.query()).map(drop));
}
