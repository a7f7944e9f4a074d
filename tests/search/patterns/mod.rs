//! Path patterns against brute force: with each oracle, in shards, and saved at every step.

mod examples;
mod tables;
mod tree;

use std::collections::BTreeSet;
use std::fmt;

use cairn::{Answer, ErrorKind, Operator, Query, Strategy as Named};
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::brute::Route;
use crate::common::case::{Case, Rule};
use crate::common::check::{MOST_ROWS, Truth};
use crate::common::graph::TestGraph;
use crate::common::pattern::Pattern;
use crate::common::random::{self, for_all};
use crate::common::run::{self, Found};
use tree::Part;

/// A condition of the last `WHERE`, and whether a path meets it, given the tags of its ends.
type Condition = (&'static str, fn(&Route, [Option<i64>; 2]) -> bool);

const CONDITIONS: [Condition; 6] = [
    ("s <> t", |route, _| route.ends().0 != route.ends().1),
    ("s = t", |route, _| route.ends().0 == route.ends().1),
    ("s.tag <= t.tag", |_, [s, t]| s.zip(t).is_some_and(|(s, t)| s <= t)),
    ("(id(s) = 'n0' OR t.tag = 1)", |route, [_, t]| route.nodes[0] == 0 || t == Some(1)),
    ("id(t) IN ['n1', 'n2']", |route, _| [1, 2].contains(&route.ends().1)),
    ("length(p) <> 2", |route, _| route.edges.len() != 2),
];

#[derive(Clone)]
struct Match {
    /// Its options. Its own expression matches every path.
    case: Case,
    ends: [Option<Rule>; 2],
    middle: Part,
    condition: Option<Condition>,
    is_ordered: bool,
}

impl Match {
    fn query_returning(&self, items: &str) -> Query {
        let [start, end] =
            [("s", &self.ends[0]), ("t", &self.ends[1])].map(|(name, rule)| match rule {
                Some(rule) => format!("({name} WHERE {})", tree::condition(rule, name)),
                None => format!("({name})"),
            });
        let condition = self.condition.map_or("true", |condition| condition.0);
        let order = if self.is_ordered { " ORDER BY length(p)" } else { "" };
        let middle = self.middle.spelled(&mut 0);
        let text =
            format!("MATCH p = {start} {middle} {end} WHERE {condition} RETURN {items}{order}");
        crate::common::case::query(&text, self.case.options())
    }

    fn query(&self) -> Query {
        self.query_returning("p")
    }

    fn accepts(&self, route: &Route) -> bool {
        let graph = &*self.case.graph;
        let tags = [route.ends().0, route.ends().1].map(|node| graph.node_tags[node as usize]);
        self.ends.iter().zip(tags).all(|(rule, tag)| Rule::allows(rule.as_ref(), tag))
            && self.condition.is_none_or(|condition| condition.1(route, tags))
            && self.middle.ends(graph, route, &BTreeSet::from([0])).contains(&route.edges.len())
    }

    /// The rows of `query`, once they are checked. `None` if the case is too large for that.
    fn checked(&self, query: &Query) -> Option<Vec<Found>> {
        let mut truth = Truth::of(&self.case)?;
        truth.matching.retain(|route| self.accepts(route));
        let limit = if self.case.is_uncapped_walk() { MOST_ROWS } else { truth.matching.len() + 1 };
        let found = crate::common::check::first_rows(&self.case, query, limit)?;
        assert_eq!(found.iter().find(|found| !self.accepts(&found.route)), None, "no match");
        assert!(!self.is_ordered || found.is_sorted_by_key(|found| found.route.edges.len()));
        if found.len() < limit || !self.case.is_uncapped_walk() {
            truth.check(&found);
            let count = run::count(&self.case.graph, query).unwrap();
            assert_eq!(count.to_u64(), Some(found.len() as u64), "count, rows");
            return Some(found);
        }
        if self.case.selector == "all" && run::count(&self.case.graph, query).unwrap().is_infinite()
        {
            truth.check_endless(&found);
        }
        None
    }
}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}  pattern: {}", self.case, self.query().expression())
    }
}

