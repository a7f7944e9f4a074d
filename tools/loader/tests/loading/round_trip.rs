//! Awkward graphs survive an export and a load, and load from what another CSV writer makes of them.

use cairn::{ColumnType, Database, Element, StoreBuilder, Value};
use cairn_loader::{Load, export_edges, export_nodes};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

use crate::support::{Content, Scratch, loaded};

const PIECES: [&str; 37] = [
    "a", "b", "007", "1", "1e5", "1,5", "-0.0", "true", "NA", " ", "\t", "\n", "\r", "\r\n", "\"",
    "\"\"", ",", ";", "|", "#", "# ", "%", "\\", "\0", "\u{feff}", "\u{a0}", "é", "😀", "source",
    "label", "target", "node", "sep=", "<e:a>", "{", "~id", "---",
];
const COLUMN_NAMES: [&str; 16] = [
    "km",
    "source",
    "target",
    "label",
    "type",
    "from",
    "to",
    "id",
    "node",
    "~from",
    ":ID",
    "a:int",
    "x,y;z",
    "q\"\t\nr",
    "from,to,b",
    "column2",
];

fn text() -> impl Strategy<Value = String> {
    vec(select(&PIECES[..]), 1..4).prop_map(|pieces| pieces.concat())
}

/// One value of each type, of which a column takes its own, or nothing.
type Cell = Option<(i64, f64, bool, String)>;

fn cells() -> impl Strategy<Value = Vec<Cell>> {
    let float = prop_oneof![
        prop::num::f64::NORMAL,
        prop::num::f64::SUBNORMAL,
        select(&[0.0, -0.0, 3.0, 1e15][..])
    ];
    let text = prop_oneof![text(), select(&["1", "2.5", "true"][..]).prop_map(str::to_owned)];
    vec(prop::option::weighted(0.7, (any::<i64>(), float, any::<bool>(), text)), 3)
}

fn columns() -> impl Strategy<Value = Vec<(&'static str, ColumnType)>> {
    let kinds = [
        ColumnType::Integer,
        ColumnType::Float,
        ColumnType::Boolean,
        ColumnType::Text,
        ColumnType::Text,
    ];
    let parts = (subsequence(&COLUMN_NAMES[..], 0..=3), vec(select(kinds.to_vec()), 3));
    parts.prop_map(|(names, kinds)| names.into_iter().zip(kinds).collect())
}

fn values<'a>(columns: &[(&str, ColumnType)], cells: &'a [Cell]) -> Vec<(usize, Value<'a>)> {
    let value = |(&(_, kind), cell): (&(&str, ColumnType), &'a Cell)| match (kind, cell) {
        (_, None) => Value::Missing,
        (ColumnType::Integer, Some(cell)) => Value::Integer(cell.0),
        (ColumnType::Float, Some(cell)) => Value::Float(cell.1),
        (ColumnType::Boolean, Some(cell)) => Value::Boolean(cell.2),
        (_, Some(cell)) => Value::Text(&cell.3),
    };
    columns.iter().zip(cells).map(value).enumerate().collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(32, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn export_then_load_changes_nothing(
        node_columns in columns(),
        edge_columns in columns(),
        nodes in prop::collection::btree_map(text(), cells(), 0..5),
        edges in vec(([text(), text(), text()], cells()), 0..8),
    ) {
        let scratch = Scratch::new();
        let mut bulk = StoreBuilder::new(scratch.path("first")).begin()?;
        for (element, columns) in [(Element::Node, &node_columns), (Element::Edge, &edge_columns)] {
            for &(name, kind) in columns {
                bulk.column(element, name, Some(kind))?;
            }
        }
        for ([source, label, target], cells) in &edges {
            bulk.edge(source, label, target, &values(&edge_columns, cells))?;
        }
        for (name, cells) in &nodes {
            bulk.node(name, &values(&node_columns, cells))?;
        }
        bulk.finish()?;
        let first = Database::open(scratch.path("first"))?;
        let (mut edge_text, mut node_text) = (Vec::new(), Vec::new());
        export_edges(&first, &mut edge_text)?;
        export_nodes(&first, &mut node_text)?;
        let load = Load::new().nodes(scratch.file("nodes.tsv", node_text));
        let (copy, _) = scratch.load(load, &[scratch.file("edges.tsv", edge_text)])?;
        prop_assert_eq!(copy, Content::of(&first));
    }

    #[test]
    fn what_the_csv_crate_writes_loads_exactly(
        edges in vec([text(), text(), text()], 0..8),
        delimiter in select(&b",;|\t"[..]),
        terminator in select(vec![csv::Terminator::CRLF, csv::Terminator::Any(b'\n')]),
    ) {
        let mut builder = csv::WriterBuilder::new();
        let mut writer = builder.delimiter(delimiter).terminator(terminator).from_writer(Vec::new());
        // A file in which every row has spaces beside the delimiters is taken for a padded one.
        let mut edges = edges;

        edges.push(["a", "x", "b"].map(String::from));
        writer.write_record(["source", "label", "target"])?;
        edges.iter().try_for_each(|edge| writer.write_record(edge))?;
        prop_assert_eq!(loaded(writer.into_inner()?).edges, edges);
    }
}
