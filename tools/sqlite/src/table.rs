//! A table-valued function as SQLite has them: a virtual table whose hidden columns are arguments.
//!
//! An argument is either applied or an error. None is ever taken for a filter that matches nothing.

#![expect(unsafe_code, reason = "SQLite's virtual table interface")]

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_int};
use std::marker::PhantomData;
use std::sync::Arc;

use cairn::{Result, Value};
use cairn_host::{at, invalid, is_repeatable};
use parking_lot::Mutex;
use rusqlite::types::{ToSqlOutput, Value as SqlValue, ValueRef};
use rusqlite::vtab::{
    Context, Filters, IndexConstraintOp, IndexInfo, VTab, VTabConfig, VTabConnection, VTabCursor,
};
use rusqlite::{Connection, ffi};

use crate::host::{answer, failure, value_of};

/// The host's connection, in a form that a search can keep in order to ask about interrupts.
pub type Shared = Arc<Mutex<Connection>>;

/// The arguments of a call that were given, by name.
pub type Arguments<'a> = [(&'static str, Value<'a>)];

/// A function that gives rows. One value serves all the calls that one join makes.
pub trait Function: Default {
    const NAME: &str;
    /// The arguments that every call has. They come first, in this order.
    const REQUIRED: &[&str];
    const OPTIONAL: &[&str];

    /// Each column's name and type. The type decides how SQLite compares it with a constant.
    fn columns() -> impl ExactSizeIterator<Item = (&'static str, &'static str)>;

