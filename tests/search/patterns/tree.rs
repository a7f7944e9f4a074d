//! Random path patterns as trees, their spelling, and a matcher that shares no code with the engine.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::brute::Route;
use crate::common::case::Rule;
use crate::common::graph::TestGraph;
use crate::common::random;

#[derive(Clone, Debug)]
pub enum Part {
    Node(Option<Rule>),
    Edge {
        /// The labels that it may have, as letters, and their spelling.
        labels: (&'static str, &'static str),
        arrow: (&'static str, &'static str),
        rule: Option<Rule>,
    },
    Sequence(Vec<Part>),
    Choice(Vec<Part>),
    Repeat(Box<Part>, u32, Option<u32>),
}

pub fn condition(rule: &Rule, variable: &str) -> String {
    rule.to_string().replace("tag", &format!("{variable}.tag"))
}

impl Part {
    /// `names` counts the variables so far.
    pub fn spelled(&self, names: &mut u32) -> String {
        let mut filler = |labels: &str, rule: &Option<Rule>| {
            *names += 1;
            let name = format!("v{names}");
            let test = rule.iter().map(|rule| format!(" WHERE {}", condition(rule, &name)));
            format!("{name}{labels}{}", test.collect::<String>())
        };
        match self {
            Self::Node(rule) => format!("({})", filler("", rule)),
            Self::Edge { labels, arrow, rule } => {
                format!("{}[{}]{}", arrow.0, filler(labels.1, rule), arrow.1)
            }
            Self::Sequence(parts) | Self::Choice(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.spelled(names)).collect();
                format!(
                    "({})",
                    parts.join(if matches!(self, Self::Choice(_)) { " | " } else { " " })
                )
            }
            Self::Repeat(body, min, max) => {
                let max = max.map_or(String::new(), |max| max.to_string());
                format!("({}){{{min},{max}}}", body.spelled(names))
            }
        }
    }

    /// Where in `route` a match can end that begins after `from` of its edges.
    pub fn ends(
        &self,
        graph: &TestGraph,
        route: &Route,
        from: &BTreeSet<usize>,
    ) -> BTreeSet<usize> {
        let after = |from: BTreeSet<usize>, part: &Self| part.ends(graph, route, &from);
        match self {
            Self::Node(rule) => {
                let passes = |at: &usize| {
                    Rule::allows(rule.as_ref(), graph.node_tags[route.nodes[*at] as usize])
                };
                from.iter().copied().filter(passes).collect()
            }
            Self::Edge { labels, arrow, rule } => {
                let passes = |&&at: &&usize| {
                    let Some(&id) = route.edges.get(at) else { return false };
                    let edge = &graph.edges[id as usize];
                    (arrow.0 == "-" && edge.source == route.nodes[at]
                        || arrow.1 == "-" && edge.target == route.nodes[at])
                        && labels.0.contains(&graph.labels[edge.label as usize])
                        && Rule::allows(rule.as_ref(), edge.tag)
                };
                from.iter().filter(passes).map(|at| at + 1).collect()
            }
            Self::Sequence(parts) => parts.iter().fold(from.clone(), after),
            Self::Choice(options) => {
                options.iter().flat_map(|option| option.ends(graph, route, from)).collect()
            }
            Self::Repeat(body, min, max) => {
                let mut last = (0..*min).map(|_| &**body).fold(from.clone(), after);
                let mut all = last.clone();
                for _ in *min..max.unwrap_or(min + route.edges.len() as u32) {
                    // A position that fewer rounds have reached leads nowhere new.
                    last = &after(last, body) - &all;
                    if last.is_empty() {
                        break;
                    }
                    all.extend(&last);
                }
                all
            }
        }
    }
}

pub fn node() -> impl Strategy<Value = Part> {
    weighted(0.5, random::rule()).prop_map(Part::Node)
}

pub fn edge() -> impl Strategy<Value = Part> {
    let labels =
        [("abc", ""), ("abc", ":%"), ("a", ":a"), ("a", ":a"), ("ab", ":a|b"), ("ac", ":!b")];
    let arrows = [("-", "->"), ("-", "->"), ("-", "->"), ("<-", "-"), ("-", "-")];
    (select(labels.to_vec()), select(arrows.to_vec()), weighted(0.3, random::rule()))
        .prop_map(|(labels, arrow, rule)| Part::Edge { labels, arrow, rule })
}

pub fn part() -> impl Strategy<Value = Part> {
    prop_oneof![3 => edge(), 2 => node()].prop_recursive(3, 10, 3, |inner| {
        let repeat = (inner.clone(), select(vec![0, 0, 1, 1, 2]), weighted(0.35, 0..3u32));
        prop_oneof![
            3 => vec(inner.clone(), 2..4).prop_map(Part::Sequence),
            1 => vec(inner, 2..4).prop_map(Part::Choice),
            4 => repeat.prop_map(|(body, min, more)| Part::Repeat(body.into(), min, more.map(|more| min + more))),
        ]
    })
}

/// A step, or a step and a tested node, repeated, and perhaps another: the shapes that have oracles.
pub fn stars() -> impl Strategy<Value = Part> {
    let counts =
        select(vec![(0, None), (0, None), (1, None), (3, None), (2, Some(2)), (4, Some(4))]);
    let star = (edge(), node(), counts).prop_map(|(edge, node, (min, max))| {
        Part::Repeat(Part::Sequence(vec![edge, node]).into(), min, max)
    });
    vec(star, 1..3).prop_map(Part::Sequence)
}
