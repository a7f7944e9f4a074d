//! `cairn add` and `cairn remove`: one atomic, durable change to a store.

use std::path::PathBuf;

use super::load_input::{Input, counted};
use crate::failure::Outcome;

const ADD_EXAMPLES: &str = "\
Reads the same formats as `cairn load`. Attributes may be left out.

Examples:
  cairn add flights.db new-routes.csv
  printf 'source,label,target\\nSYD,QF,LIS\\n' | cairn add flights.db -";

const REMOVE_EXAMPLES: &str = "\
Reads the same formats as `cairn load`, and removes every edge that has a row's source, label and
target. Rows that match nothing are counted. A node outlives its last edge.

Examples:
  cairn remove flights.db closed-routes.csv
  printf 'source,label,target\\nSYD,QF,LIS\\n' | cairn remove flights.db -";

#[derive(clap::Args)]
struct Edges {
    /// The store to change
    #[arg(value_name = "DB")]
    store: PathBuf,
    /// Files of edges; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Args)]
#[command(after_help = ADD_EXAMPLES)]
pub struct Add {
    /// Leave out an edge whose source, label and target the store already has
    #[arg(long)]
    dedup: bool,
    #[command(flatten)]
    edges: Edges,
}

#[derive(clap::Args)]
#[command(after_help = REMOVE_EXAMPLES)]
pub struct Remove {
    #[command(flatten)]
    edges: Edges,
}

pub fn add(Add { dedup, edges }: Add) -> Outcome {
    edges.input.run(
        |load| load.dedup(dedup).add(&edges.store, &edges.files),
        |summary| {
            let nodes = counted(summary.nodes, "new node");
            format!("added {} and {nodes}", counted(summary.edges, "edge"))
        },
    )
}

pub fn remove(Remove { edges }: Remove) -> Outcome {
    edges.input.run(
        |load| load.remove(&edges.store, &edges.files),
        |summary| format!("removed {}", counted(summary.edges, "edge")),
    )
}
