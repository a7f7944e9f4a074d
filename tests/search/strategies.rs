//! Every strategy gives the same rows in the same order, also where no shortest walk is a path.

use cairn::{ErrorKind, Operator, Strategy as Named};
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::case::{Case, MODES};
use crate::common::check::{MOST_ROWS, against_brute_force, first_rows};
use crate::common::graph::TestGraph;
use crate::common::random::{self, for_all};

const DOWNWARD_CLOSED: &str = ".* (a|b)* a*/b* a?/b*/a? a?/a?/b? a*/b?/a* (a|^a)* a*/^b*";
const SIMPLE_TRANSITIVE: &str =
    ".{5} a{4} .{4,6} a/b/a/a a{3,} .{5,} a{3}/b?/a* a{2}/b* a/b/a* .*/b/a .{2}/a*/.{2}";
const TRACTABLE: &str = "a{3,} .{4,} a{2}/b* a+/b+ a*/(b/b+)?/c* (a|b)+/c* a/a+/b/b+ .{5}";

/// `None` if the oracle does not apply, or the case is too large.
fn agrees(case: &Case, strategy: Named) -> Option<()> {
    let expected = first_rows(case, &case.query(), MOST_ROWS)?;
    let query = case.query().strategy(strategy);
    if let Err(refusal) = Operator::new(case.graph.clone(), &query) {
        assert_eq!(refusal.kind(), ErrorKind::Invalid);
        assert!(!matches!(strategy, Named::Yen | Named::Conflict), "{refusal}");
        return None;
    }
    assert_eq!(first_rows(case, &query, MOST_ROWS)?, expected, "{strategy}, auto");
    against_brute_force(case, &query).map(drop)
}

/// A short way from `n0` to `n1` with a tight loop on it, among the edges of a random graph.
/// An expression that wants more edges finds the loop first.
fn looped() -> impl Strategy<Value = TestGraph> {
    (random::graph(), proptest::collection::vec(0..420usize, 2)).prop_map(|(graph, gates)| {
        let mut graph = graph;
        let [entry, exit] = [0, 1].map(|at| graph.names[gates[at] % graph.names.len()].clone());
        graph.add_chain("a", &["n0", "g", "h", "n1"]);
        graph.add_chain("a", &["h", "g", &entry]);
        graph.add_chain("a", &[&exit, "x", "y", "h"]);
        graph.with_figures()
    })
}

fn check_oracle(strategy: Named, shapes: &str) {
    let cases = (random::plain_case(looped(), random::shape(shapes)), select(&MODES[..3]));
    for_all(400, cases.prop_map(|(case, mode)| Case { mode, ..case }), |case| {
        agrees(case, strategy)
    });
}

#[test]
fn yen() {
    for_all(1000, random::case(), |case| agrees(case, Named::Yen));
    check_oracle(Named::Yen, SIMPLE_TRANSITIVE);
}

#[test]
fn conflict_learning() {
    for_all(500, random::case(), |case| agrees(case, Named::Conflict));
    check_oracle(Named::Conflict, "(a/a)+ (././.)+ (a/b)* a*/b/a* .{5,} (a/^a)+ (.|^.){4}");
}

#[test]
fn product_search() {
    check_oracle(Named::Product, DOWNWARD_CLOSED);
}

#[test]
fn representative_sets() {
    check_oracle(Named::Representative, SIMPLE_TRANSITIVE);
}

#[test]
fn summaries() {
    check_oracle(Named::Summary, TRACTABLE);
}

#[test]
fn an_oracle_that_accepts_any_query_is_right_on_it() {
    let oracles = [Named::Product, Named::Representative, Named::Summary];
    for_all(600, random::case(), |case| {
        oracles.map(|oracle| agrees(case, oracle)).into_iter().flatten().next()
    });
}
