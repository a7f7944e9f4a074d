//! A store that format version 1 wrote, with a delta and a half-run cursor. Every release reads it.
//!
//! `CAIRN_WRITE_FIXTURE=1 cargo test --test store fixture` wrote it. That is for a new version's
//! fixture, in a new directory: a released one is never written again.

use std::path::Path;

use cairn::{
    Changes, Cursor, Database, Element, Progress, Query, Result, StoreBuilder, Value, Writer,
};

use crate::files::{assert_sound, copy_directory, place};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/store/format-1");

const EDGES: [&str; 8] = [
    "0 a rail b [Integer(12), Float(1.5), Missing]",
    "1 a bus b [Integer(-3), Missing, Missing]",
    "3 b rail c [Integer(70000), Float(-0.25), Missing]",
    "4 a rail c [Missing, Missing, Missing]",
    "5 c rail Ødegård [Integer(0), Float(2.0), Missing]",
    "6 b bus a [Missing, Missing, Missing]",
    "7 b ferry e [Integer(9), Missing, Boolean(true)]",
    "8 e ferry Ødegård [Missing, Missing, Missing]",
];

/// The edge ids of all acyclic paths from `a` to `Ødegård`. The cursor has given two.
const PATHS: [&[u64]; 5] = [&[4, 5], &[0, 3, 5], &[0, 7, 8], &[1, 3, 5], &[1, 7, 8]];

fn write_fixture(path: &Path) -> Result<()> {
    use Value::{Boolean, Float, Integer, Text};
    let _ = std::fs::remove_dir_all(path);
    let mut load = StoreBuilder::new(path).begin()?;
    let code = load.column(Element::Node, "code", None)?;
    let (km, fare) =
        (load.column(Element::Edge, "km", None)?, load.column(Element::Edge, "fare", None)?);
    load.prefix("ex", "http://example.org/");
    load.node("alone", &[(code, Text("007"))])?;
    load.edge("a", "rail", "b", &[(km, Integer(12)), (fare, Float(1.5))])?;
    load.edge("a", "bus", "b", &[(km, Integer(-3))])?;
    load.edge("b", "bus", "Ødegård", &[(km, Integer(1))])?;
    load.edge("b", "rail", "c", &[(km, Text("70000")), (fare, Text("-0.25"))])?;
    load.edge("a", "rail", "c", &[])?;
    load.edge("c", "rail", "Ødegård", &[(km, Integer(0)), (fare, Integer(2))])?;
    load.edge("b", "bus", "a", &[])?;
    load.finish()?;
    let mut changes = Changes::new();
    changes.remove("b", "bus", "Ødegård");
    changes.add("b", "ferry", "e", &[("km", Integer(9)), ("night", Boolean(true))]);
    Writer::open(path)?.apply(changes.add("e", "ferry", "Ødegård", &[]))?;
    let query = Query::new(".*")?.from("a").to("Ødegård").limit(2);
    let mut cursor = Cursor::create(&Database::open(path)?, "half", &query, None)?;
    assert_eq!(run(&mut cursor)?, PATHS[..2]);
    cursor.save()
}

fn run(cursor: &mut Cursor) -> Result<Vec<Vec<u64>>> {
    let (mut batch, mut paths) = (cairn::Batch::new(), Vec::new());
    loop {
        let progress = cursor.operator().pull(&mut batch, 10, u64::MAX)?;
        batch.try_for_each(|row| -> Result<()> {
            paths.push(row.steps().iter().map(cairn::Step::edge).collect());
            Ok(())
        })?;
        if progress == Progress::Done {
            return Ok(paths);
        }
    }
}

fn assert_contents(database: &Database) -> Result<()> {
    let (graph, mut edges) = (database.graph(), Vec::new());
    database.for_each_edge(|id, source, label, target| {
        let (source, label, target) =
            (graph.node_name(source)?, graph.label_name(label)?, graph.node_name(target)?);
        let values = [0, 1, 2].map(|column| graph.value(Element::Edge, column, id).unwrap());
        edges.push(format!("{id} {source} {label} {target} {values:?}"));
        Ok(())
    })?;
    assert_eq!(edges, EDGES);
    for (node, name) in (0..).zip(["alone", "a", "b", "Ødegård", "c", "e"]) {
        assert_eq!(graph.node_id(name)?, Some(node));
    }
    assert_eq!(graph.value(Element::Node, 0, 0)?, Value::Text("007"));
    assert_eq!(graph.prefixes(), [("ex".into(), "http://example.org/".into())]);
    Ok(())
}

#[test]
fn version_1_is_read_checked_changed_and_resumed() -> Result<()> {
    if std::env::var_os("CAIRN_WRITE_FIXTURE").is_some() {
        write_fixture(FIXTURE.as_ref())?;
    }
    let (_directory, path) = place();
    copy_directory(FIXTURE.as_ref(), &path);
    let database = Database::open(&path)?;
    assert_eq!(database.info().map(|info| (info.format_version, info.deltas))?, (1, 1));
    assert_contents(&database)?;
    assert_sound(&path);

    Writer::open(&path)?.compact()?;
    assert_contents(&Database::open(&path)?)?;
    Writer::open(&path)?.apply(Changes::new().remove("b", "ferry", "e"))?;
    assert_eq!(run(&mut Cursor::open(&path, "half", None)?)?, PATHS[2..]);
    Ok(())
}
