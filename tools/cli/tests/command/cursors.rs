//! Cursors: pages, kills, full disks and misuse. The truth is always one unbroken run.

use std::fs;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::Value;

use crate::graphs::{eventually, finish_unread, signal, words};
use crate::sandbox::{Finished, Sandbox, assert_contains, json_lines};

const FORMATS: [&str; 5] = ["text", "jsonl", "csv", "dot", "html"];
const CORNERS: &str = "query db a+ --from 0_0 --to 4_4";

fn listed(sandbox: &Sandbox, name: &str) -> Option<Value> {
    let list = json_lines(&sandbox.output("cursors db --format json")).remove(0);
    list.as_array().unwrap().iter().find(|cursor| cursor["name"] == name).cloned()
}

#[test]
fn pages_add_up_to_one_run() {
    let sandbox = Sandbox::with_islands();
    let kinds = [
        "--from Ashby --format csv",
        "--to Skerry --mode trail --max-length 6 --format jsonl --edge-attributes",
        "--select shortest:2 --weight minutes",
        "--endpoints",
        "--from Ashby --from Holm --mode walk --select groups:2 --undirected",
    ];
    for (name, flags) in kinds.iter().enumerate() {
        let mut pages = sandbox.output(&format!("query db .+ {flags} --cursor {name} --limit 5"));
        let page = sandbox.output(&format!("resume db {name} --limit 7"));
        assert_eq!(page.lines().count(), 7);
        pages += &(page + &sandbox.output(&format!("resume db {name}")));
        assert_eq!(pages, sandbox.output(&format!("query db .+ {flags}")));
        assert_eq!(sandbox.output(&format!("resume db {name}")), "");
    }
}

#[test]
fn a_file_grows_into_that_of_one_run_in_every_format() {
    let sandbox = Sandbox::with_islands();
    for (name, flags) in FORMATS.into_iter().chain(["text --count"]).enumerate() {
        let query = format!("query db .+ --format {flags}");
        sandbox.output(&format!("{query} --cursor {name} --output out --limit 3"));
        sandbox.output(&format!("resume db {name} --limit 4"));
        assert_eq!(sandbox.read("out"), sandbox.output(&format!("{query} --limit 7")));
        // As if a killed run had written more than it saved.
        sandbox.write("out", sandbox.read("out") + "half a ro");
        for _ in 0..2 {
            let mut elsewhere = sandbox.command(&words(&format!("resume ../db {name}")));
            Finished::from(elsewhere.current_dir(sandbox.path("tmp")).output().unwrap()).exits(0);
            assert_eq!(sandbox.read("out"), sandbox.output(&query), "{flags}");
        }
    }
}

#[test]
fn kills_at_any_moment_change_no_byte() {
    let sandbox = Sandbox::with_grid(5);
    for format in FORMATS {
        let query = format!("query db a+ --from 0_0 --format {format}");
        let mut child = sandbox.start(&format!("{query} --cursor {format} --output out"));
        eventually(|| listed(&sandbox, format).is_some());
        for (milliseconds, sent) in [
            (0, Signal::KILL),
            (30, Signal::INT),
            (7, Signal::KILL),
            (450, Signal::KILL),
            (20, Signal::KILL),
        ] {
            sleep(Duration::from_millis(milliseconds));
            signal(&child, sent);
            child.wait().unwrap();
            child = sandbox.start(&format!("resume db {format}"));
        }
        finish_unread(child).exits(0);
        assert!(sandbox.read("out") == sandbox.output(&query), "{format}");
        fs::remove_file(sandbox.path("out")).unwrap();
    }
}

#[test]
fn a_running_count_is_saved_now_and_then_and_cannot_be_taken() {
    let sandbox = Sandbox::with_grid(9);
    let mut child = sandbox.start("query db a+ --from 0_0 --count --threads 1 --cursor c");
    eventually(|| listed(&sandbox, "c").is_some_and(|cursor| cursor["rows"] != "0"));
    let refusals = ["resume db c", "cursors db --drop c"].map(|line| sandbox.shell(line));
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(refusals.map(|run| run.status), [Some(1); 2]);
    let saved: u64 = listed(&sandbox, "c").unwrap()["rows"].as_str().unwrap().parse().unwrap();
    assert_eq!(sandbox.output("resume db c --limit 10"), format!("{}\n", saved + 10));
}

#[test]
fn a_signal_saves_exactly_the_rows_printed_and_the_limit_carries_over() {
    let sandbox = Sandbox::with_grid(9);
    let query = "query db a+ --from 0_0 --limit 30000";
    for (name, sent) in [("int", Signal::INT), ("term", Signal::TERM)] {
        let child = sandbox.start(&format!("{query} --cursor {name}"));
        eventually(|| rustix::io::ioctl_fionread(child.stdout.as_ref().unwrap()).unwrap() > 0);
        signal(&child, sent);
        let first = finish_unread(child).exits(130);
        assert_contains(&first.stderr, "is saved");
        assert!(
            first.stdout + &sandbox.output(&format!("resume db {name}")) == sandbox.output(query)
        );
    }
}

#[test]
fn a_timeout_does_not_carry_over() {
    let sandbox = Sandbox::with_grid(5);
    let run = sandbox.shell(&format!("{CORNERS} --count --cursor c --timeout 0s")).exits(3);
    assert_eq!(run.stdout, "");
    assert_eq!(sandbox.output("resume db c"), "8512\n");
    assert_eq!(sandbox.output("resume db c"), "");
}

