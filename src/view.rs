//! The part of a graph that a query may touch, read as steps.
//!
//! Avoided nodes and conditions are applied here, so nothing above this knows of them.

use std::sync::Arc;

use roaring::{RoaringBitmap, RoaringTreemap};

use crate::automaton::{Alphabet, Language, Letter};
use crate::condition::Filter;
use crate::meter::{Halt, Meter, Stops};
use crate::{Direction, Edge, EdgeId, Graph, LabelId, NodeId, Result, Step};

/// The most nodes that are passed over with no chance to stop.
const MOST_SKIPPED: NodeId = 256;

/// The labels wanted in one direction.
#[derive(Clone, Debug)]
enum Labels {
    Only(Vec<LabelId>),
    AllBut(Vec<LabelId>),
}

impl Labels {
    fn contains(&self, label: LabelId) -> bool {
        match self {
            Self::Only(labels) => labels.binary_search(&label).is_ok(),
            Self::AllBut(labels) => labels.binary_search(&label).is_err(),
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Only(labels) if labels.is_empty())
    }
}

/// Which steps to read at a node. Make it once for a set of letters and use it at many nodes.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    forward: Labels,
    backward: Labels,
}

impl Scan {
    /// The steps that spell one of `letters`. To read the steps that *arrive* at a node, flip
    /// each letter (`letter ^ 1`) and turn the results with [`Step::reversed`].
    pub(crate) fn of(alphabet: &Alphabet, letters: impl IntoIterator<Item = Letter>) -> Self {
        let mut letters: Vec<Letter> = letters.into_iter().collect();
        letters.sort_unstable();
        letters.dedup();
        let side = |backward: u32| {
            let classes = letters.iter().filter(|&l| l & 1 == backward).map(|l| l / 2);
            let classes: Vec<u32> = classes.collect();
            let labels_of = |classes: &mut dyn Iterator<Item = u32>| {
                let mut labels: Vec<LabelId> =
                    classes.filter_map(|c| alphabet.labels_of(c)).flatten().copied().collect();
                labels.sort_unstable();
                labels
            };
            if classes.iter().all(|&class| alphabet.labels_of(class).is_some()) {
                return Labels::Only(labels_of(&mut classes.iter().copied()));
            }
            let unwanted = |class: &u32| classes.binary_search(class).is_err();
            Labels::AllBut(labels_of(&mut (0..alphabet.class_count()).filter(unwanted)))
        };
        Self { forward: side(0), backward: side(1) }
    }

    fn directions(&self) -> impl Iterator<Item = Direction> {
        let sides = [(Direction::Outgoing, &self.forward), (Direction::Incoming, &self.backward)];
        sides.into_iter().filter(|(_, labels)| !labels.is_empty()).map(|(direction, _)| direction)
    }

    pub(crate) fn memory(&self) -> usize {
        let size = |(Labels::Only(labels) | Labels::AllBut(labels)): &Labels| 4 * labels.capacity();
        size(&self.forward) + size(&self.backward)
    }
}

/// What a query rules out, apart from labels.
#[derive(Clone, Default)]
pub(crate) struct Restrictions {
    pub(crate) avoided: RoaringBitmap,
    pub(crate) only_nodes: Option<Arc<RoaringBitmap>>,
    pub(crate) only_edges: Option<Arc<RoaringTreemap>>,
    pub(crate) node_filter: Option<Filter>,
    pub(crate) edge_filter: Option<Filter>,
    /// No acyclic path has a self-loop, and distances are sharper without them.
    pub(crate) no_loops: bool,
}

/// A graph under a query's restrictions. Each thread has its own.
#[derive(Clone)]
pub(crate) struct View {
    graph: Arc<dyn Graph>,
    language: Arc<Language>,
    restrictions: Restrictions,
    restricted: bool,
    node_count: NodeId,
    label_count: LabelId,
    edge_id_bound: EdgeId,
    buffer: Vec<Edge>,
    /// Whether the graph has failed a read, which may have left a search halfway through a step.
    pub(crate) has_failed: bool,
    /// What ends a pass over the whole graph.
    pub(crate) stops: Stops,
}

