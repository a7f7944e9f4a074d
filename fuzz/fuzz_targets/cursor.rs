//! A cursor whose state or copy of the manifest is forged: listed, opened and resumed.
#![no_main]

use std::sync::LazyLock;

use cairn::Cursor;
use cairn_fuzz::Store;

static STORE: LazyLock<Store> = LazyLock::new(|| Store::build().unwrap());

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    let file = ["state", "snapshot"][script.len() % 2];
    STORE.with_forged(&format!("cursors/{}/{file}", Store::CURSOR), script, || {
        Cursor::list(STORE.path(), None)?;
        cairn_fuzz::exercise(Cursor::open(STORE.path(), Store::CURSOR, None)?.operator())
    });
});
