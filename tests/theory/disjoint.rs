//! Two disjoint paths, against trying every pair.

use std::sync::Arc;

use cairn::{Canceller, ErrorKind, Path, Result};
use proptest::sample::select;
use proptest::strategy::Strategy;

use crate::common::brute::Route;
use crate::common::case::{Case, ask};
use crate::common::graph::TestGraph;
use crate::common::random;

pub fn pair(graph: &Arc<TestGraph>, first: &str, second: &str) -> Result<Option<[Path; 2]>> {
    cairn::disjoint(graph.clone(), &ask(first), &ask(second), &Canceller::default())
}

#[test]
fn a_pair_is_found_exactly_when_there_is_one_and_it_is_shortest() {
    let pattern = || random::shape(".* .+ a* (a|b)+ .{2} .{,2} (.|^.)* (!b)* a*/b? (./.)*");
    let options = (select(vec!["acyclic", "trail"]), proptest::bool::weighted(0.2));
    let cases = (
        random::graph().prop_map(Arc::new),
        [pattern(), pattern()],
        [0..420_u32, 0..420, 0..420, 0..420],
        options,
    );
    random::for_all(700, cases, |(graph, patterns, ends, (mode, undirected))| {
        let end = |index: usize| vec![ends[index] % graph.names.len() as u32];
        let [first, second] = [0, 1].map(|side| Case {
            mode,
            undirected: *undirected,
            from: end(2 * side),
            to: end(2 * side + 1),
            graph: graph.clone(),
            ..Case::new(TestGraph::new(), patterns[side].clone())
        });
        let are_apart = |one: &Route, other: &Route| match *mode {
            "trail" => one.edges.iter().all(|edge| !other.edges.contains(edge)),
            _ => one.nodes.iter().all(|node| !other.nodes.contains(node)),
        };
        let (firsts, seconds) = (first.matching(i64::MAX)?, second.matching(i64::MAX)?);
        let pairs = firsts.iter().flat_map(|one| seconds.iter().map(move |other| (one, other)));
        let least = pairs.filter(|(one, other)| are_apart(one, other));
        let least = least.map(|(one, other)| one.edges.len() + other.edges.len()).min();

        let found = cairn::disjoint(
            first.graph.clone(),
            &first.query(),
            &second.query(),
            &Canceller::default(),
        );
        let id = |name: &String| graph.names.iter().position(|known| known == name).unwrap() as u32;
        let route = |path: Path| Route {
            nodes: path.nodes().iter().map(id).collect(),
            edges: path.edges().to_vec(),
        };
        let found = found.unwrap().map(|paths| paths.map(route));
        assert_eq!(found.as_ref().map(|[one, other]| one.edges.len() + other.edges.len()), least);
        assert!(found.is_none_or(|[one, other]| firsts.contains(&one)
            && seconds.contains(&other)
            && are_apart(&one, &other)));
        Some(())
    });
}

#[test]
fn one_node_that_both_must_cross_is_found_without_trying_every_path() {
    let mut graph = TestGraph::grid(30);
    graph.add_chain("a", &["29_29", "gate", "t1"]);
    graph.add_chain("a", &["s2", "gate", "t2"]);
    let graph = Arc::new(graph);
    let in_mode = |mode| {
        pair(
            &graph,
            &format!("a* from=0_0 to=t1 mode={mode}"),
            &format!("a* from=s2 to=t2 mode={mode}"),
        )
    };
    assert_eq!(in_mode("acyclic").unwrap(), None);
    assert_eq!(in_mode("trail").unwrap().unwrap().map(|path| path.length()), [60, 2]);
}

#[test]
fn the_graph_may_have_labels_named_like_the_bridge() {
    let graph = Arc::new(TestGraph::parse("p-bridge0>q r-bridge_1>s"));
    let paths = pair(&graph, ". from=p to=q", ". from=r to=s").unwrap().unwrap();
    assert_eq!(paths.map(|path| path.to_string()), ["p -bridge0-> q", "r -bridge_1-> s"]);
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let graph = Arc::new(TestGraph::parse("p>q r>s"));
    let refusals = [
        ("e from=p", ErrorKind::Invalid),
        ("e from=p to=q mode=walk", ErrorKind::Invalid),
        ("e from=p to=q mode=trail", ErrorKind::Invalid),
        ("e from=p to=q max-length=1", ErrorKind::Invalid),
        ("e from=p to=nowhere", ErrorKind::UnknownNode),
    ];
    for (first, kind) in refusals {
        assert_eq!(pair(&graph, first, "e from=r to=s").unwrap_err().kind(), kind, "{first}");
    }
    let refusal = pair(&graph, "e{60000} from=p to=q", "e{60000} from=r to=s").unwrap_err();
    assert!(refusal.to_string().starts_with("the two expressions together"), "{refusal}");
}

#[test]
fn a_hard_instance_ends_at_the_timeout() {
    // Paths between opposite corners of a grid must cross, but only an exhaustive search shows it.
    let graph = Arc::new(TestGraph::grid(20));
    let outcome =
        pair(&graph, "(a|^a)* from=0_0 to=19_19 timeout=50ms", "(a|^a)* from=0_19 to=19_0");
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Timeout);
}
