//! Any text as a condition on edges: parsed, bound and evaluated.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = cairn_fuzz::run(&cairn::Query::new(".").unwrap().where_edge(text));
});
