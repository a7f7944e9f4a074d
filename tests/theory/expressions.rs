//! The syntax of expressions: names, mistakes and limits.

use std::sync::Arc;

use cairn::{ErrorKind, Operator, Query};
use proptest::collection::vec;
use proptest::sample::select;

use crate::common::graph::TestGraph;
use crate::common::random;

const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/// The labels, among `labels`, of the edges that `expression` matches; and its warnings.
fn matched(labels: &[&str], expression: &str) -> (Vec<String>, Vec<String>) {
    let mut graph = TestGraph::new();
    labels.iter().for_each(|label| graph.add("p", label, "q"));
    let query = Query::new(expression).unwrap().prefix("ex", "http://x/").from("p").to("q");
    let operator = Operator::new(Arc::new(graph), &query).unwrap();
    let warnings = operator.warnings().to_vec();
    (operator.into_iter().map(|path| path.unwrap().labels().concat()).collect(), warnings)
}

fn mistake(expression: &str) -> String {
    let error = Query::new(expression).expect_err(expression);
    assert_eq!(error.kind(), ErrorKind::Syntax);
    error.to_string()
}

#[test]
fn every_way_to_write_a_label() {
    let spellings = [
        ("knows", "knows"),
        ("2B", "2B"),
        ("part-of", "part-of"),
        ("größe", "größe"),
        ("wdt:P31", "wdt:P31"),
        ("ex:y", "http://x/y"),
        ("ex:v1.2", "http://x/v1.2"),
        (r"ex:p\/q%20r", "http://x/p/q%20r"),
        ("<http://x/z#1>", "http://x/z#1"),
        ("`ex:y`", "ex:y"),
        ("`any (text)*`", "any (text)*"),
        ("`tick``s`", "tick`s"),
        ("a", RDF_TYPE),
    ];
    let labels = spellings.map(|(_, label)| label);
    for (spelling, label) in spellings {
        assert_eq!(matched(&labels, spelling), (vec![label.to_owned()], vec![]), "{spelling}");
        assert_eq!(matched(&labels, &format!(" ! ( {spelling} ) ")).0.len(), labels.len() - 1);
    }
}

#[test]
fn a_is_rdf_type_only_where_no_label_is_called_a() {
    assert_eq!(matched(&[RDF_TYPE, "a"], "a").0, ["a"]);
    assert_eq!(matched(&[RDF_TYPE], "`a`").0, [""; 0]);
}

#[test]
fn an_unknown_label_is_one_warning_with_a_suggestion() {
    let (labels, warnings) = matched(&["knows"], "knws?/knws?/(knows|no:x)");
    assert_eq!(labels, ["knows"]);
    assert_eq!(
        warnings,
        [
            "unknown label `knws` matches nothing; did you mean `knows`?",
            "unknown label `no:x` (no prefix `no:` is declared) matches nothing",
        ]
    );
}

#[test]
fn a_mistake_has_a_caret_and_what_was_expected() {
    // The second column is the text that stands before the caret.
    let mistakes = [
        ("", "", "expected a label"),
        ("a b", "a ", "`a/b`"),
        ("a.b", "a", "`a/b`"),
        ("ex:a.ex:b", "ex:a", "`ex:a/ex:b`"),
        ("a*(b|c)", "a*", "`a*/(b|c)`"),
        ("é/", "é/", "expected a label"),
        ("a||b", "a|", "found `|`"),
        ("(a|b", "(a|b", "or `)`"),
        ("a)", "a", "closes nothing"),
        ("*a", "", "found `*`"),
        ("a{}", "a{", "expected a count"),
        ("a{,}", "a{,", "expected a count"),
        ("a{2", "a{2", "`,` or `}`"),
        ("a{-1}", "a{", "whole number"),
        ("a{5,2}", "a", "`{2,5}`"),
        ("!(a/b)", "!(a", "negated set"),
        ("!.", "!", "negates only labels"),
        ("a/<http://x", "a/", "expected `>`"),
        ("`a", "", "backtick"),
        ("``", "", "no label is empty"),
        ("\"a\"", "", "backticks"),
        ("http://x/y", "http:/", "angle brackets"),
    ];
    for (expression, before, phrase) in mistakes {
        let message = mistake(expression);
        let caret = message.lines().last().unwrap().find('^').unwrap() - 2;
        assert!(caret == before.chars().count() && message.contains(phrase), "{message}");
    }
}

#[test]
fn limits_are_stated_and_what_is_within_them_runs() {
    let nested = |depth| format!("{}a{}", "^(a/".repeat(depth), "|b)*".repeat(depth));
    assert_eq!(matched(&["b"], &nested(250).replace('^', "")).0, ["b"]);
    for expression in [nested(251), "(".repeat(1 << 20), format!("a{}", "*".repeat(1 << 20))] {
        assert!(mistake(&expression).contains("250 levels"));
    }
    assert_eq!(matched(&["a"], "a{1,100000}").0, ["a"]);
    assert_eq!(matched(&["a"], "(a?){100000}").0, ["a"]);
    for expression in
        ["a{100001}", "a{99999999999999999999}", "((a{99}){99}){99}", "a{60000}/a{60000}"]
    {
        assert!(mistake(expression).contains("100000 labels"), "{expression}");
    }
    let error = Query::new("(a?/b?){50000}").unwrap().explain().unwrap_err();
    assert!(error.to_string().contains("4000000 moves"), "{error}");
}

#[test]
fn thousands_of_options_stay_small() {
    let options = |form: fn(u32) -> String| (0..5000).map(form).collect::<Vec<_>>().join("|");
    let labels = Query::new(format!("({})*", options(|n| format!("l{n}")))).unwrap();
    assert_eq!(labels.explain().unwrap().ste.map(|ste| ste.k), Some(0));
    let pairs = Query::new(format!("({})*", options(|n| format!("l{n}/m{n}")))).unwrap();
    assert_eq!(pairs.explain().unwrap().downward_closed, Some(false));
}

#[test]
fn no_text_makes_the_parser_panic() {
    let pieces = select(
        "a b : . % \\ ! ^ ( ) | / * + ? { } , 2 0 < > ` é \u{2019} \n"
            .split(' ')
            .collect::<Vec<_>>(),
    );
    random::for_all(5000, vec(pieces, 0..9), |pieces| {
        match Query::new(pieces.concat()) {
            Ok(query) => assert!(query.explain().is_ok()),
            Err(error) => assert_eq!(error.to_string().lines().count(), 3, "{error}"),
        }
        Some(())
    });
}