impl View {
    pub(crate) fn new(
        graph: Arc<dyn Graph>,
        language: Arc<Language>,
        restrictions: Restrictions,
    ) -> Self {
        let restricted = !restrictions.avoided.is_empty()
            || restrictions.only_nodes.is_some()
            || restrictions.only_edges.is_some()
            || restrictions.node_filter.is_some()
            || restrictions.edge_filter.is_some();
        let (node_count, label_count) = (graph.node_count(), graph.label_count());
        Self {
            edge_id_bound: graph.edge_id_bound(),
            graph,
            language,
            restrictions,
            restricted,
            node_count,
            label_count,
            buffer: vec![],
            has_failed: false,
            stops: Stops::default(),
        }
    }

    pub(crate) fn graph(&self) -> &Arc<dyn Graph> {
        &self.graph
    }

    pub(crate) fn node_count(&self) -> NodeId {
        self.node_count
    }

    /// Whether the node, label and edge id of `step` are within the graph's bounds.
    #[inline]
    pub(crate) fn is_in_range(&self, step: Step) -> bool {
        step.node < self.node_count
            && step.label < self.label_count
            && step.edge() < self.edge_id_bound
    }

    /// The language as it is searched, which may be the query's reversed.
    pub(crate) fn language(&self) -> &Arc<Language> {
        &self.language
    }

    /// The letter of `step`. A self-loop spells this one and `letter ^ 1` alike.
    #[inline]
    pub(crate) fn letter(&self, step: Step) -> Letter {
        self.language.alphabet.class_of(step.label) * 2 + u32::from(!step.is_forward())
    }

    #[inline]
    pub(crate) fn allows_node(&mut self, node: NodeId) -> Result<bool> {
        if !self.restricted {
            return Ok(true);
        }
        let Restrictions { avoided, only_nodes, node_filter, .. } = &mut self.restrictions;
        if avoided.contains(node) || only_nodes.as_ref().is_some_and(|only| !only.contains(node)) {
            return Ok(false);
        }
        node_filter.as_mut().map_or(Ok(true), |filter| filter.allows(&*self.graph, node.into()))
    }

    fn allows_edge(&mut self, edge: EdgeId) -> Result<bool> {
        let Restrictions { only_edges, edge_filter, .. } = &mut self.restrictions;
        if only_edges.as_ref().is_some_and(|only| !only.contains(edge)) {
            return Ok(false);
        }
        edge_filter.as_mut().map_or(Ok(true), |filter| filter.allows(&*self.graph, edge))
    }

    /// Replaces `out` by the allowed steps from `node` that `scan` asks for, each once.
    pub(crate) fn steps(
        &mut self,
        node: NodeId,
        scan: &Scan,
        out: &mut Vec<Step>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let scanned = self.read(node, scan, out)?;
        meter.charge(scanned)
    }

    /// As [`steps`](Self::steps), for callers that cannot stop: returns the work done.
    #[inline(always)]
    pub(crate) fn read(&mut self, node: NodeId, scan: &Scan, out: &mut Vec<Step>) -> Result<usize> {
        out.clear();
        let mut scanned = 0;
        if !scan.forward.is_empty() {
            scanned += self.read_side(node, Direction::Outgoing, scan, out)?;
        }
        if !scan.backward.is_empty() {
            scanned += self.read_side(node, Direction::Incoming, scan, out)?;
        }
        if self.restricted {
            self.restrict(out)?;
        }
        Ok(scanned.max(1))
    }

