//! One run of a query: from the operator, through a document, to the sink.
//!
//! A cursor is saved only at a moment when every row that it has passed is in the sink.

mod controls;
mod durable;
mod live;
mod note;
mod sink;
mod stream;

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use cairn::{Canceller, Cursor, Operator, Progress};

use crate::failure::{Failure, Outcome};
use crate::format::{Document, Ending};
use crate::{interrupt, terminal};
pub use controls::Controls;
use live::LiveLine;
pub use note::Note;
use sink::Sink;
use stream::Stop;

/// The work between two writes: enough to make them large, and still about a millisecond.
const WORK: u64 = 1 << 16;
const READER_CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// A search that is kept in a cursor, or not.
pub enum Search {
    Once(Box<Operator>),
    Kept(Box<Cursor>),
}

impl Search {
    pub fn operator(&mut self) -> &mut Operator {
        match self {
            Self::Once(operator) => operator,
            Self::Kept(cursor) => cursor.operator(),
        }
    }
}

pub struct Run {
    search: Search,
    note: Note,
    document: Box<dyn Document>,
    sink: Sink,
}

impl Run {
    /// Opens the output. `saved` is what the document saved in an earlier run.
    pub fn new(
        mut search: Search,
        note: Note,
        saved: &[u8],
        deadline: Option<Instant>,
    ) -> Outcome<Self> {
        let stop = Stop { interrupted: interrupt::flag(), deadline };
        let durable = matches!(search, Search::Kept(_));
        let sink = Sink::open(note.output.as_ref().map(Path::new), &note.mark, durable, stop)?;
        let operator = search.operator();
        operator.set_canceller(Canceller::from(interrupt::flag()));
        operator.set_timeout(deadline.map(|time| time.saturating_duration_since(Instant::now())));
        let document = note.layout.document(operator, note.memory, sink.is_terminal);
        let mut run = Self { search, note, document, sink };
        if run.document.is_enclosed() && !run.sink.is_continuable() {
            run.note.begun = false;
        } else if run.note.begun {
            run.document.restore(saved).map_err(note::damaged)?;
        }
        Ok(run)
    }

    /// Writes the answer and tells the user how it went. `explain_emptiness` is called if the
    /// whole answer has no rows.
    pub fn finish(
        mut self,
        controls: &Controls,
        started: Instant,
        explain_emptiness: impl FnOnce(),
    ) -> Outcome {
        interrupt::defer();
        let rows = self.write_rows();
        let outcome = self.close(rows);
        let elapsed = started.elapsed();
        interrupt::exit_at_once();
        self.document.warning().into_iter().for_each(terminal::warning);
        let operator = self.search.operator();
        if self.note.finished && operator.count().to_u64() == Some(0) {
            explain_emptiness();
        }
        let outcome = outcome.map_err(|failure| self.report(failure));
        controls.print_stats(self.search.operator(), elapsed);
        outcome
    }

    fn write_rows(&mut self) -> Outcome<Ending> {
        if !self.note.begun {
            self.sink.put(&self.document.header())?;
            self.note.begun = true;
        }
        let is_silent = self.note.layout.count || !self.sink.is_stream();
        let mut live = (is_silent && terminal::is_interactive(&io::stderr()))
            .then(|| LiveLine::new(self.search.operator()));
        let mut reader_checked = Instant::now();
        let mut progress = Progress::More;
        loop {
            let operator = self.search.operator();
            if operator.remaining_limit() == Some(0) || self.document.is_full() {
                return Ok(Ending::Limit);
            }
            if progress == Progress::Done {
                return Ok(Ending::Complete);
            }
            live.iter_mut().for_each(|line| line.update(operator));
            if reader_checked.elapsed() > READER_CHECK_INTERVAL {
                self.sink.check_reader()?;
                reader_checked = Instant::now();
            }
            if matches!(&self.search, Search::Kept(cursor) if cursor.is_due()) {
                self.save(|_| Ok(()))?;
            }
            progress = (self.document).advance(self.search.operator(), &mut self.sink, WORK)?;
        }
    }

    /// Writes the footer and saves the cursor, as far as the way the rows ended allows.
    fn close(&mut self, rows: Outcome<Ending>) -> Outcome {
        self.sink.check()?;
        let ending = *rows.as_ref().unwrap_or(&Ending::Stopped);
        let footer = self.document.footer(self.search.operator(), ending);
        self.note.finished = ending == Ending::Complete;
        match &rows {
            // After any other failure the last save stands: it is older, but surely sound.
            Err(failure) if !failure.is_stop() => self.sink.put(&footer)?,
            _ => self.save(|sink| sink.put(&footer))?,
        }
        rows.map(drop)
    }

    /// Saves the cursor, if there is one, at the rows so far. `append` writes what follows them.
    fn save(&mut self, append: impl FnOnce(&mut Sink) -> Outcome) -> Outcome {
        let Search::Kept(cursor) = &mut self.search else {
            return append(&mut self.sink);
        };
        self.note.mark = self.sink.mark()?;
        append(&mut self.sink)?;
        cursor.save_with(|| {
            self.sink.sync()?;
            let mut bytes = self.note.encode()?;
            self.document.save(&mut bytes).map_err(note::damaged)?;
            Ok(bytes)
        })
    }

    /// Reports `failure` now, so that the statistics can come after it.
    fn report(&mut self, failure: Failure) -> Failure {
        let count = self.search.operator().count();
        let was_saved = failure.is_stop();
        let failure = match failure {
            Failure::Error(error) if was_saved => Failure::new(
                error.kind(),
                match self.note.layout.count {
                    true => format!("{error}; there are at least {count}"),
                    false => format!("{error}; the output is incomplete (rows so far: {count})"),
                },
            ),
            failure => failure,
        };
        let status = failure.report();
        if let (Search::Kept(cursor), 1..) = (&self.search, status) {
            let (name, state) =
                (cursor.name(), if was_saved { "is saved" } else { "stands at its last save" });
            terminal::hint(format_args!("cursor {name} {state}; go on with `cairn resume`"));
        }
        Failure::Reported(status)
    }
}
