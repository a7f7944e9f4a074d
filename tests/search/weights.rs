//! Costs are exact, and a weight that cannot be used is an error that names its edge.

use std::sync::Arc;

use cairn::{ErrorKind, Operator, Result};
use proptest::prelude::*;

use crate::common::case::ask;
use crate::common::graph::TestGraph;
use crate::common::random::for_all;
use crate::common::run;
use crate::faults::expect;

/// The cost of a chain whose weights are written as `fares`.
fn chain_cost(fares: &[impl AsRef<str>], column: &str) -> Result<String> {
    let mut graph = TestGraph::new();
    for (at, fare) in fares.iter().enumerate() {
        graph.add(&at.to_string(), "e", &(at + 1).to_string());
        graph.edges[at].fare = Some(fare.as_ref().to_owned());
    }
    let query = ask(&format!("e{{{}}} weight={column}", fares.len()));
    Ok(run::rows(&Arc::new(graph.with_figures()), &query)?.remove(0).cost.unwrap())
}

#[test]
fn decimal_sums_tie() {
    for column in ["price", "fare"] {
        let query = format!("e* from=p to=r select=all-shortest weight={column}");
        expect("p>q:1 q>r:2 p>r:3", &query, "pr:0.3 pqr:0.3");
    }
}

#[test]
fn integer_costs_are_exact_beyond_floats_and_64_bits() {
    let (most, query) = (i64::MAX, "e* from=p to=s weight=km select=all-shortest");
    let graph = format!("p>q:{most} q>r:{most} r>s:{most} r>s:{}", most - 1);
    expect(&graph, query, &format!("pqrs:{}", 3 * most as u128 - 1));
}

#[test]
fn weights_of_any_size_are_added_as_decimals() {
    let cases: [(&[&str], f64); 6] = [
        (&["0.1", "0.7", "-0.0"], 0.8),
        (&["0", "0"], 0.0),
        (&["1e300", "2.5e299"], 1.25e300),
        (&["1e-300", "2.5e-301"], 1.25e-300),
        (&["1e19", "4096"], 1e19 + 4096.0),
        (&["1", "1e-30"], 1.0),
    ];
    for (fares, sum) in cases {
        for column in ["price", "fare"] {
            assert_eq!(
                chain_cost(fares, column).unwrap().parse(),
                Ok(sum),
                "{fares:?} as {column}"
            );
        }
    }
}

#[test]
fn a_float_costs_its_shortest_decimal_form() {
    let short =
        (1..1_000_000u32, 0..7).prop_map(|(digits, places)| f64::from(digits) / 10f64.powi(places));
    for_all(300, prop_oneof![short, 1e-3..1e9, 1e-200..1e-199], |weight: &f64| {
        let cost = chain_cost(&[weight.to_string()], "price").unwrap();
        assert_eq!(cost, weight.to_string());
        Some(())
    });
}

#[test]
fn an_unusable_weight_names_its_edge() {
    let cases = [
        ("-2", "price", "negative"),
        ("-2", "fare", "negative"),
        ("far", "price", "missing"),
        ("far", "fare", "not a number: `far`"),
        ("NaN", "fare", "not a finite number"),
        ("0.5", "price", "too fine"),
    ];
    for (fare, column, cause) in cases {
        let error = chain_cost(&["1e30", fare], column).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid);
        let message = error.to_string();
        assert!(
            message.contains("edge 1 (`e` from `1` to `2`)") && message.contains(cause),
            "{message}"
        );
    }
    let message = chain_cost(&["1"], "prize").unwrap_err().to_string();
    assert!(message.contains("did you mean `price`"), "{message}");
}

#[test]
fn only_the_edges_that_the_query_allows_need_a_weight() {
    let graph = "p>q:2 q-f>r:none x>y:-1";
    expect(graph, "e weight=km where-edge=km>0", "pq:2");
    expect(graph, "e weight=km avoid=y", "pq:2");
    let graph = Arc::new(TestGraph::parse(graph));
    for words in ["e weight=km from=p", "^f weight=km", ". weight=km avoid=y"] {
        assert!(Operator::new(graph.clone(), &ask(words)).is_err(), "{words}");
    }
}

#[test]
fn zero_weights_are_refused_only_for_uncapped_walks_round_a_free_cycle() {
    let query = "e* from=p to=r weight=km";
    let cycle = "p>q:0 q>p:0 q>r:1";
    expect(cycle, &format!("{query} mode=trail"), "pqr:1");
    expect(cycle, &format!("{query} mode=walk max-length=4"), "pqr:1 pqpqr:1");
    expect("p>q:0 q>r:0 r>p:1", &format!("{query} mode=walk select=shortest:2"), "pqr:0 pqrpqr:1");
}
