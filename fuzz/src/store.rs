//! A small store with a delta and a half-run cursor, whose files can be forged with valid checksums.

use std::fs;
use std::path::PathBuf;

use cairn::{
    Batch, Changes, Cursor, Database, Element, Query, Result, StoreBuilder, Value, Writer,
};
use tempfile::TempDir;

/// A line break, eight digits of checksum and a line break.
const TRAILER: usize = 10;

pub struct Store(TempDir);

impl Store {
    /// The cursor's name.
    pub const CURSOR: &str = "half";

    pub fn build() -> Result<Self> {
        let store = Self(tempfile::tempdir().expect("a temporary folder"));
        let mut load = StoreBuilder::new(store.path()).begin()?;
        let km = load.column(Element::Edge, "km", None)?;
        let kind = load.column(Element::Node, "kind", None)?;
        load.node("p", &[(kind, Value::Text("port"))])?;
        for (source, label, target) in [
            ("p", "a", "q"),
            ("q", "a", "r"),
            ("r", "b", "p"),
            ("p", "b", "r"),
        ] {
            load.edge(source, label, target, &[(km, Value::Integer(2))])?;
        }
        load.finish()?;
        let mut changes = Changes::new();
        changes
            .add("r", "c", "s", &[("km", Value::Integer(1))])
            .remove("p", "b", "r");
        Writer::open(store.path())?.apply(&changes)?;
        let mut cursor = Cursor::create(
            &Database::open(store.path())?,
            Self::CURSOR,
            &Self::query()?,
            None,
        )?;
        cursor.operator().pull(&mut Batch::new(), 3, u64::MAX)?;
        cursor.save()?;
        Ok(store)
    }

    /// Reads names, edges in both directions and both kinds of column.
    pub fn query() -> Result<Query> {
        let query = Query::new("(.|^.)+")?.from("p").weight("km");
        Ok(query.where_node("kind is null or kind = 'port'"))
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().join("store")
    }

    /// Runs `test` while the content of the store's `file` is edited by `script`.
    pub fn with_forged(&self, file: &str, script: &[u8], test: impl FnOnce() -> Result<()>) {
        let file = self.path().join(file);
        let original = fs::read(&file).unwrap();
        let header = original
            .split_inclusive(|&byte| byte == b'\n')
            .next()
            .unwrap();
        let content = crate::edit(&original[header.len()..original.len() - TRAILER], script);
        let mut forged = [header, &content].concat();
        forged.extend(format!("\n{:08x}\n", crc32fast::hash(&forged)).bytes());
        fs::write(&file, &forged).unwrap();
        let outcome = test();
        fs::write(&file, &original).unwrap();
        if script.is_empty() {
            outcome.expect("a forgery with no edit is genuine");
        }
    }
}