    #[inline(always)]
    fn read_side(
        &mut self,
        node: NodeId,
        direction: Direction,
        scan: &Scan,
        out: &mut Vec<Step>,
    ) -> Result<usize> {
        let forward = direction == Direction::Outgoing;
        let (only, unwanted) = match if forward { &scan.forward } else { &scan.backward } {
            Labels::Only(labels) => (Some(labels.as_slice()), &[][..]),
            Labels::AllBut(labels) => (None, labels.as_slice()),
        };
        self.buffer.clear();
        let read = self.graph.edges(node, direction, only, &mut self.buffer);
        read.inspect_err(|_| self.has_failed = true)?;
        for &edge in &self.buffer {
            if edge.neighbour >= self.node_count || edge.label >= self.label_count {
                return Err(out_of_range(edge));
            }
            let is_loop = edge.neighbour == node;
            let was_read = || !forward && scan.forward.contains(edge.label);
            let is_hidden = is_loop && (self.restrictions.no_loops || was_read());
            if !is_hidden && (unwanted.is_empty() || unwanted.binary_search(&edge.label).is_err()) {
                out.push(Step::along(edge, forward || is_loop));
            }
        }
        Ok(self.buffer.len())
    }

    fn restrict(&mut self, steps: &mut Vec<Step>) -> Result<()> {
        let mut kept = 0;
        for index in 0..steps.len() {
            let step = steps[index];
            if self.allows_edge(step.edge())? && self.allows_node(step.node)? {
                steps[kept] = step;
                kept += 1;
            }
        }
        steps.truncate(kept);
        Ok(())
    }

    /// Roughly the work of reading `scan` at `node`.
    pub(crate) fn degree(&self, node: NodeId, scan: &Scan) -> u64 {
        let degrees = scan.directions().map(|direction| self.graph.degree(node, direction));
        degrees.fold(0, u64::saturating_add)
    }

    /// Hints that `scan` is about to be read at `nodes`.
    pub(crate) fn prefetch(&self, nodes: &[NodeId], scan: &Scan) {
        scan.directions().for_each(|direction| self.graph.prefetch(nodes, direction));
    }

    /// Passes over some nodes, from `first` on, at which `scan` reads nothing. Returns the node
    /// after them and the work done.
    pub(crate) fn skip_bare(&self, first: NodeId, scan: &Scan) -> (NodeId, usize) {
        let (direction, labels) = match (&scan.forward, &scan.backward) {
            (Labels::Only(labels), other) if other.is_empty() => (Direction::Outgoing, labels),
            (other, Labels::Only(labels)) if other.is_empty() => (Direction::Incoming, labels),
            _ => return (first, 0),
        };
        let end = first.saturating_add(MOST_SKIPPED).min(self.node_count).max(first);
        let next = self.graph.first_with_label(first..end, direction, labels).clamp(first, end);
        (next, (next - first) as usize)
    }

    /// Visits every edge that the language's labels and the restrictions allow, with its source.
    pub(crate) fn for_each_edge(
        &mut self,
        mut visit: impl FnMut(NodeId, Step) -> Result<()>,
    ) -> Result<()> {
        let Language { alphabet, nfa, .. } = &*self.language;
        let moves = (0..nfa.state_count() as u32).flat_map(|state| nfa.moves(state));
        let scan = Scan::of(alphabet, moves.map(|&(letter, _)| letter & !1));
        let mut whole = self.clone();
        whole.restrictions.no_loops = false;
        let mut steps = Vec::new();
        for node in 0..self.node_count {
            if node % 1024 == 0 {
                self.stops.check()?;
            }
            if whole.allows_node(node)? {
                whole.read(node, &scan, &mut steps)?;
                steps.iter().try_for_each(|&step| visit(node, step))?;
            }
        }
        Ok(())
    }

    pub(crate) fn memory(&self) -> usize {
        let filters = [&self.restrictions.node_filter, &self.restrictions.edge_filter];
        let filters: usize = filters.into_iter().flatten().map(Filter::memory).sum();
        filters + self.buffer.capacity() * size_of::<Edge>()
    }
}

#[cold]
fn out_of_range(edge: Edge) -> crate::Error {
    let message = format!("the graph's edge {} names a node or label that it lacks", edge.id);
    crate::Error::new(crate::ErrorKind::Corrupt, message)
}
