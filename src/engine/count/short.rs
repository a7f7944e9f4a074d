//! Counts short acyclic paths to one goal, in the manner of PathEnum (Sun and others, SIGMOD 2021).
//!
//! A search backwards from the goal finds the vertices of the product that are near enough, and each
//! one's neighbours are kept nearest first, so the viable ones are a slice. The last two steps are
//! never visited: each vertex knows its number of ways to finish in two steps, and a node that joins
//! the prefix takes itself out of those numbers. The automaton must be deterministic.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::product::Table;
use crate::language::automaton::StateId;
use crate::limits::{Array, Budget, Halt, Meter};
use crate::plan::Job;
use crate::view::{Transitions, View};
use crate::{Error, NodeId, Optimisation, Result, Step};

/// The nodes whose edges are read together.
const TOGETHER: usize = 128;
/// It gives up once its work passes this, and so much for each path counted and each edge read.
/// Dead ends can be exponentially many, and only the enumerator's oracles avoid them.
const FREE_WORK: u64 = 1 << 16;
const WORK_PER_RESULT: u64 = 32;
/// The work of one call.
const TIME_SLICE: u64 = 1 << 14;

/// One (node, state).
#[derive(Clone)]
struct Vertex {
    node: NodeId,
    state: StateId,
    /// A lower bound on the steps to the goal.
    distance: u32,
    /// Its edges to the goal.
    last_steps: u32,
    /// In `lists`: if it has last steps, its *feeders*, the vertex at the start of each edge to it.
    feeders: Range<u32>,
    /// In `lists`, once read: the vertex after each of its edges. Those that are within two steps of
    /// the goal end at `near_end`.
    children: Option<Range<u32>>,
    near_end: u32,
}

/// What the inner loop reads of a vertex.
#[derive(Clone, Copy, Default)]
struct Finishes {
    /// The ways to the goal in two steps, through a node that is not in the prefix.
    in_two_steps: u64,
    is_in_prefix: bool,
}

pub(super) enum Outcome {
    Finished,
    Paused,
    GaveUp,
}

pub(super) struct ShortPaths {
    /// Towards the goal, and back from it.
    automata: [Arc<Transitions>; 2],
    lengths: (u32, u32),
    goal: Option<NodeId>,
    /// For paths of three steps, the root. Only its children are then worth a vertex two steps from the goal.
    only_root: Option<NodeId>,
    vertices: Array<Vertex>,
    finishes: Array<Finishes>,
    /// One more than the index of each vertex.
    numbers: Table<u32>,
    lists: Array<u32>,
    /// The vertices whose feeders have been read.
    searched: usize,
    /// The nodes of the prefix, and for those from the part's last on, the vertex and children taken.
    prefix: Vec<NodeId>,
    stack: Vec<(u32, u32)>,
    /// What a saved search had taken, until the stack has been made again.
    saved: Vec<u32>,
    /// The work that it may still spend without a result.
    credit: u64,
    pub(super) edges_read: u64,
    /// The paths of the part in hand, up to the top of the stack.
    pub(super) paths: u64,
}

impl ShortPaths {
    pub(super) fn new(job: &Job, budget: &Budget) -> Option<Self> {
        job.uses(Optimisation::SummedLastSteps).then_some(())?;
        let automata = job.automata.two_sided(job.plan.is_backward).clone();
        // With fewer than 2^32 edges, no number of ways to take two steps overflows.
        let fits = automata[0].nfa.is_deterministic()
            && job.view.graph().edge_id_bound() <= u32::MAX.into();
        fits.then(|| Self {
            lengths: (job.min_length, job.longest.unwrap_or(0)),
            goal: None,
            only_root: None,
            vertices: budget.array(),
            finishes: budget.array(),
            numbers: Table::new(job.view.node_count(), budget),
            lists: budget.array(),
            searched: 0,
            prefix: Vec::new(),
            stack: Vec::new(),
            saved: Vec::new(),
            credit: FREE_WORK,
            edges_read: 0,
            paths: 0,
            automata,
        })
    }

