//! The output is the same for any number of threads, on queries large enough to start them.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use cairn::{Operator, Progress, Query, Render, Result, Row};

use crate::common::case::ask;
use crate::common::graph::TestGraph;
use crate::common::run;

const QUERIES: [&str; 6] = [
    "a{,20} from=0_0 to=5_5",
    "a{,10} mode=simple",
    "a{,16} from=0_0 to=5_5 mode=trail",
    "a{,10} from=1_1 mode=walk",
    "a{,10} select=groups:3",
    "a{,18} from=0_0 to=5_5 weight=km",
];

/// Writes a row as its start and its edges' low bytes, and notes the thread that it does so on.
struct Bytes(Arc<Mutex<HashSet<ThreadId>>>, bool);

impl Render for Bytes {
    fn row(&mut self, row: &Row<'_>, out: &mut Vec<u8>) -> Result<()> {
        if !std::mem::replace(&mut self.1, true) {
            self.0.lock().unwrap().insert(thread::current().id());
        }
        out.push(row.start() as u8);
        out.extend(row.steps().iter().map(|step| step.edge() as u8));
        out.push(u8::MAX);
        Ok(())
    }
}

/// The rows of `query`, with a reload after each `work` units, and the threads that wrote them.
fn written(query: &Query, threads: usize, work: u64) -> (Vec<u8>, HashSet<ThreadId>) {
    let (mut bytes, writers) = (Vec::new(), Arc::new(Mutex::new(HashSet::new())));
    let mut operator = Operator::new(Arc::new(TestGraph::grid(6)), query).unwrap();
    loop {
        let noted = writers.clone();
        operator.render_with(move || Box::new(Bytes(noted.clone(), false)));
        operator.set_threads(threads);
        operator.set_timeout(Some(run::PATIENCE));
        while operator.stats().edges_scanned < work {
            if operator.write(&mut bytes, 1 << 16).unwrap() == Progress::Done {
                return (bytes, writers.lock().unwrap().clone());
            }
        }
        operator = run::reloaded(&mut operator);
    }
}

#[test]
fn written_bytes_do_not_depend_on_threads_or_reloads() {
    let caller = HashSet::from([thread::current().id()]);
    for words in QUERIES {
        let query = ask(words).undirected(true);
        let (expected, writers) = written(&query, 1, u64::MAX);
        assert_eq!(writers, caller);
        for (threads, work) in [(2, u64::MAX), (5, 400_000)] {
            let (bytes, writers) = written(&query, threads, work);
            assert!(bytes == expected, "{words}: {threads} threads differ");
            assert_ne!(writers, caller, "{words}: no thread was started");
        }
    }
}

#[test]
fn pulled_rows_and_counts_do_not_depend_on_threads() {
    let graph = Arc::new(TestGraph::grid(6));
    for words in &QUERIES[..2] {
        let query = ask(words).undirected(true);
        let expected = run::rows(&graph, &query).unwrap();
        let query = query.threads(3);
        assert!(run::rows(&graph, &query).unwrap() == expected, "{words}: the rows differ");
        assert_eq!(run::count(&graph, &query).unwrap().to_u64(), Some(expected.len() as u64));
    }
}

#[test]
fn threads_add_no_pause_under_yen() {
    let effort = |threads| {
        let query = ask("a{,18} from=0_0 to=5_5 undirected=true strategy=yen").threads(threads);
        let graph = Arc::new(TestGraph::grid(6));
        let mut operator = Operator::new(graph.clone(), &query).unwrap();
        run::drain(&graph, &mut operator).unwrap();
        (operator.stats().edges_scanned, operator.stats().max_delay)
    };
    let alone = effort(1);
    assert!(alone.0 > 1 << 19, "too short for threads: {alone:?}");
    assert_eq!(effort(2), alone);
}
