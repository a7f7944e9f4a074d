//! `cairn disjoint`: two matching paths that share no node, or no edge.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use cairn::{Canceller, Mode, Query};

use super::question::{Choices, one_of, prefix_parser};
use crate::failure::Outcome;
use crate::format::names::Names;
use crate::{format, source, terminal};

const EXAMPLES: &str = "\
Prints two rows, or none if there is no such pair.

Examples:
  cairn disjoint islands.db 'rail+' Ashby Elder '.+' Corran Skerry
  cairn disjoint islands.db '.+' Ashby Skerry '.+' Ashby Skerry --mode trail --timeout 10s";

const MODES: Choices = &[("acyclic", "A node, not even an end"), ("trail", "An edge")];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Arguments {
    /// A store, or an edge file to load for this query alone
    db: PathBuf,
    /// What the first path matches
    expr1: String,
    /// Where it starts
    s1: String,
    /// Where it ends
    t1: String,
    /// What the second path matches
    expr2: String,
    /// Where it starts
    s2: String,
    /// Where it ends
    t2: String,
    /// What the paths may not repeat or share
    #[arg(long, default_value = "acyclic", ignore_case = true, value_parser = one_of::<Mode>(MODES))]
    mode: Mode,
    /// Walk every edge both ways
    #[arg(long)]
    undirected: bool,
    /// Let NAME: stand for IRI (repeatable)
    #[arg(long, value_name = "NAME=IRI", value_parser = prefix_parser)]
    prefix: Vec<(String, String)>,
    /// How the two rows are written
    #[arg(long, value_enum, default_value_t)]
    format: PairFormat,
    /// Give up after this long, such as 5s
    #[arg(long, value_name = "TIME", value_parser = cairn::parse_duration)]
    timeout: Option<Duration>,
    /// Bound the process's own memory, such as 256MiB
    #[arg(long, value_name = "SIZE", value_parser = cairn::parse_size)]
    memory: Option<u64>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum PairFormat {
    #[default]
    Text,
    Jsonl,
}

pub fn run(arguments: Arguments) -> Outcome {
    let a = &arguments;
    let mut first = a.query(&a.expr1)?.from(&a.s1).to(&a.t1);
    let second = a.query(&a.expr2)?.from(&a.s2).to(&a.t2);
    let deadline = a.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let database = source::open(&a.db, a.memory, deadline)?;
    let mut warnings = database.operator(&first)?.warnings().to_vec();
    for warning in database.operator(&second)?.warnings() {
        if !warnings.contains(warning) {
            warnings.push(warning.clone());
        }
    }
    warnings.iter().for_each(terminal::warning);
    if let Some(deadline) = deadline {
        // Loading an edge file has used some of the time. The first query's bounds are the pair's.
        first = first.timeout(deadline.saturating_duration_since(Instant::now()));
    }
    // There is nothing to save, so a signal simply ends the process.
    let canceller = Canceller::default();
    let Some(paths) = cairn::disjoint(database.graph(), &first, &second, &canceller)? else {
        if a.mode == Mode::Acyclic
            && [&a.s1, &a.t1].iter().any(|&end| [&a.s2, &a.t2].contains(&end))
        {
            terminal::hint(
                "the paths have an end in common, so they share a node; \
                 with --mode trail they need only share no edge",
            );
        }
        return Ok(());
    };
    let names = Names::shortened(&database.graph(), &a.prefix);
    paths.iter().try_for_each(|path| {
        terminal::print(match a.format {
            PairFormat::Text => format::text::line(path, &names)?,
            PairFormat::Jsonl => format::json::line(path),
        })
    })
}

impl Arguments {
    fn query(&self, expression: &str) -> Outcome<Query> {
        let mut query = Query::new(expression)?.mode(self.mode).undirected(self.undirected);
        query = self.timeout.into_iter().fold(query, Query::timeout);
        query = self.memory.into_iter().fold(query, Query::memory);
        Ok((self.prefix.iter()).fold(query, |query, (name, iri)| query.prefix(name, iri)))
    }
}