    /// Whether it can count the paths to `goal` that begin with `steps` from `root`.
    pub(super) fn applies(&self, root: NodeId, steps: &[Step], goal: NodeId) -> bool {
        root != goal
            && steps.len() + 2 <= self.lengths.1 as usize
            && steps.iter().all(|step| step.node != goal && step.node != root)
    }

    pub(super) fn children_taken(&self) -> Vec<u32> {
        self.stack.iter().map(|frame| frame.1).chain(self.saved.iter().copied()).collect()
    }

    pub(super) fn resume_at(&mut self, children_taken: Vec<u32>, paths: u64) {
        (self.saved, self.paths) = (children_taken, paths);
    }

    pub(super) fn end_part(&mut self) {
        while let Some(node) = self.prefix.pop() {
            self.mark(node, false);
        }
        self.stack.clear();
        self.saved.clear();
        self.paths = 0;
    }

    /// Goes on counting the paths of one part, for one time slice.
    pub(super) fn count(
        &mut self,
        (root, steps, goal): (NodeId, &[Step], NodeId),
        view: &mut View,
        meter: &mut Meter,
    ) -> Result<Outcome, Halt> {
        let only_root = (self.lengths.1 == 3).then_some(root);
        if (self.goal, self.only_root) != (Some(goal), only_root) {
            (self.goal, self.only_root) = (Some(goal), only_root);
            self.numbers.reset(self.vertices.drain(..).map(|vertex| (vertex.state, vertex.node)));
            self.finishes.clear();
            self.lists.clear();
            (self.searched, self.edges_read, self.credit) = (0, 0, FREE_WORK);
            for &state in self.automata[1].clone().nfa.start() {
                self.vertex(goal, state, 0);
            }
            while self.vertices.get(self.searched).is_some_and(|next| next.distance == 0) {
                self.search_backwards(view, meter)?;
            }
            if only_root.is_some() {
                let index = self.vertex(root, self.automata[0].nfa.start()[0], 2);
                self.read_children(index, Some(2), view, meter)?;
            }
        }
        while self.search_backwards(view, meter)? {
            meter.charge(0)?;
        }
        if self.stack.is_empty() {
            self.begin(root, steps, view, meter)?;
        }
        let (began, before) = (meter.work(), self.paths);
        while !self.stack.is_empty() && meter.work() < began + TIME_SLICE {
            meter.add(1);
            let more = self.step(view, meter)?;
            match u64::try_from(more + u128::from(self.paths)) {
                Ok(paths) => self.paths = paths,
                Err(_) => return Ok(Outcome::GaveUp),
            }
        }
        let earned =
            self.credit.saturating_add((self.paths - before).saturating_mul(WORK_PER_RESULT));
        self.credit = earned.saturating_sub(meter.work() - began);
        Ok(match self.credit {
            _ if self.stack.is_empty() => Outcome::Finished,
            0 => Outcome::GaveUp,
            _ => Outcome::Paused,
        })
    }

    /// Distances up to this are exact.
    fn radius(&self) -> u32 {
        self.lengths.1.saturating_sub(2).max(2)
    }

    /// The index of a vertex, which is made at `distance` if it is new.
    #[inline(always)]
    fn vertex(&mut self, node: NodeId, state: StateId, distance: u32) -> u32 {
        let fresh = self.vertices.len() as u32;
        let index = self.numbers.index_or_insert(state, node, fresh);
        if index == fresh {
            self.vertices.push(Vertex {
                node,
                state,
                distance,
                last_steps: 0,
                feeders: 0..0,
                children: None,
                near_end: 0,
            });
            self.finishes.push(Finishes::default());
        }
        index
    }

