//! The tables of `RETURN`, against the same worked out from the paths.

use std::collections::BTreeMap;
use std::sync::Arc;

use cairn::{Batch, Cell, ErrorKind, Operator, Progress, Query};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::{matches, tree};
use crate::common::brute::Route;
use crate::common::graph::TestGraph;
use crate::common::random::{self, for_all};
use crate::common::run;

type Item = (&'static str, fn(&TestGraph, &Route) -> String);

const ITEMS: [Item; 6] = [
    ("s", |_, route| route.ends().0.to_string()),
    ("t", |_, route| route.ends().1.to_string()),
    ("s.tag", |graph, route| tag(graph, route.ends().0)),
    ("t.tag", |graph, route| tag(graph, route.ends().1)),
    ("length(p)", |_, route| route.edges.len().to_string()),
    ("nodes(p)", |_, route| format!("{:?}", route.nodes)),
];

fn tag(graph: &TestGraph, node: u32) -> String {
    graph.node_tags[node as usize].map_or("null".into(), |tag| tag.to_string())
}

/// Each row's cells, parted by spaces. With `work`, the operator is saved after every so much.
pub fn table(
    graph: &Arc<TestGraph>,
    query: &Query,
    work: Option<u64>,
) -> cairn::Result<Vec<String>> {
    let (mut operator, mut batch) = (Operator::new(graph.clone(), query)?, Batch::new());
    let (table, mut rows) = (operator.table().unwrap().clone(), Vec::new());
    loop {
        let progress =
            operator.pull(&mut batch, work.map_or(1000, |_| 3), work.unwrap_or(1 << 20))?;
        for row in &batch {
            let cells = table.cells(&**graph, &row).map(|cell| match cell.unwrap() {
                Cell::Null => "null".into(),
                Cell::Integer(number) => number.to_string(),
                Cell::Text(text) => text.into(),
                Cell::Node(node) => node.to_string(),
                Cell::Nodes(nodes) => format!("{nodes:?}"),
                Cell::Edges(steps) => {
                    format!("{:?}", Vec::from_iter(steps.iter().map(|step| step.edge())))
                }
                Cell::Count(paths) => paths.to_string(),
                other => panic!("{other:?}"),
            });
            rows.push(cells.collect::<Vec<_>>().join(" "));
        }
        if progress == Progress::Done {
            return Ok(rows);
        } else if work.is_some() {
            operator = run::reloaded(&mut operator);
        }
    }
}

fn sorted(mut rows: Vec<String>) -> Vec<String> {
    rows.sort();
    rows
}

#[test]
fn tables_are_those_of_the_paths() {
    let items = subsequence(&ITEMS[..], 0..=3);
    for_all(1500, (matches(tree::part()), items, 0..3, 1..60u64), |(one, items, kind, work)| {
        let has = |name| items.iter().any(|item| item.0 == name);
        // Among paths that tie, a selector may keep others for a sorted table than for sorted paths.
        let shows_ties = has("nodes(p)") && one.case.selector != "all";
        let one = super::Match {
            is_ordered: one.is_ordered && has("length(p)") && !shows_ties,
            ..one.clone()
        };
        let (graph, paths) =
            (&one.case.graph, one.checked(&one.query()).filter(|paths| paths.len() < 300)?);
        let mut groups = BTreeMap::from_iter(items.is_empty().then(|| (vec![], 0)));
        for path in paths {
            *groups
                .entry(Vec::from_iter(items.iter().map(|item| item.1(graph, &path.route))))
                .or_insert(0) += 1;
        }
        let names: Vec<_> = items.iter().map(|item| item.0).collect();
        let groups = groups.into_iter();
        let (text, wanted): (_, Vec<_>) = match kind {
            0 if !items.is_empty() => (
                names.join(", "),
                groups.flat_map(|(key, paths)| vec![key.join(" "); paths]).collect(),
            ),
            1 if !items.is_empty() => (
                format!("DISTINCT {}", names.join(", ")),
                groups.map(|group| group.0.join(" ")).collect(),
            ),
            _ => (
                [&names[..], &["count(*)"]].concat().join(", "),
                groups
                    .map(|(key, paths)| [key, vec![paths.to_string()]].concat().join(" "))
                    .collect(),
            ),
        };
        let query = one.query_returning(&text);
        let rows = table(graph, &query, None).unwrap();
        assert_eq!(sorted(rows.clone()), sorted(wanted.clone()), "{text}");
        let column = |index: usize| {
            rows.iter().map(move |row| row.split(' ').nth(index).unwrap().parse::<u64>().unwrap())
        };
        if one.is_ordered {
            assert!(
                column(names.iter().position(|&name| name == "length(p)")?).is_sorted(),
                "{text}"
            );
        } else if text.ends_with("count(*)") && !text.contains("nodes") {
            assert!(column(names.len()).rev().is_sorted(), "{text}");
        }
        assert_eq!(table(graph, &query, Some(*work)).unwrap(), rows, "{text}, saved");
        assert_eq!(run::count(graph, &query).unwrap().to_u64(), Some(rows.len() as u64), "{text}");
        assert_eq!(
            table(graph, &query.clone().limit(2), None).unwrap(),
            rows[..rows.len().min(2)],
            "{text}"
        );
        let shards =
            (0..2).flat_map(|index| table(graph, &query.clone().shard(index, 2), None).unwrap());
        assert_eq!(sorted(shards.collect()), sorted(wanted), "{text}, shards");
        Some(())
    });
}

/// Such chains are counted level by level where no label comes twice, also as trails.
#[test]
fn groups_of_typed_chains_are_those_of_the_paths() {
    let chains = select(vec![
        "-[:a]->(m WHERE m.tag < 3)-[:b]->",
        "<-[:b]-()-[:a|c]->?",
        "-[:a]->()<-[:a]-",
        "-[:a]-()-[:!a]->",
    ]);
    for_all(
        400,
        (random::graph().prop_map(Arc::new), chains, select(vec!["s", "t"])),
        |(graph, chain, end)| {
            let text = format!("MATCH (s WHERE s.tag > 0){chain}(t WHERE t.tag < 3)");
            let mut groups = BTreeMap::new();
            for path in run::rows(graph, &Query::new(&*text).unwrap()).unwrap() {
                let (start, last) = path.route.ends();
                *groups.entry(if *end == "s" { start } else { last }).or_insert(0) += 1;
            }
            let ask = |items: &str| {
                table(graph, &Query::new(format!("{text} RETURN {items}")).unwrap(), Some(5))
                    .unwrap()
            };
            let wanted = groups.iter().map(|(node, paths)| format!("{node} {paths}"));
            assert_eq!(sorted(ask(&format!("{end}, count(*)"))), sorted(wanted.collect()));
            assert_eq!(ask("count(*)"), [groups.values().sum::<u32>().to_string()]);
            Some(())
        },
    );
}

#[test]
fn variables_are_read_from_either_end() {
    let graph = Arc::new(TestGraph::parse("p-a>q:7 q-b>r r-b>s s-c>t:9"));
    let text = "MATCH ()-[e:a]->(m)-[list*]->(n)-[f:c]->() RETURN e, e.km * 2, id(m), list, id(n), type(f), f.tag";
    assert_eq!(
        table(&graph, &Query::new(text).unwrap(), None).unwrap(),
        ["0 14 q [1, 2] s c null"]
    );
    let paths = Operator::new(graph, &Query::new(text).unwrap()).unwrap().into_iter();
    assert_eq!(
        paths.map(|path| path.unwrap_err().kind()).collect::<Vec<_>>(),
        [ErrorKind::Invalid]
    );
}

/// Listing the 2^70 paths would never end.
#[test]
fn groups_of_ends_list_no_paths() {
    let mut graph = TestGraph::new();
    (0..140)
        .for_each(|edge| graph.add(&format!("n{}", edge / 2), "a", &format!("n{}", edge / 2 + 1)));
    let graph = Arc::new(graph);
    let ask = |items: &str| {
        let query =
            Query::new(format!("MATCH p = (s {{id: 'n0'}})-[*]->(t) RETURN {items}")).unwrap();
        table(&graph, &query.timeout(run::PATIENCE), None).unwrap()
    };
    assert_eq!(ask("count(*)"), [((1u128 << 71) - 2).to_string()]);
    assert_eq!(ask("DISTINCT id(t)").len(), 70);
    assert_eq!(ask("id(t), count(*) LIMIT 1"), [format!("n70 {}", 1u128 << 70)]);
    assert_eq!(ask("length(p), count(*) LIMIT 1"), [format!("70 {}", 1u128 << 70)]);
    assert_eq!(ask("s, t.tag, count(*)"), [format!("0 null {}", (1u128 << 71) - 2)]);
}

#[test]
fn an_infinite_answer_cannot_be_counted() {
    let graph = Arc::new(TestGraph::parse("p>q q>p"));
    for items in ["count(*)", "t, count(*)", "nodes(p), count(*)"] {
        let query = Query::new(format!("MATCH p = WALK (s)-[*]->(t) RETURN {items}")).unwrap();
        let error = table(&graph, &query.timeout(run::PATIENCE), None).unwrap_err();
        assert!(error.to_string().contains("infinite"), "{error}");
    }
}

#[test]
fn groups_beyond_the_memory_bound_are_spilled() {
    let graph = Arc::new(TestGraph::grid(10));
    let query =
        Query::new("MATCH p = ({id: '0_0'})-[*]->({id: '9_9'}) RETURN nodes(p), count(*)").unwrap();
    let mut operator =
        Operator::new(graph, &query.memory(4 << 20).answer(cairn::Answer::Count)).unwrap();
    while operator.pull(&mut Batch::new(), 1, 1 << 20).unwrap() == Progress::More {}
    assert_eq!(operator.count().to_u64(), Some(48_620));
    assert!(operator.stats().spilled_bytes > 4 << 20);
}