#[test]
fn a_full_disk_leaves_whole_rows_and_a_usable_cursor() {
    let sandbox = Sandbox::with_grid(5);
    let script = format!("ulimit -f 800; exec \"$0\" {CORNERS} --cursor c --output out");
    let mut limited = Command::new("sh");
    limited.args(["-c", &script, env!("CARGO_BIN_EXE_cairn")]).current_dir(sandbox.path(""));
    assert_contains(&Finished::from(limited.output().unwrap()).exits(1).stderr, "cannot write to");
    assert!(sandbox.read("out").lines().all(|line| line.ends_with("4_4")));
    sandbox.output("resume db c");
    assert!(sandbox.read("out") == sandbox.output(CORNERS));
}

#[test]
fn an_output_file_that_was_replaced_is_refused_and_kept() {
    let sandbox = Sandbox::with_grid(5);
    sandbox.output(&format!("{CORNERS} --cursor c --output out --limit 5"));
    for other in ["short".into(), "another file\n".repeat(100)] {
        sandbox.write("out", &other);
        assert_contains(&sandbox.shell("resume db c").exits(1).stderr, "changed");
        assert_eq!(sandbox.read("out"), other);
    }
}

#[test]
fn a_cursor_keeps_its_snapshot() {
    let sandbox = Sandbox::with_islands();
    let whole = sandbox.output("query db .+");
    let first = sandbox.output("query db .+ --cursor c --limit 9");
    sandbox.write("other.csv", "source,label,target\np,e,q\n");
    for change in ["remove db edges.csv", "compact db", "load db other.csv --replace"] {
        sandbox.output(change);
    }
    assert_eq!(first + &sandbox.output("resume db c"), whole);
}

#[test]
fn names_are_checked_listed_and_dropped() {
    let sandbox = Sandbox::with_islands();
    sandbox.output("query db rail+ --cursor mine --limit 2 --output out");
    let rows = sandbox.size("out");
    for name in ["mine", "../escape", "a/b", ".."] {
        sandbox.shell(&format!("query db bus --cursor {name} --output out")).exits(2);
    }
    assert_eq!(sandbox.size("out"), rows);
    sandbox.shell("query db bus --cursor other --output no/such/file").exits(1);
    let list = sandbox.output("cursors db");
    assert_eq!(list.lines().count(), 2);
    assert_eq!(words(list.lines().last().unwrap())[..3], ["mine", "open", "2"]);
    sandbox.output("cursors db --drop mine");
    assert_eq!(sandbox.output("cursors db"), "");
    sandbox.shell("resume db mine").exits(2);
}

#[test]
fn a_cursor_can_be_kept_outside_the_store() {
    let sandbox = Sandbox::with_islands();
    let first = sandbox.output("query db .+ --cursor c --cursor-dir kept --limit 4");
    assert_eq!(sandbox.output("cursors db"), "");
    assert_contains(&sandbox.output("cursors db --cursor-dir kept"), "open");
    assert_eq!(
        first + &sandbox.output("resume db c --cursor-dir kept"),
        sandbox.output("query db .+")
    );
}

#[test]
fn the_library_and_the_command_share_cursors() -> cairn::Result<()> {
    use cairn::{Batch, Cursor, Database, ErrorKind, Query};

    let sandbox = Sandbox::with_islands();
    let store = sandbox.path("db");
    let query = Query::new(".+")?.from("Ashby");
    let mut cursor = Cursor::create(&Database::open(&store)?, "c", &query, None)?;
    let mut batch = Batch::new();
    cursor.operator().pull(&mut batch, 3, u64::MAX)?;
    let saved = batch.len();
    cursor.save()?;
    // These rows are never saved, so they come again.
    cursor.operator().pull(&mut batch, 5, u64::MAX)?;
    let second = Cursor::open(&store, "c", None);
    assert_eq!(second.err().map(|error| error.kind()), Some(ErrorKind::Locked));
    drop(cursor);

    // A process that another test has just forked may hold the lock for a moment more.
    let whole = sandbox.output("query db .+ --from Ashby");
    let mut rest = String::new();
    eventually(|| {
        let run = sandbox.shell("resume db c");
        rest = run.stdout;
        run.status == Some(0)
    });
    assert!(saved > 0 && rest.lines().eq(whole.lines().skip(saved)));
    assert!(Cursor::list(&store, None)?[0].finished);
    Ok(())
}

#[test]
fn a_damaged_cursor_is_refused_listed_and_can_be_dropped() {
    let sandbox = Sandbox::with_islands();
    sandbox.output("query db .+ --cursor c --limit 4");
    let mut state = fs::read(sandbox.path("db/cursors/c/state")).unwrap();
    let middle = state.len() / 2;
    state[middle] ^= 1;
    sandbox.write("db/cursors/c/state", state);
    assert_eq!(sandbox.shell("resume db c").exits(1).stdout, "");
    assert_contains(&sandbox.output("cursors db"), "damaged");
    sandbox.output("cursors db --drop c");
}

#[test]
fn odd_expressions_are_listed_as_json_and_a_lost_output_is_named() {
    let sandbox = Sandbox::with_islands();
    sandbox.ok(&["query", "db", "rail|`a\x7fb`", "--cursor", "c", "--limit", "1", "-o", "out"]);
    assert_eq!(listed(&sandbox, "c").unwrap()["expression"], "rail|`a\x7fb`");
    fs::remove_file(sandbox.path("out")).unwrap();
    assert_contains(&sandbox.fails(1, &["resume", "db", "c"]), "out has been moved or removed");
}
