//! Bad rows, limits and interruptions: the place is named, and nothing stored is lost.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cairn::ErrorKind;
use cairn_loader::{Load, OnError};

use crate::support::{Scratch, chain, loaded, loaded_with, refused, refused_with};

const BAD_ROWS: [(&str, &str); 6] = [
    ("a,x", "2 fields"),
    ("a,x,b,c", "4 fields"),
    (",x,b", "source"),
    ("a,,b", "label"),
    ("\"a\"b,x,c", "closing quote"),
    ("a,x,\"b", "does not close"),
];

#[test]
fn a_bad_row_names_its_file_line_and_cause() {
    for (row, cause) in BAD_ROWS {
        refused(format!("{}{row}\nz,x,z\n", chain(2)), &["line 4", cause]);
    }
    refused("a\nb c\nc d\n", &["line 1"]);
    refused(format!("{}\x1b[2J\n", chain(1)), &["\\u{1b}[2J"]);
}

#[test]
fn skipped_rows_are_counted_and_saved() {
    let scratch = Scratch::new();
    let rows = BAD_ROWS.map(|(row, _)| format!("{row}\nz,x,z\n")).concat();
    let file = [scratch.file("e.csv", chain(0) + &rows)];
    let (content, summary) = scratch.load(Load::new().on_error(OnError::Skip), &file).unwrap();
    assert_eq!((content.nodes.len(), content.edges.len(), summary.skipped), (1, 6, 6));
    assert_eq!(summary.skipped_file, Some(scratch.path("store.skipped")));
    let saved = std::fs::read_to_string(scratch.path("store.skipped")).unwrap();
    let lines: Vec<&str> = saved.lines().collect();
    for (at, (row, cause)) in BAD_ROWS.into_iter().enumerate() {
        let place = format!("e.csv: line {}: ", 2 + 2 * at);
        assert!(lines[2 * at].contains(&place) && lines[2 * at].contains(cause), "{saved}");
        assert_eq!(lines[2 * at + 1], row);
    }
    let (_, clean) = loaded_with(Load::new().on_error(OnError::Skip), "e.csv", chain(1));
    assert_eq!((clean.skipped, clean.skipped_file), (0, None));
}

#[test]
fn skipped_rows_never_overwrite_an_input() {
    let scratch = Scratch::new();
    let text = chain(1) + "bad\n";
    let file = [scratch.file("store.skipped", &text)];
    let error = scratch.load(Load::new().on_error(OnError::Skip), &file).unwrap_err();
    assert!(error.to_string().contains("--skipped"), "{error}");
    assert_eq!(std::fs::read_to_string(&file[0]).unwrap(), text);
}

#[test]
fn long_names_load_and_endless_lines_are_refused() {
    let long = "x".repeat(1 << 20);
    assert_eq!(loaded(format!("source,target\na,{long}\n")).nodes[1], long);
    let endless = long.repeat(17);
    for (name, start) in
        [("e.csv", "source,target\na,"), ("e.nt", "\n<e:a> <e:p> \""), ("e.jsonl", "\n{\"a\":\"")]
    {
        refused_with(Load::new(), name, format!("{start}{endless}"), &["line 2", "16 MiB"]);
    }
    refused(
        format!("source,target\na,\"{}", format!("{long}\n").repeat(17)),
        &["line 2", "16 MiB"],
    );
    refused(format!("source,target\n{}", "a,".repeat(5000)), &["line 2", "2048"]);
}

#[test]
fn a_row_too_long_for_the_memory_bound_stops_the_load_and_is_never_skipped() {
    let (scratch, long) = (Scratch::new(), "x".repeat(600 << 10));
    for field in [long.repeat(2), format!("\"{long}\n{long}\"")] {
        let file = [scratch.file("e.csv", format!("source,target\na,{field}\nb,c\n"))];
        let load = |memory| scratch.load(Load::new().on_error(OnError::Skip).memory(memory), &file);
        let error = load(32 << 20).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Memory);
        assert!(["line 2", "--memory"].iter().all(|part| error.to_string().contains(part)));
        assert_eq!(load(64 << 20).unwrap().0.edges.len(), 2);
    }
}

#[test]
fn a_failed_or_cancelled_load_leaves_the_old_store() {
    let scratch = Scratch::new();
    let (old, _) = scratch.load(Load::new(), &[scratch.file("old.csv", chain(2))]).unwrap();
    let (good, bad) =
        (scratch.file("good.csv", chain(50_000)), scratch.file("bad.csv", chain(1) + "x"));
    assert!(Load::new().run(scratch.store(), &[&good]).is_err());
    assert!(scratch.load(Load::new(), &[&good, &bad]).is_err());
    assert!(scratch.load(Load::new(), &[&good, &scratch.path("absent.csv")]).is_err());

    let all_bad = [scratch.file("wrong.csv", "source,target,km\na b 5\n")];
    let error = scratch.load(Load::new().on_error(OnError::Skip), &all_bad).unwrap_err();
    assert!(error.to_string().contains("store.skipped"), "{error}");

    let flag = Arc::new(AtomicBool::new(false));
    let load = Load::new()
        .cancel(Arc::clone(&flag))
        .progress(move |_| flag.store(true, Ordering::Relaxed));
    assert_eq!(scratch.load(load, &[&good]).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(scratch.content(), old);
}
