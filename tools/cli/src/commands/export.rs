//! `cairn export`: a store's edges and nodes as TSV.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cairn::Database;
use cairn_loader::{export_edges, export_nodes};

use crate::failure::{Failure, Outcome};
use crate::source;

const EXAMPLES: &str = "\
The edges come in id order, under the header `source label target` and their attributes. Loading
the files gives the same nodes, edges and values, in the same order.

Examples:
  cairn export flights.db > routes.tsv
  cairn export air.db --output edges.tsv --nodes nodes.tsv
  cairn load copy.db edges.tsv --nodes nodes.tsv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The store
    #[arg(value_name = "DB")]
    store: PathBuf,
    /// Write the edges here, not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write all nodes and their attributes, to this file
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let same_file = || Failure::usage("--nodes and --output must be different files");
    if arguments.nodes.as_deref() == arguments.output.as_deref().or(Some(Path::new("-"))) {
        return Err(same_file());
    }
    let database = Database::open(&arguments.store)?;
    let mut files = arguments.nodes.iter().chain(&arguments.output);
    if let Some(file) = files.find(|file| source::would_overwrite(file, &arguments.store)) {
        let file = file.display();
        return Err(Failure::usage(format!(
            "{file} is a file of the store; export to another place"
        )));
    }
    // Nodes first: a reader that closes the pipe early must not leave their file unwritten.
    if let Some(path) = &arguments.nodes {
        write(Some(path), |out| export_nodes(&database, out))?;
        // Only now is there a file by which two spellings of one path can be told.
        if path.is_file() && arguments.output.iter().any(|out| source::would_overwrite(out, path)) {
            return Err(same_file());
        }
    }
    write(arguments.output.as_deref(), |out| export_edges(&database, out))
}

/// Runs `export` on the file at `path`, or on standard output.
fn write(path: Option<&Path>, export: impl FnOnce(&mut Watched) -> cairn::Result<()>) -> Outcome {
    let path = path.filter(|&path| path != Path::new("-"));
    let action = match path {
        Some(path) => format!("write {}", path.display()),
        None => "write to standard output".to_owned(),
    };
    let inner: Box<dyn Write> = match path {
        Some(path) => Box::new(File::create(path).map_err(|error| Failure::io(&action, error))?),
        None => Box::new(io::stdout().lock()),
    };
    let mut out = Watched { inner, error: None };
    export(&mut out).map_err(|error| match out.error {
        Some(cause) => Failure::io(action, cause),
        None => error.into(),
    })
}

/// Keeps the cause of a failed write, which tells a closed pipe from a full disk.
struct Watched {
    inner: Box<dyn Write>,
    error: Option<io::Error>,
}

impl Watched {
    fn keep(&mut self, error: io::Error) -> io::Error {
        self.error.insert(error).kind().into()
    }
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).map_err(|error| self.keep(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|error| self.keep(error))
    }
}
