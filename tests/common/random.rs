//! Random cases, and the seeded runner that shrinks a failing one.
//!
//! `CAIRN_CASES=N` multiplies the number of cases by N, and `CAIRN_SEED` picks other ones.

use std::cell::Cell;
use std::fmt::Debug;

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestRunner};

use super::case::{Case, MODES, Rule};
use super::graph::TestGraph;
use super::pattern::Pattern;

/// Languages of every class, and those on which a shortest walk tends to repeat itself.
const SHAPES: &str = ".* a+ (a|b)* a*/b* a?/b*/a? a/b* a+/b .{3} a{4} .{2,5} a{3,} .{4,} (a|b){3}/a* \
    a{2}/b+ a/a/b?/a* a+/b/a+ a*/b/b/a* .*/a/b/.* (a/a)+ (./.)* (././.)+ (a/b)+ (a/b|b)* (a|^a)+ \
    (.|^.){2,} (a/^b)* (a/^a)+ a*/^a* ^a/.* (!b)+ (!(b|^a))* (a*/b){2} (a?){3}/b (a*|b)+/c";
const SELECTORS: [&str; 12] = [
    "all",
    "all",
    "all",
    "all",
    "any-shortest",
    "all-shortest",
    "shortest:2",
    "shortest:5",
    "groups:2",
    "groups:3",
    "any",
    "any:3",
];

/// Runs `test` on `cases` values. It gives `None` for one that it cannot judge, as few may be.
pub fn for_all<T: Debug>(
    cases: u32,
    values: impl Strategy<Value = T>,
    test: impl Fn(&T) -> Option<()>,
) {
    let setting = |name| std::env::var(name).map_or(1, |value| value.parse::<u32>().expect(name));
    let cases = cases * setting("CAIRN_CASES");
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(setting("CAIRN_SEED").into()),
        rng_algorithm: RngAlgorithm::XorShift,
        failure_persistence: None,
        max_shrink_iters: 3000,
        max_shrink_time: 20_000,
        ..Config::default()
    };
    let judged = Cell::new(0);
    let outcome = TestRunner::new(config).run(&values, |value| {
        judged.set(judged.get() + u32::from(test(&value).is_some()));
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("FAILED: {failure}");
    }
    assert!(judged.get() >= cases / 3, "only {} of {cases} cases were judged", judged.get());
}

fn label() -> impl Strategy<Value = char> + Clone {
    select(vec!['a', 'a', 'a', 'a', 'b', 'b', 'c'])
}

/// Dense graphs of up to 7 nodes, with self-loops, parallel edges and tied weights, zero among them.
pub fn graph() -> impl Strategy<Value = TestGraph> {
    let tag = || weighted(0.85, 0..4i64);
    let edge = (0..420usize, label(), 0..420usize, 0..4i64, tag());
    let parts = (1..=7usize, vec(edge, 0..20), vec(tag(), 7), 0..2i64, any::<bool>());
    parts.prop_map(|(size, edges, tags, least_km, has_figures)| {
        let mut graph = TestGraph::new();
        let name = |node: usize| format!("n{}", node % size);
        for (node, tag) in tags.into_iter().enumerate().take(size) {
            graph.node(&name(node));
            graph.node_tags[node] = tag;
        }
        for (source, label, target, km, tag) in edges.into_iter().take(3 * size) {
            graph.add_with(
                &name(source),
                &label.to_string(),
                &name(target),
                Some(least_km + km),
                tag,
            );
        }
        if has_figures { graph.with_figures() } else { graph }
    })
}

/// One of the expressions in `shapes`, which spaces part.
pub fn shape(shapes: &str) -> impl Strategy<Value = Pattern> + use<> {
    select(shapes.split_whitespace().map(Pattern::parse).collect::<Vec<_>>())
}

pub fn pattern() -> impl Strategy<Value = Pattern> {
    let leaf = prop_oneof![
        6 => label().prop_map(Pattern::Label),
        2 => Just(Pattern::Any),
        1 => vec((label(), any::<bool>()), 1..3).prop_map(Pattern::Negated),
    ];
    let tree = leaf.prop_recursive(4, 16, 2, |inner| {
        let repeat = (inner.clone(), select(vec![0, 0, 0, 1, 1, 2]), weighted(0.35, 0..3u32));
        prop_oneof![
            3 => vec(inner.clone(), 2..4).prop_map(Pattern::Sequence),
            2 => vec(inner.clone(), 2..4).prop_map(Pattern::Choice),
            1 => inner.prop_map(|inner| Pattern::Inverse(Box::new(inner))),
            4 => repeat.prop_map(|(inner, least, more)| {
                Pattern::Repeat(Box::new(inner), least, more.map(|more| least + more))
            }),
        ]
    });
    prop_oneof![shape(SHAPES), tree]
}

/// Mostly true, so that paths remain.
pub fn rule() -> impl Strategy<Value = Rule> {
    let leaf = prop_oneof![
        (2..5i64).prop_map(Rule::Below),
        (0..4i64, 0..4i64).prop_map(|(one, other)| Rule::Among(one, other)),
        Just(Rule::IsNull),
    ];
    let tree = leaf.prop_recursive(2, 4, 2, |inner| {
        let inner = inner.prop_map(Box::new);
        prop_oneof![
            inner.clone().prop_map(Rule::Not),
            (inner.clone(), inner).prop_map(|(left, right)| Rule::And(left, right)),
        ]
    });
    (tree.clone(), tree).prop_map(|(left, right)| Rule::Or(Box::new(left), Box::new(right)))
}

/// Every mode, selector, kind of end and length bound, with no condition or weight.
pub fn plain_case(
    graph: impl Strategy<Value = TestGraph>,
    pattern: impl Strategy<Value = Pattern>,
) -> impl Strategy<Value = Case> {
    let end = || prop_oneof![2 => Just(vec![]), 3 => vec(0..420u32, 1), 1 => vec(0..420u32, 2..4)];
    let nodes = (end(), end(), weighted(0.15, 0..420u32));
    let lengths = (select(vec![0, 0, 0, 0, 0, 1, 2, 4]), weighted(0.35, 0..6u32));
    let parts = (graph, pattern, select(&MODES[..]), select(&SELECTORS[..]), nodes, lengths);
    parts.prop_map(|(graph, pattern, mode, selector, (from, to, avoid), (min_length, more))| {
        let size = graph.names.len() as u32;
        let within = |nodes: &[u32]| nodes.iter().map(|node| node % size).collect();
        Case {
            mode,
            selector,
            from: within(&from),
            to: within(&to),
            avoid: within(avoid.as_slice()),
            min_length,
            max_length: more.map(|more| min_length + more),
            ..Case::new(graph, pattern)
        }
    })
}

pub fn weight() -> impl Strategy<Value = &'static str> {
    select(vec!["km", "km", "price", "fare"])
}

/// Any query at all.
pub fn case() -> impl Strategy<Value = Case> {
    let rules = (weighted(0.2, rule()), weighted(0.15, rule()));
    let parts = (
        plain_case(graph(), pattern()),
        rules,
        weighted(0.3, weight()),
        proptest::bool::weighted(0.2),
    );
    parts.prop_map(|(case, (where_edge, where_node), weight, undirected)| Case {
        where_edge,
        where_node,
        weight,
        undirected,
        ..case
    })
}
