//! `cairn cursors`: lists a store's cursors, running ones too, or drops one.

use std::path::PathBuf;

use cairn::{Cursor, CursorInfo};

use super::report::ReportFormat;
use crate::failure::Outcome;
use crate::terminal::{self, printable};

const EXAMPLES: &str = "\
Examples:
  cairn cursors flights.db
  cairn cursors flights.db --drop pages";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The store
    db: PathBuf,
    /// Remove this cursor, and let go of its snapshot
    #[arg(long, value_name = "NAME")]
    drop: Option<String>,
    /// Where the cursors are kept, if not in the store
    #[arg(long, value_name = "DIR")]
    cursor_dir: Option<PathBuf>,
    /// How the list is written
    #[arg(long, value_enum, default_value_t, conflicts_with = "drop")]
    format: ReportFormat,
}

pub fn run(arguments: Arguments) -> Outcome {
    let directory = arguments.cursor_dir.as_deref();
    if let Some(name) = &arguments.drop {
        return Ok(Cursor::remove(&arguments.db, name, directory)?);
    }
    let cursors = Cursor::list(&arguments.db, directory)?;
    match arguments.format {
        ReportFormat::Json => terminal::print_json(&cursors),
        ReportFormat::Text if cursors.is_empty() => {
            terminal::say("no cursors");
            Ok(())
        }
        ReportFormat::Text => terminal::print(table(&cursors)),
    }
}

fn table(cursors: &[CursorInfo]) -> String {
    let header = ["name", "state", "rows", "size", "expression"].map(String::from);
    let cells = cursors.iter().map(|cursor| {
        let (state, last) = match &cursor.damage {
            Some(damage) => ("damaged", damage),
            None if cursor.finished => ("finished", &cursor.expression),
            None => ("open", &cursor.expression),
        };
        let size = indicatif::HumanBytes(cursor.bytes).to_string();
        [&cursor.name, state, &cursor.rows, &size, last].map(|cell| printable(cell).into_owned())
    });
    let rows: Vec<_> = [header].into_iter().chain(cells).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let [a, b, c, d] = [0, 1, 2, 3].map(width);
    let line = |[name, state, rows, size, last]: &[String; 5]| {
        format!("{name:a$}  {state:b$}  {rows:>c$}  {size:>d$}  {last}\n")
    };
    rows.iter().map(line).collect()
}