    /// Starts a call, and says whether it has a first row.
    fn start(&mut self, connection: &Shared, arguments: &Arguments<'_>) -> Result<bool>;

    /// Moves to the next row, and says whether there is one.
    fn next(&mut self) -> Result<bool>;

    fn column(&self, position: usize, set: impl FnOnce(ValueRef<'_>)) -> Result<()>;

    /// The names of all arguments, by position.
    fn parameters() -> impl Iterator<Item = &'static str> {
        Self::REQUIRED.iter().chain(Self::OPTIONAL).copied()
    }
}

#[repr(C)]
pub struct Table<F> {
    base: ffi::sqlite3_vtab,
    connection: *mut ffi::sqlite3,
    function: PhantomData<F>,
}

// SAFETY: the struct is `repr(C)` and starts with `sqlite3_vtab`.
unsafe impl<'vtab, F: Function> VTab<'vtab> for Table<F> {
    type Aux = ();
    type Cursor = Cursor<F>;

    fn connect(
        connection: &mut VTabConnection,
        _: Option<&()>,
        _module: &[u8],
        _database: &[u8],
        _table: &[u8],
        _arguments: &[&[u8]],
    ) -> rusqlite::Result<(Cow<'static, CStr>, Self)> {
        connection.config(VTabConfig::DirectOnly)?;
        let columns = F::columns().map(|(name, of)| format!("{name} {of}"));
        let hidden = F::parameters().map(|name| format!("\"{name}\" HIDDEN"));
        let all: Vec<String> = columns.chain(hidden).collect();
        let schema = CString::new(format!("CREATE TABLE x({})", all.join(", ")))?;
        let table = Self {
            base: ffi::sqlite3_vtab::default(),
            // SAFETY: the handle is only kept, and a table does not outlive its connection.
            connection: unsafe { connection.handle() },
            function: PhantomData,
        };
        Ok((schema.into(), table))
    }

    /// The plan is one letter for each argument given: `A` plus its position.
    fn best_index(&self, info: &mut IndexInfo) -> rusqlite::Result<bool> {
        answer(F::NAME, || {
            let mut given = Vec::new();
            for (index, constraint) in info.constraints().enumerate() {
                let position = constraint.column() - F::columns().len() as c_int;
                if let Ok(position) = u8::try_from(position)
                    && constraint.operator() == IndexConstraintOp::SQLITE_INDEX_CONSTRAINT_EQ
                {
                    if !constraint.is_usable() {
                        // The argument comes from a table that this join order has not read yet.
                        return Ok(false);
                    }
                    given.push((position, index));
                }
            }
            given.sort_unstable();
            let mut plan = String::new();
            for (position, index) in given {
                plan.push(char::from(b'A' + position));
                let mut usage = info.constraint_usage(index);
                usage.set_argv_index(plan.len() as c_int);
                usage.set_omit(true);
            }
            info.set_idx_str(&plan);
            // SQLite also tries plans with only some constraints. They must never win.
            info.set_estimated_cost(1e12 / 4f64.powi(plan.len().min(15) as i32));
            info.set_estimated_rows(1000);
            Ok(true)
        })
    }

    fn open(&'vtab mut self) -> rusqlite::Result<Cursor<F>> {
        Ok(Cursor {
            base: ffi::sqlite3_vtab_cursor::default(),
            // SAFETY: the connection outlives its cursors, and this borrows it without closing it.
            connection: Arc::new(unsafe { Connection::from_handle(self.connection) }?.into()),
            function: F::default(),
            arguments: Vec::new(),
            row: None,
        })
    }
}

#[repr(C)]
pub struct Cursor<F> {
    base: ffi::sqlite3_vtab_cursor,
    connection: Shared,
    function: F,
    /// Kept because a statement may read its arguments back as columns.
    arguments: Vec<(&'static str, SqlValue)>,
    /// The number of the current row, or nothing at the end.
    row: Option<i64>,
}

impl<F: Function> Cursor<F> {
    fn start(&mut self, plan: &str, values: &Filters<'_>) -> Result<bool> {
        let mut arguments: Vec<(&str, Value<'_>)> = Vec::new();
        self.arguments.clear();
        let names = plan.bytes();
        let names = names.filter_map(|letter| F::parameters().nth(usize::from(letter - b'A')));
        for (name, raw) in names.zip(values.iter()) {
            let value = value_of(raw).map_err(|error| at(name, error))?;
            match arguments.last() {
                Some(last) if *last == (name, value) => continue,
                Some(last) if last.0 == name && !is_repeatable(name) => {
                    return Err(invalid(format!("{name} is given twice")));
                }
                _ => arguments.push((name, value)),
            }
            let kept = SqlValue::try_from(raw).map_err(|error| invalid(error.to_string()))?;
            self.arguments.push((name, kept));
        }
        let given = arguments.iter().map(|(name, _)| name);
        if !given.take(F::REQUIRED.len()).eq(F::REQUIRED) {
            let required = F::REQUIRED.join(", ");
            return Err(invalid(format!("it needs the arguments ({required})")));
        }
        self.function.start(&self.connection, &arguments)
    }
}

// SAFETY: the struct is `repr(C)` and starts with `sqlite3_vtab_cursor`.
unsafe impl<F: Function> VTabCursor for Cursor<F> {
    fn filter(
        &mut self,
        _: c_int,
        plan: Option<&str>,
        values: &Filters<'_>,
    ) -> rusqlite::Result<()> {
        self.row = None;
        let has_row = answer(F::NAME, || self.start(plan.unwrap_or_default(), values))?;
        self.row = has_row.then_some(1);
        Ok(())
    }

    fn next(&mut self) -> rusqlite::Result<()> {
        let row = self.row.take();
        if answer(F::NAME, || self.function.next())? {
            self.row = row.map(|row| row + 1);
        }
        Ok(())
    }

    fn eof(&self) -> bool {
        self.row.is_none()
    }

    fn column(&self, context: &mut Context, position: c_int) -> rusqlite::Result<()> {
        answer(F::NAME, || {
            let mut outcome = Ok(());
            let mut set = |value: ValueRef<'_>| {
                outcome = context.set_result(&ToSqlOutput::Borrowed(value));
            };
            let position = position as usize;
            match position.checked_sub(F::columns().len()) {
                None => self.function.column(position, set)?,
                Some(position) => {
                    let name = F::parameters().nth(position).unwrap_or_default();
                    // NULL here would make `WHERE max_length < 5` an empty answer.
                    let unset = || {
                        let place = "in WHERE, or in the ON of a LEFT JOIN";
                        invalid(format!("{name} is an option: give it as {name} = ... {place}"))
                    };
                    let given = self.arguments.iter().find(|given| given.0 == name);
                    set((&given.ok_or_else(unset)?.1).into());
                }
            }
            outcome.map_err(failure)
        })
    }

    fn rowid(&self) -> rusqlite::Result<i64> {
        Ok(self.row.unwrap_or_default())
    }
}
