//! Runs that end early: closed and full pipes, signals and timeouts.

use std::io::{BufRead, BufReader};

use rustix::process::Signal;

use crate::graphs::{eventually, finish_unread, signal};
use crate::sandbox::{Sandbox, assert_contains};

const ENDLESS: &str = "query db a+ --from 0_0 --mode walk --format jsonl";

#[test]
fn rows_stream_and_a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::with_grid(4);
    let mut child = sandbox.start(ENDLESS);
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_contains(&first.unwrap().unwrap(), "\"length\":1");
    assert_eq!(finish_unread(child).exits(0).stderr, "");
}

#[test]
fn a_closed_pipe_is_noticed_while_nothing_is_written() {
    let sandbox = Sandbox::with_grid(9);
    let mut child = sandbox.start("query db a+ --from 0_0 --count");
    drop(child.stdout.take());
    finish_unread(child).exits(0);
}

#[test]
fn a_full_pipe_holds_up_no_signal_and_cuts_no_row() {
    let sandbox = Sandbox::with_grid(4);
    for sent in [Signal::INT, Signal::TERM] {
        let child = sandbox.start(ENDLESS);
        eventually(|| rustix::io::ioctl_fionread(child.stdout.as_ref().unwrap()).unwrap() > 32_000);
        signal(&child, sent);
        let rows = finish_unread(child).exits(130).stdout;
        assert!(rows == sandbox.output(&format!("{ENDLESS} --limit {}", rows.lines().count())));
    }
}

#[test]
fn a_full_pipe_holds_up_no_timeout() {
    let sandbox = Sandbox::with_grid(4);
    let run = finish_unread(sandbox.start(&format!("{ENDLESS} --timeout 300ms"))).exits(3);
    assert_contains(&run.stderr, "incomplete");
    assert!(
        run.stdout == sandbox.output(&format!("{ENDLESS} --limit {}", run.stdout.lines().count()))
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure() {
    let run = Sandbox::with_grid(4).shell(&format!("{ENDLESS} --output /dev/full")).exits(1);
    assert_contains(&run.stderr, "/dev/full: No space left");
}
