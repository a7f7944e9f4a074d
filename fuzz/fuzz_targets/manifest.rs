//! A store whose manifest is forged: opened, described, read through and queried.
#![no_main]

use std::sync::LazyLock;

use cairn::Database;
use cairn_fuzz::Store;

static STORE: LazyLock<Store> = LazyLock::new(|| Store::build().unwrap());

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    STORE.with_forged("manifest", script, || {
        let database = Database::open(STORE.path())?;
        let described = database.info().map(drop);
        let exported = cairn_loader::export_edges(&database, std::io::sink());
        cairn_fuzz::exercise(&mut database.operator(&Store::query()?)?)?;
        described.and(exported)
    });
});
