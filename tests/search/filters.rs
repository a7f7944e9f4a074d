//! Bitmaps from the caller, and the cost of conditions on a local query.

use std::sync::Arc;

use cairn::ErrorKind;
use proptest::prelude::*;

use crate::common::case::{Case, Rule, ask};
use crate::common::check::{MOST_ROWS, first_rows};
use crate::common::graph::TestGraph;
use crate::common::random::{self, for_all};
use crate::common::run;

#[test]
fn bitmaps_act_as_the_conditions_that_they_list() {
    let filtered =
        |(case, edge, node)| Case { where_edge: Some(edge), where_node: Some(node), ..case };
    for_all(300, (random::case(), random::rule(), random::rule()).prop_map(filtered), |case| {
        let graph = &case.graph;
        let nodes = (0..)
            .zip(&graph.node_tags)
            .filter(|node| Rule::allows(case.where_node.as_ref(), *node.1));
        let edges = (0..)
            .zip(&graph.edges)
            .filter(|edge| Rule::allows(case.where_edge.as_ref(), edge.1.tag));
        let unfiltered = Case { where_edge: None, where_node: None, ..case.clone() };
        let query = unfiltered.query().only_nodes(nodes.map(|node| node.0).collect());
        let query = query.only_edges(edges.map(|edge| edge.0).collect());
        assert_eq!(
            first_rows(case, &query, MOST_ROWS)?,
            first_rows(case, &case.query(), MOST_ROWS)?
        );
        Some(())
    });
}

#[test]
fn a_local_query_reads_few_values() {
    let graph = Arc::new(TestGraph::grid(100).with_figures());
    let query = ask("a{2} from=50_50 weight=price").where_edge("km < 9").where_node("tag is null");
    assert_eq!(run::rows(&graph, &query).unwrap().len(), 4);
    assert!(graph.value_reads() < 200, "{} values read", graph.value_reads());
}

#[test]
fn a_wrong_condition_fails_even_where_no_edge_is_read() {
    let graph = Arc::new(TestGraph::parse("p>q"));
    for query in [
        ask("f").where_edge("km <"),
        ask("f").where_edge("km = 'x'"),
        ask("f").where_node("km = 1"),
    ] {
        assert_eq!(run::rows(&graph, &query).unwrap_err().kind(), ErrorKind::Syntax);
    }
}
