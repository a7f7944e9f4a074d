//! Small cases of faults that users have met in other engines. `p>q` is an edge labelled `e`.

use std::sync::Arc;

use cairn::{ErrorKind, Operator};

use crate::common::case::ask;
use crate::common::graph::TestGraph;
use crate::common::run;

/// `expected` spells the paths, in any order, with each one's cost after a colon.
#[track_caller]
pub fn expect(graph: &str, query: &str, expected: &str) {
    let graph = Arc::new(TestGraph::parse(graph));
    let mut expected: Vec<&str> = expected.split_whitespace().collect();
    expected.sort_unstable();
    for strategy in ["auto", "yen"] {
        let found = run::rows(&graph, &ask(&format!("{query} strategy={strategy}"))).unwrap();
        let mut spelled = run::spelled(&graph, &found);
        spelled.sort();
        assert_eq!(spelled, expected, "{query} by {strategy}");
    }
}

#[test]
fn a_forest_does_not_hang() {
    expect("p>q q>r u>q u>v w>p x>y", "(e|^e)+ mode=trail from=p", "pq pw pqr pqu pquv");
}

#[test]
fn a_trail_does_not_reuse_an_edge_backwards() {
    expect("p>q", "(e|^e){2} from=p mode=trail", "");
    expect("p>q", "(e|^e){2} from=p mode=walk", "pqp");
    expect("p>q", "(e|^e){2} from=p mode=simple", "pqp");
}

#[test]
fn a_selector_keeps_the_filter() {
    expect("p>q q>r", "(e|^e){1,3} from=p to=r avoid=q select=any-shortest", "");
}

#[test]
fn a_path_found_backwards_is_given_forwards() {
    expect("p>q q>r r>s", "e{3} to=s", "pqrs");
}

#[test]
fn the_last_node_is_not_repeated() {
    expect("p>q q>r r>q", "e{3} select=any-shortest", "");
    expect("p>q q>r r>q", "e{3} select=any-shortest mode=trail", "pqrq");
}

#[test]
fn the_source_may_be_the_target() {
    expect("p>q q>r r>p", "(e|^e)+ from=p to=p mode=trail select=all-shortest", "pqrp prqp");
}

#[test]
fn length_bounds_apply_before_the_selector() {
    expect("p>q p>r r>s s>q", "e{2,3} from=p to=q select=any-shortest", "prsq");
    expect("p>q q>p", "e{1,3} from=p to=p mode=walk select=any-shortest", "pqp");
}

#[test]
fn a_self_loop_is_matched_exactly_once() {
    expect("p>q q>q", "e|^e mode=walk", "pq qp qq");
    expect("p>p p>q", "e{1,2} from=p to=q mode=trail", "pq ppq");
}

#[test]
fn parallel_edges_stay_apart() {
    expect(&"p>q q>r r>p ".repeat(3), "e{3} from=p to=p mode=trail", &"pqrp ".repeat(27));
}

#[test]
fn the_source_may_be_among_the_targets() {
    expect("p>q p>r", "(e|^e)+ from=p to=p to=q to=r", "pq pr");
}

#[test]
fn no_cheap_path_is_lost_to_a_cycle() {
    expect("s>m:10 m>t:20 s>t:60 s>x:40 x>s:50", "e* from=s to=t weight=km", "smt:30 st:60");
}

#[test]
fn weights_obey_the_length_cap() {
    let query = "e* from=p to=s weight=km max-length=2 select=any-shortest";
    expect("p>q:1 q>r:1 p>r:5 r>s:1", query, "prs:6");
}

#[test]
fn a_negated_set_may_hold_an_inverse() {
    expect("p>q q-f>r r-g>s", "!(e|^f)", "qr rs qp sr");
}

#[test]
fn an_absent_label_is_a_warning_and_an_absent_node_an_error() {
    expect("p>q", "f? from=p", "p");
    let graph = Arc::new(TestGraph::parse("paris>q"));
    let operator = Operator::new(graph.clone(), &ask("f?")).unwrap();
    assert!(operator.warnings().concat().contains("`f`"));
    let error = run::rows(&graph, &ask("e from=prais")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownNode);
    assert!(error.to_string().contains("`paris`"), "{error}");
}

#[test]
fn a_limit_is_applied_first() {
    let mut graph = TestGraph::new();
    for (spoke, leaf) in (0..300).flat_map(|spoke| (0..300).map(move |leaf| (spoke, leaf))) {
        if leaf == 0 {
            graph.add("hub", "e", &format!("s{spoke}"));
        }
        graph.add(&format!("s{spoke}"), "e", &format!("l{leaf}"));
    }
    let graph = Arc::new(graph.with_figures());
    let mut operator =
        Operator::new(graph.clone(), &ask("(e|^e){2} from=hub limit=20 memory=1MiB")).unwrap();
    assert_eq!(run::drain(&graph, &mut operator).unwrap().len(), 20);
    let scanned = operator.stats().edges_scanned;
    assert!(scanned < graph.edges.len() as u64 / 10, "{scanned} edges scanned");
}

#[test]
fn messages_point_past_wide_letters_and_suggest_names_as_they_are_typed() {
    let mistake = cairn::Query::new("日本 x").unwrap_err().to_string();
    assert!(mistake.ends_with("\n  日本 x\n       ^"), "{mistake}");
    let mut graph = TestGraph::new();
    graph.add("\"Hospital\"", "a", "b");
    let unknown = run::rows(&Arc::new(graph), &ask("a from=Hospital")).unwrap_err().to_string();
    assert!(unknown.ends_with("did you mean `\"Hospital\"`?"), "{unknown}");
}
