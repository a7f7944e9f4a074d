//! The line on a terminal that shows how a long query is getting on. It leaves no trace.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use cairn::Operator;
use indicatif::HumanCount;

/// A query that ends sooner shows nothing.
const INTERVAL: Duration = Duration::from_millis(300);
/// Return, erase the line, and do not wrap: a wrapped line could not be erased.
const BEFORE: &str = "\r\x1b[K\x1b[?7l";
const AFTER: &str = "\x1b[?7h";

pub struct LiveLine {
    started: Instant,
    drawn: Instant,
    rows: u64,
}

impl LiveLine {
    pub fn new(operator: &Operator) -> Self {
        let now = Instant::now();
        Self { started: now, drawn: now, rows: rows(operator) }
    }

    pub fn update(&mut self, operator: &Operator) {
        let since = self.drawn.elapsed();
        if since < INTERVAL {
            return;
        }
        let total = rows(operator);
        let rate = total.saturating_sub(self.rows) as f64 / since.as_secs_f64();
        (self.drawn, self.rows) = (Instant::now(), total);
        draw(&format!(
            "{} rows, length {}, {} rows/s, {} s",
            HumanCount(total),
            operator.stats().length,
            HumanCount(rate as u64),
            self.started.elapsed().as_secs(),
        ));
    }
}

impl Drop for LiveLine {
    fn drop(&mut self) {
        if self.drawn != self.started {
            draw("");
        }
    }
}

fn rows(operator: &Operator) -> u64 {
    operator.count().to_u64().unwrap_or(u64::MAX)
}

fn draw(line: &str) {
    // The query matters more than its progress.
    let _ = io::stderr().write_all([BEFORE, line, AFTER].concat().as_bytes());
}