    /// Reads the edges into the next few vertices, and says whether there were any.
    fn search_backwards(&mut self, view: &mut View, meter: &mut Meter) -> Result<bool, Halt> {
        let first = self.searched;
        let Some(&Vertex { state, distance, .. }) =
            self.vertices.get(first).filter(|next| next.distance < self.radius())
        else {
            return Ok(false);
        };
        // Feeders must lie together, so such vertices are read one at a time.
        let alike = self.vertices[first..].iter().take(if distance == 1 { 1 } else { TOGETHER });
        let nodes: Vec<NodeId> = alike
            .take_while(|next| (next.state, next.distance) == (state, distance))
            .map(|next| next.node)
            .collect();
        let (backward, goal) = (self.automata[1].clone(), self.goal);
        let is_closed = self.only_root.is_some() && distance == 1;
        let (start, ways) = (self.lists.len() as u32, u64::from(self.vertices[first].last_steps));
        for branch in backward.branches(state, view) {
            let edges_read = view.for_each_link(&nodes, &branch.scan, |links| {
                for &state in &branch.targets {
                    self.numbers.expect_lookups(state, self.edges_read);
                    for &(_, node) in links
                        .iter()
                        .filter(|link| Some(link.1) != goal && link.1 != nodes[link.0 as usize])
                    {
                        if is_closed && self.numbers.get(state, node) == 0 {
                            continue;
                        }
                        let index = self.vertex(node, state, distance + 1);
                        if distance == 0 {
                            self.vertices[index as usize].last_steps += 1;
                        } else if distance == 1 {
                            self.finishes[index as usize].in_two_steps += ways;
                            self.lists.push(index);
                        }
                    }
                }
            })?;
            self.earn(edges_read, meter)?;
        }
        self.vertices[first].feeders = start..self.lists.len() as u32;
        self.searched += nodes.len();
        Ok(true)
    }

    fn earn(&mut self, edges_read: usize, meter: &mut Meter) -> Result<()> {
        meter.add(edges_read);
        self.edges_read += edges_read as u64;
        self.credit = self.credit.saturating_add(WORK_PER_RESULT * edges_read as u64);
        let fits = self.lists.len().max(self.vertices.len()) < 1 << 31;
        if fits {
            Ok(())
        } else {
            Err(Error::invalid("the index of short paths has passed 2^31 entries"))
        }
    }

    /// The vertices after the edges of vertex `index`, nearest to the goal first.
    #[inline]
    fn children(
        &mut self,
        index: u32,
        view: &mut View,
        meter: &mut Meter,
    ) -> Result<Range<u32>, Halt> {
        match self.vertices[index as usize].children.clone() {
            Some(children) => Ok(children),
            // A child beyond the radius is of use only as a path's first step.
            None => self.read_children(
                index,
                (self.prefix.len() == 1).then_some(self.radius() + 1),
                view,
                meter,
            ),
        }
    }

    /// A child that has no vertex yet gets one at `distance`, or else is left out.
    fn read_children(
        &mut self,
        index: u32,
        distance: Option<u32>,
        view: &mut View,
        meter: &mut Meter,
    ) -> Result<Range<u32>, Halt> {
        let Vertex { node, state, .. } = self.vertices[index as usize];
        let (forward, goal, start) = (self.automata[0].clone(), self.goal, self.lists.len());
        for branch in forward.branches(state, view) {
            let edges_read = view.for_each_link(&[node], &branch.scan, |links| {
                for &(_, next) in links.iter().filter(|link| Some(link.1) != goal && link.1 != node)
                {
                    if distance.is_some() || self.numbers.get(branch.targets[0], next) != 0 {
                        let child = self.vertex(next, branch.targets[0], distance.unwrap_or(0));
                        self.lists.push(child);
                    }
                }
            })?;
            self.earn(edges_read, meter)?;
        }
        let rank = |&child: &u32| self.vertices[child as usize].distance.max(2);
        self.lists[start..].sort_by_key(rank);
        let near_end =
            (start + self.lists[start..].partition_point(|child| rank(child) == 2)) as u32;
        let children = start as u32..self.lists.len() as u32;
        let vertex = &mut self.vertices[index as usize];
        (vertex.children, vertex.near_end) = (Some(children.clone()), near_end);
        Ok(children)
    }

