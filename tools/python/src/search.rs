//! A running search, which gives its rows as tuples or as Arrow buffers.
//!
//! No row is skipped: an error that follows rows waits its turn, and a search whose rows have been
//! lost to Ctrl-C can neither go on nor be saved.

use std::borrow::Cow;
use std::process;
use std::sync::Arc;
use std::time::{Duration, Instant};

use cairn::{Canceller, Cursor, Error, ErrorKind, Operator, Result, Step};
use cairn_host::{NameCache, Rows, Scan, invalid};
use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use crate::arrow::{Buffer, Columns};
use crate::graph::Graph;
use crate::host::{exception, json, without_gil};
use crate::table;

/// The most rows of one pull, so that they are still in the cache when they are copied.
const PULL: usize = 1024;
/// How long an Arrow batch that has some rows waits for more.
const BATCH_WAIT: Duration = Duration::from_millis(100);

pub enum Source {
    Plain(Box<Operator>),
    Cursor(Box<Cursor>),
}

impl AsMut<Operator> for Source {
    fn as_mut(&mut self) -> &mut Operator {
        match self {
            Self::Plain(operator) => operator,
            Self::Cursor(cursor) => cursor.operator(),
        }
    }
}

struct State {
    scan: Scan<Source>,
    /// Made for the first Arrow batch, as it takes longer than a short search.
    names: Option<[NameCache; 2]>,
    deferred_error: Option<Error>,
    /// Whether rows have left the operator and not reached Python.
    has_undelivered_rows: bool,
    /// The process that runs the search.
    process: u32,
    has_threads: bool,
}

impl State {
    fn operator(&mut self) -> &mut Operator {
        self.scan.operator.as_mut()
    }

    /// Whether this is a forked copy of a search that depends on its parent's threads, spill files
    /// or lock. Any other copy becomes this process's own.
    fn belongs_to_parent(&mut self) -> bool {
        let current = process::id();
        if self.process != current
            && !self.has_threads
            && matches!(self.scan.operator, Source::Plain(_))
            && self.operator().stats().spilled_bytes == 0
        {
            self.process = current;
        }
        self.process != current
    }

    /// Frees the search. A parent's is leaked, since freeing it would wait for threads that are not
    /// here, or give up the parent's lock.
    fn free(mut self) {
        if self.belongs_to_parent() {
            std::mem::forget(self);
        }
    }

    fn check_no_row_is_lost(&self) -> Result<()> {
        if self.has_undelivered_rows {
            let message = "an interrupted call has lost rows; start again, or from the last save";
            return Err(Error::new(ErrorKind::Cancelled, message));
        }
        Ok(())
    }

    fn advance(&mut self, most: usize) -> Result<()> {
        self.check_no_row_is_lost()?;
        self.deferred_error.take().map_or(Ok(()), Err)?;
        self.has_undelivered_rows = !self.scan.advance(most.min(PULL))?.is_empty();
        Ok(())
    }

    /// As [`advance`](Self::advance), but it gives up at the `deadline`. An error stays for later.
    fn look_ahead(&mut self, most: usize, deadline: Instant) -> Result<()> {
        self.check_no_row_is_lost()?;
        self.deferred_error.clone().map_or(Ok(()), Err)?;
        loop {
            let pulled = self.scan.pull(most.min(PULL)).map(|rows| !rows.is_empty());
            self.has_undelivered_rows = pulled.inspect_err(|error| {
                // Ctrl-C stops only the call that it strikes.
                self.deferred_error =
                    Some(error.clone()).filter(|_| error.kind() != ErrorKind::Cancelled);
            })?;
            if self.has_undelivered_rows || self.scan.is_done() || Instant::now() >= deadline {
                return Ok(());
            }
        }
    }

    fn batch(&mut self, most: usize) -> Result<Columns> {
        self.advance(most)?;
        let (mut columns, began) = (Columns::new(), Instant::now());
        let graph = self.operator().graph().clone();
        let names = self.names.get_or_insert_with(|| NameCache::of(&graph));
        loop {
            columns.append(self.scan.rows(), names)?;
            let room = most - columns.len();
            if room == 0
                || columns.is_large()
                || self.scan.is_done()
                || began.elapsed() > BATCH_WAIT
            {
                return Ok(columns);
            }
            if let Err(error) = self.scan.pull(room.min(PULL)) {
                self.deferred_error = Some(error);
                return Ok(columns);
            }
        }
    }
}

#[pyclass(frozen, module = "cairn._native")]
pub struct Search {
    /// Nothing once closed.
    state: Mutex<Option<State>>,
    canceller: Canceller,
    /// `paths`, `endpoints`, `distances` or `groups`.
    #[pyo3(get)]
    answer: String,
    #[pyo3(get)]
    warnings: Vec<String>,
    /// The name and the type of each column, if the rows are a table's.
    #[pyo3(get)]
    columns: Option<Vec<(String, &'static str)>>,
}

impl Search {
    pub fn new(mut source: Source, has_threads: bool) -> Self {
        let operator = source.as_mut();
        Self {
            canceller: operator.canceller(),
            answer: operator.answer().to_string(),
            warnings: operator.warnings().to_vec(),
            columns: table::of(operator).map(|table| table::columns(table, &**operator.graph())),
            state: Mutex::new(Some(State {
                names: None,
                scan: Scan::new(source),
                deferred_error: None,
                has_undelivered_rows: false,
                process: process::id(),
                has_threads,
            })),
        }
    }

