//! Any bytes as a file of edges. The load is cancelled once the file has been read.
#![no_main]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cairn_loader::{Load, OnError, Progress};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(["edges", "edges.csv", "edges.tsv"][bytes.len() % 3]);
    std::fs::write(&file, bytes).unwrap();
    let cancel = Arc::new(AtomicBool::new(false));
    let load = Load::new().cancel(cancel.clone()).progress(move |progress| {
        cancel.store(matches!(progress, Progress::Building { .. }), Ordering::Relaxed);
    });
    let load = load.on_error([OnError::Fail, OnError::Skip][bytes.len() % 2]);
    _ = load.run(folder.path().join("store"), &[file]);
});
