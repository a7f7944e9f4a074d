//! Drives the operator as a host would, and checks each row against the graph as it comes.

use std::sync::Arc;

use cairn::{Answer, Batch, Count, Operator, Progress, Query, Result, Row};

use super::brute::Route;
use super::graph::TestGraph;

/// A row, kept. That of `Answer::Endpoints` has no edge, and one node or two.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Found {
    pub route: Route,
    pub cost: Option<String>,
}

/// More work than any test needs: a search that spins fails, and does not hang.
const MOST_WORK: u64 = 1 << 30;
const WORK_PER_PULL: u64 = 1 << 20;

/// Takes up to `rows` rows with one pull, and says whether more may come.
pub fn pull(
    graph: &TestGraph,
    operator: &mut Operator,
    rows: usize,
    work: u64,
    out: &mut Vec<Found>,
) -> Result<bool> {
    let mut batch = Batch::new();
    let progress = operator.pull(&mut batch, rows, work)?;
    assert!(
        batch.len() <= rows,
        "{} rows in a batch of {rows}",
        batch.len()
    );
    batch.try_for_each(|row| -> Result<()> {
        let found = keep(graph, row);
        if let Some(shared) = row.shared() {
            let (this, last) = (&found.route, &out.last().unwrap().route);
            assert_eq!(
                (this.nodes[0], &this.edges[..shared]),
                (last.nodes[0], &last.edges[..shared])
            );
        }
        out.push(found);
        Ok(())
    })?;
    Ok(matches!(progress, Progress::More))
}

/// The operator's remaining rows.
pub fn drain(graph: &TestGraph, operator: &mut Operator) -> Result<Vec<Found>> {
    let mut found = Vec::new();
    let mut idle_work = 0;
    loop {
        let before = found.len();
        if !pull(graph, operator, 1000, WORK_PER_PULL, &mut found)? {
            return Ok(found);
        }
        idle_work += WORK_PER_PULL * u64::from(found.len() == before);
        assert!(idle_work < MOST_WORK, "the search does not end");
    }
}

pub fn rows(graph: &Arc<TestGraph>, query: &Query) -> Result<Vec<Found>> {
    drain(graph, &mut Operator::new(graph.clone(), query)?)
}

pub fn count(graph: &Arc<TestGraph>, query: &Query) -> Result<Count> {
    let mut operator = Operator::new(graph.clone(), &query.clone().answer(Answer::Count))?;
    assert_eq!(drain(graph, &mut operator)?, []);
    Ok(operator.count())
}

/// Each path as its nodes' names, run together.
pub fn spelled(graph: &TestGraph, found: &[Found]) -> Vec<String> {
    let name = |&node: &u32| graph.names[node as usize].as_str();
    found
        .iter()
        .map(|found| found.route.nodes.iter().map(name).collect())
        .collect()
}

fn keep(graph: &TestGraph, row: &Row<'_>) -> Found {
    let (mut nodes, mut edges) = (vec![row.start()], Vec::new());
    for step in row.steps() {
        let (from, edge) = (nodes[edges.len()], &graph.edges[step.edge() as usize]);
        let walked = match step.is_forward() {
            true => (from, step.node()),
            false => (step.node(), from),
        };
        assert_eq!(
            (walked, step.label()),
            ((edge.source, edge.target), edge.label)
        );
        assert!(
            step.is_forward() || from != step.node(),
            "a self-loop is forward"
        );
        nodes.push(step.node());
        edges.push(step.edge());
    }
    if edges.is_empty() && row.end() != row.start() {
        nodes.push(row.end());
    }
    assert_eq!(nodes.last(), Some(&row.end()));
    let cost = row.cost().map(|cost| cost.to_string());
    Found {
        route: Route { nodes, edges },
        cost,
    }
}
