//! Any text as an expression: parsed, explained and run.
#![no_main]

use cairn::{Mode, Query};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(query) = Query::new(text) {
        let query = query.mode([Mode::Acyclic, Mode::Trail, Mode::Walk][text.len() % 3]);
        _ = query.explain().map(|explanation| explanation.to_string());
        _ = cairn_fuzz::run(&query);
    }
});
