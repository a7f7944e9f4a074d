//! Drives the operator as a host would, and checks each row against the graph as it comes.

use std::sync::Arc;
use std::time::Duration;

use cairn::{Answer, Batch, Count, Operator, Progress, Query, Result, Row};

use super::brute::Route;
use super::graph::TestGraph;

/// A row, kept. That of `Answer::Endpoints` has no edge, and one node or two.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Found {
    pub route: Route,
    pub cost: Option<String>,
}

/// Far more than any test needs: a search that spins fails, and does not hang.
pub const PATIENCE: Duration = Duration::from_secs(60);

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
    assert!(batch.len() <= rows, "{} rows in a batch of {rows}", batch.len());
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
    operator.set_timeout(Some(PATIENCE));
    while pull(graph, operator, 1000, 1 << 20, &mut found)? {}
    Ok(found)
}

/// An operator that knows only what `operator` saves.
pub fn reloaded(operator: &mut Operator) -> Operator {
    let mut bytes = Vec::new();
    operator.save(&mut bytes).unwrap();
    Operator::restore(operator.graph().clone(), &mut &bytes[..]).unwrap()
}

pub fn rows(graph: &Arc<TestGraph>, query: &Query) -> Result<Vec<Found>> {
    drain(graph, &mut Operator::new(graph.clone(), query)?)
}

pub fn count(graph: &Arc<TestGraph>, query: &Query) -> Result<Count> {
    let mut operator = Operator::new(graph.clone(), &query.clone().answer(Answer::Count))?;
    assert_eq!(drain(graph, &mut operator)?, []);
    Ok(operator.count())
}

/// Each path as its nodes' names, run together, and its cost after a colon.
pub fn spelled(graph: &TestGraph, found: &[Found]) -> Vec<String> {
    let spell = |Found { route, cost }: &Found| {
        let names = route.nodes.iter().map(|&node| &*graph.names[node as usize]);
        names.chain(cost.iter().flat_map(|cost| [":", cost])).collect()
    };
    found.iter().map(spell).collect()
}

fn keep(graph: &TestGraph, row: &Row<'_>) -> Found {
    let (mut nodes, mut edges) = (vec![row.start()], Vec::new());
    for step in row.steps() {
        let (from, edge) = (nodes[edges.len()], &graph.edges[step.edge() as usize]);
        let walked = match step.is_forward() {
            true => (from, step.node()),
            false => (step.node(), from),
        };
        assert_eq!((walked, step.label()), ((edge.source, edge.target), edge.label));
        assert!(step.is_forward() || from != step.node(), "a self-loop is forward");
        nodes.push(step.node());
        edges.push(step.edge());
    }
    if edges.is_empty() && row.end() != row.start() {
        nodes.push(row.end());
    }
    assert_eq!(nodes.last(), Some(&row.end()));
    let cost = row.cost().map(|cost| cost.to_string());
    Found { route: Route { nodes, edges }, cost }
}