    /// Never waits: the thread that has the lock may need the GIL to let it go.
    fn lock(&self) -> PyResult<MutexGuard<'_, Option<State>>> {
        let busy = || exception(invalid("another thread is reading these paths"));
        self.state.try_lock().ok_or_else(busy)
    }

    fn state(&self) -> PyResult<MappedMutexGuard<'_, State>> {
        let mut state = MutexGuard::try_map(self.lock()?, Option::as_mut)
            .map_err(|_| exception(invalid("these paths are closed")))?;
        if state.belongs_to_parent() {
            let message = "these paths belong to the process that forked; query again in this one";
            return Err(exception(invalid(message)));
        }
        Ok(state)
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        if let Some(state) = self.state.get_mut().take() {
            state.free();
        }
    }
}

#[pymethods]
impl Search {
    /// Adds between 1 and `most` rows to `sink`, or none at the end, and says how many. They are
    /// not returned because Ctrl-C can strike between a return and the use of its value.
    ///
    /// With `seconds` it is only a look ahead, and also gives none once they have passed.
    #[pyo3(signature = (sink, most, seconds = None))]
    fn rows_into(
        &self,
        sink: &Bound<'_, PyAny>,
        most: usize,
        seconds: Option<f64>,
    ) -> PyResult<usize> {
        let (py, state) = (sink.py(), &mut *self.state()?);
        // The call that ends a loop has nothing to search for, so it keeps the GIL.
        if state.scan.is_done() && !state.has_undelivered_rows && state.deferred_error.is_none() {
            return Ok(0);
        }
        without_gil(py, || match seconds {
            Some(seconds) => {
                state.look_ahead(most, Instant::now() + Duration::from_secs_f64(seconds))
            }
            None => state.advance(most),
        })?;
        let graph = state.operator().graph().clone();
        let (table, rows) = (table::of(state.operator()).cloned(), state.scan.rows());
        let path = |row| tuple(py, &*graph, rows, row);
        let tuples: PyResult<Vec<_>> = match table {
            None => (0..rows.len()).map(path).collect(),
            Some(table) => (0..)
                .zip(state.scan.batch())
                .map(|(index, row)| table::cells(py, &table, &*graph, &row, || path(index)))
                .collect(),
        };
        sink.call_method1("extend", (tuples?,))?;
        state.has_undelivered_rows = false;
        Ok(rows.len())
    }

    /// The number of rows, which is 0 only at the end, and the buffers that [`Columns`] lists.
    fn batch(&self, py: Python<'_>, most: usize) -> PyResult<(usize, Vec<Buffer>)> {
        let state = &mut *self.state()?;
        let columns = without_gil(py, || state.batch(most))?;
        state.has_undelivered_rows = false;
        Ok((columns.len(), columns.into_buffers()))
    }

    fn stats(&self) -> PyResult<String> {
        json(&self.state()?.operator().stats()).map_err(exception)
    }

    fn graph(&self) -> PyResult<Graph> {
        Ok(Graph(Arc::clone(self.state()?.operator().graph())))
    }

    /// Whether the search has given its last row, perhaps because of a limit.
    fn is_done(&self) -> PyResult<bool> {
        Ok(self.state()?.scan.is_done())
    }

    fn is_exhausted(&self) -> PyResult<bool> {
        Ok(self.state()?.operator().is_exhausted())
    }

    fn cancel(&self) {
        self.canceller.cancel();
    }

    fn save(&self, py: Python<'_>) -> PyResult<()> {
        let state = &mut *self.state()?;
        state.check_no_row_is_lost().map_err(exception)?;
        without_gil(py, || match &mut state.scan.operator {
            Source::Cursor(cursor) => cursor.save(),
            Source::Plain(_) => Err(invalid("only a cursor can be saved")),
        })
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        let Some(state) = self.lock()?.take() else {
            return Ok(());
        };
        without_gil(py, || {
            state.free();
            Ok(())
        })
    }
}

/// The fields of a `cairn.Path` or `cairn.Distance`, or a pair of ends.
fn tuple<'py>(
    py: Python<'py>,
    graph: &dyn cairn::Graph,
    rows: &Rows,
    row: usize,
) -> PyResult<Bound<'py, PyAny>> {
    let text = |name: Result<Cow<'_, str>>| Ok(PyString::new(py, &name.map_err(exception)?));
    let node = |id| text(graph.node_name(id));
    let cost = rows.costs.get(row).map(|cost| match cost.to_i64() {
        Some(whole) => whole.into_bound_py_any(py),
        None => cost.to_f64().into_bound_py_any(py),
    });
    if rows.only_ends {
        let (start, end) = (node(rows.starts[row])?, node(rows.ends[row])?);
        return match rows.are_distances {
            true => (start, end, rows.lengths[row], cost.transpose()?).into_bound_py_any(py),
            false => (start, end).into_bound_py_any(py),
        };
    }
    let steps = || rows.steps_of(row).iter();
    let labels = steps().map(|step| text(graph.label_name(step.label())));
    let fields = (
        rows.nodes_of(row).iter().copied().map(node).collect::<PyResult<Vec<_>>>()?,
        PyList::new(py, steps().map(Step::edge))?,
        labels.collect::<PyResult<Vec<_>>>()?,
        PyList::new(py, steps().map(Step::is_forward))?,
        cost.transpose()?,
    );
    fields.into_bound_py_any(py)
}