/// A graph with few enough paths in both directions to try them all, and `more` lone nodes. With
/// many of those, an end is tested only where the other end reaches it.
fn thinned(dense: &TestGraph, more: usize) -> TestGraph {
    let mut graph = TestGraph::new();
    dense.names.iter().for_each(|name| _ = graph.node(name));
    graph.node_tags = dense.node_tags.clone();
    for edge in dense.edges.iter().take(dense.names.len() + 2) {
        let [source, target] = [edge.source, edge.target].map(|node| &dense.names[node as usize]);
        graph.add_with(source, &dense.labels[edge.label as usize], target, edge.km, edge.tag);
    }
    // They are named by their ids, as `CONDITIONS` takes for granted.
    (dense.names.len()..).take(more).for_each(|id| _ = graph.node(&format!("n{id}")));
    graph.with_figures()
}

fn matches(middle: impl Strategy<Value = Part>) -> impl Strategy<Value = Match> {
    let case = random::plain_case(random::graph(), Just(Pattern::parse("(.|^.)*")));
    let end = || weighted(0.4, random::rule());
    let extras = (weighted(0.4, select(&CONDITIONS[..])), 0..10, any::<bool>());
    (case, [end(), end()], middle, extras).prop_map(
        |(mut case, ends, middle, (condition, extra, is_open))| {
            case.graph =
                thinned(&case.graph, if !is_open && extra % 2 == 0 { 120 } else { 0 }).into();
            case.weight = (extra < 2).then_some("km");
            if is_open {
                (case.from, case.to) = (vec![], vec![]);
            }
            Match { case, ends, middle, condition, is_ordered: extra > 7 }
        },
    )
}

#[test]
fn rows_and_counts_are_those_of_brute_force() {
    for_all(2500, matches(tree::part()), |one| one.checked(&one.query()).map(drop));
}

#[test]
fn each_oracle_gives_the_same_rows() {
    for oracle in
        [Named::Yen, Named::Conflict, Named::Product, Named::Representative, Named::Summary]
    {
        let applies = move |one: &Match| match Operator::new(
            one.case.graph.clone(),
            &one.query().strategy(oracle),
        ) {
            Err(refusal) if refusal.kind() == ErrorKind::Invalid => false,
            other => other.map(|_| one.case.mode != "walk").unwrap(),
        };
        let cases = matches(prop_oneof![3 => tree::stars(), 1 => tree::part()])
            .prop_filter("oracle", applies);
        for_all(400, cases, |one| {
            let found = one.checked(&one.query().strategy(oracle))?;
            assert_eq!(found, run::rows(&one.case.graph, &one.query()).unwrap(), "{oracle}, auto");
            Some(())
        });
    }
}

#[test]
fn shards_saves_and_ends_agree_with_the_rows() {
    for_all(600, (matches(tree::part()), 1..40u64), |(one, work)| {
        let (graph, query) = (&one.case.graph, one.query());
        let mut whole = one.checked(&query).filter(|rows| rows.len() < MOST_ROWS)?;
        let (mut operator, mut paged) = (Operator::new(graph.clone(), &query).unwrap(), Vec::new());
        while run::pull(graph, &mut operator, 3, *work, &mut paged).unwrap() {
            operator = run::reloaded(&mut operator);
        }
        assert_eq!(paged, whole);

        let shard = |index| run::rows(graph, &query.clone().shard(index, 3)).unwrap();
        let mut parts: Vec<_> = (0..3).flat_map(shard).collect();
        parts.sort();
        whole.sort();
        assert_eq!(parts, whole);

        let pairs = run::rows(graph, &query.answer(Answer::Endpoints)).unwrap();
        let mut pairs: Vec<_> = pairs.iter().map(|pair| pair.route.ends()).collect();
        pairs.sort_unstable();
        let wanted: BTreeSet<_> = whole.iter().map(|found| found.route.ends()).collect();
        assert_eq!(pairs, Vec::from_iter(wanted));
        Some(())
    });
}