    /// Takes `node` into the prefix or out of it, and returns the work.
    #[inline]
    fn mark(&mut self, node: NodeId, is_in_prefix: bool) -> usize {
        let mut work = 0;
        for state in self.automata[0].nfa.states() {
            let Some(index) = self.numbers.get(state, node).checked_sub(1) else {
                continue;
            };
            let Vertex { last_steps, ref feeders, .. } = self.vertices[index as usize];
            let change =
                if is_in_prefix { u64::from(last_steps).wrapping_neg() } else { last_steps.into() };
            let finishes = &mut self.finishes[..];
            finishes[index as usize].is_in_prefix = is_in_prefix;
            for &feeder in &self.lists[feeders.start as usize..feeders.end as usize] {
                let ways = &mut finishes[feeder as usize].in_two_steps;
                *ways = ways.wrapping_add(change);
            }
            work += feeders.len();
        }
        work
    }

    /// Goes on to vertex `index`, and gives the paths that end two steps after it.
    #[inline]
    fn push(&mut self, index: u32, meter: &mut Meter) -> u64 {
        let node = self.vertices[index as usize].node;
        self.prefix.push(node);
        meter.add(self.mark(node, true));
        self.stack.push((index, 0));
        let is_long_enough = self.prefix.len() + 1 >= self.lengths.0 as usize;
        if is_long_enough { self.finishes[index as usize].in_two_steps } else { 0 }
    }

    fn begin(
        &mut self,
        root: NodeId,
        steps: &[Step],
        view: &mut View,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (forward, mut node) = (self.automata[0].clone(), root);
        let mut state = forward.nfa.start()[0];
        for &step in steps {
            state = forward
                .targets(view, (node, state), step)
                .next()
                .ok_or_else(Error::damaged_state)?;
            self.prefix.push(node);
            meter.add(self.mark(std::mem::replace(&mut node, step.node), true));
        }
        let index = self.vertex(node, state, self.radius() + 1);
        // Its children may have been read for a longer prefix, without those beyond the radius.
        self.vertices[index as usize]
            .children
            .take_if(|_| steps.is_empty() && self.only_root.is_none());
        let is_long_enough = steps.len() + 1 >= self.lengths.0 as usize;
        let last_steps = if is_long_enough { self.vertices[index as usize].last_steps } else { 0 };
        let own = u64::from(last_steps) + self.push(index, meter);
        let saved = std::mem::take(&mut self.saved);
        self.paths = if saved.is_empty() { own } else { self.paths };
        for (depth, &taken) in saved.iter().enumerate() {
            self.stack[depth].1 = taken;
            if depth + 1 < saved.len() {
                let children = self.children(self.stack[depth].0, view, meter)?;
                let place = children
                    .into_iter()
                    .nth((taken as usize).wrapping_sub(1))
                    .ok_or_else(Error::damaged_state)?;
                self.push(self.lists[place as usize], meter);
            }
        }
        Ok(())
    }

    /// Takes the next child of the prefix's last vertex, or all of them, and gives the paths found.
    #[inline]
    fn step(&mut self, view: &mut View, meter: &mut Meter) -> Result<u128, Halt> {
        let (index, taken) = self.stack[self.stack.len() - 1];
        // The steps that a path may take after its next one.
        let left = self.lengths.1.saturating_sub(self.prefix.len() as u32);
        let mut more = 0;
        if left >= 2 {
            let children = self.children(index, view, meter)?;
            let next = self.lists[..children.end as usize]
                .get(children.start as usize + taken as usize)
                .copied();
            if left == 2 {
                let near = &self.lists
                    [children.start as usize..self.vertices[index as usize].near_end as usize];
                let finishes = near.iter().map(|&child| self.finishes[child as usize]);
                more = finishes
                    .map(|child| u128::from(child.in_two_steps * u64::from(!child.is_in_prefix)))
                    .sum();
                more *= u128::from(self.lengths.0 <= self.lengths.1);
                meter.add(near.len());
            } else if let Some(child) =
                next.filter(|&child| self.vertices[child as usize].distance <= left)
            {
                let top = self.stack.len() - 1;
                self.stack[top].1 += 1;
                if !self.prefix.contains(&self.vertices[child as usize].node) {
                    more = self.push(child, meter).into();
                }
                return Ok(more);
            }
        }
        self.stack.pop();
        if let Some(node) = self.prefix.pop() {
            meter.add(self.mark(node, false));
        }
        Ok(more)
    }
}
