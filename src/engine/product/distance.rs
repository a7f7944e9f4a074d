//! How far each (node, state) is from a goal by walks: a lower bound for every mode.
//!
//! A ball grows backwards from the goals, as far as its owner lets it. Inside it distances are
//! exact, and everything outside is at least its radius away.

use std::sync::Arc;

use super::exclusion::Exclusion;
use super::fifo::Fifo;
use super::heap::Heap;
use super::metric::Metric;
use super::table::Table;
use crate::language::automaton::StateId;
use crate::limits::{Array, Budget, Halt, MOST_CACHED, Meter};
use crate::plan::{Destination, Goals};
use crate::view::{MOST_EDGES_KEPT, TOGETHER, Transitions, View};
use crate::{NodeId, Result, Step};

/// With this much work allowed, asking for a node's degree first is not worth its cost.
const AMPLE_WORK: u64 = 1 << 15;
/// The work between two looks at the clock and the memory.
const CHECK_INTERVAL: u64 = 256;

/// How far a ball may grow, in work counted since it was empty.
#[derive(Clone, Copy)]
pub(crate) struct GrowthLimit {
    /// It returns here, to be called again.
    pub(crate) pause: u64,
    /// It does not begin to read a node that would take it far past this.
    pub(crate) total: u64,
}

pub(crate) struct Distance<M> {
    /// The automaton, reversed.
    backward: Arc<Transitions>,
    pub(crate) destination: Destination,
    /// No path measures more.
    length_limit: M,
    budget: Budget,
    /// Complements, so that the table's zero means "not seen".
    table: Table<M>,
    /// The frontier: first the goals from this one on, then `fifo` or, with weights, `heap`.
    next_goal: Option<NodeId>,
    fifo: Fifo<(NodeId, StateId)>,
    heap: Heap<(M, NodeId, StateId)>,
    /// How many of `fifo`, from its front, are at one distance, and that distance.
    layer: (usize, M),
    radius: M,
    spent: u64,
    /// If wanted: the nodes, other than goals, from which a walk matches, nearest first.
    pub(crate) starts: Option<Array<NodeId>>,
    is_in_starts: Table<bool>,
    nodes: Vec<NodeId>,
    steps: Array<(usize, Step)>,
}

impl<M: Metric> Distance<M> {
    pub(crate) fn new(
        backward: Arc<Transitions>,
        view: &View,
        length_limit: M,
        budget: &Budget,
    ) -> Self {
        Self {
            backward,
            destination: Destination { goals: Goals::Any, terminal: None },
            length_limit,
            budget: budget.clone(),
            table: Table::new(view.node_count(), budget),
            next_goal: None,
            fifo: Fifo::new(),
            heap: Heap::new(budget),
            layer: (0, M::ZERO),
            radius: M::NEVER,
            spent: 0,
            starts: None,
            is_in_starts: Table::new(view.node_count(), budget),
            nodes: Vec::new(),
            steps: budget.array(),
        }
    }

    /// A second, empty ball round the same goals.
    pub(crate) fn sibling(&self, view: &View) -> Self {
        let mut sibling = Self::new(self.backward.clone(), view, self.length_limit, &self.budget);
        sibling.aim(self.destination.clone(), false);
        sibling
    }

    /// Starts again, with an empty ball round `destination`.
    pub(crate) fn aim(&mut self, destination: Destination, list_starts: bool) {
        self.destination = destination;
        self.table.clear();
        self.is_in_starts.clear();
        self.heap.clear();
        (self.fifo, self.layer, self.spent) = (Fifo::new(), (0, M::ZERO), 0);
        self.starts = list_starts.then(|| self.budget.array());
        let all_accept = self.backward.depths.iter().all(|&letters| letters == 0);
        let is_trivial = all_accept && self.destination.goals == Goals::Any;
        self.next_goal = (!is_trivial).then_some(0);
        self.radius = if is_trivial { M::NEVER } else { M::hops(1) };
    }

    /// At most the measure of any walk from here to a goal, and zero only at a goal.
    #[inline(always)]
    pub(crate) fn bound(&self, node: NodeId, state: StateId) -> M {
        let letters = self.backward.depths[state as usize];
        if letters == 0 && self.destination.goals.contains(node) {
            M::ZERO
        } else if self.destination.terminal == Some(node) {
            M::NEVER
        } else {
            (!self.table.get(state, node)).min(self.radius).max(M::hops(letters))
        }
    }

    /// Bounds below this are exact.
    pub(crate) fn radius(&self) -> M {
        self.radius
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.radius == M::NEVER
    }

    /// The work that has gone into the ball.
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether it is as large as is reasonable for bounds that only save time.
    pub(crate) fn is_too_large(&self) -> bool {
        self.budget.is_tight() || self.table.size() > MOST_CACHED.max(self.budget.limit())
    }

    pub(crate) fn automaton_memory(&self) -> usize {
        self.backward.memory()
    }

    /// Grows the ball by walks that avoid `used`. Returns false if it has only paused.
    pub(crate) fn grow(
        &mut self,
        view: &mut View,
        used: Option<&Exclusion>,
        GrowthLimit { pause, total }: GrowthLimit,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let backward = self.backward.clone();
        let mut next_check = self.spent;
        while !self.is_complete() && self.spent < total.min(pause) {
            if self.spent >= next_check {
                meter.charge(0)?;
                next_check = self.spent + CHECK_INTERVAL;
            }
            let Some((distance, node, state)) = self.nearest(view) else {
                self.radius = M::NEVER;
                break;
            };
            debug_assert!(distance.plus(M::hops(1)) >= self.radius, "the ball shrank");
            self.radius = distance.plus(M::hops(1));
            let states = state.as_ref().map_or(backward.nfa.start(), std::slice::from_ref);
            if total < AMPLE_WORK {
                let degree = |&q: &StateId| view.degree(node, &backward.exits(q, view).scan);
                if states.iter().map(degree).any(|degree| degree > total - self.spent) {
                    return Ok(true);
                }
            }
            self.nodes.clear();
            self.nodes.push(node);
            let work = match state {
                Some(state) => {
                    if total >= AMPLE_WORK {
                        self.add_followers(state);
                    }
                    let (read, work) = self.expand(&backward, view, used, (distance, state))?;
                    self.pass(read, node, state);
                    work
                }
                None => {
                    self.next_goal = node.checked_add(1);
                    let mut work = self.skip_goals(view);
                    let is_used = used.is_some_and(|used| used.contains_node(node));
                    if !is_used && view.allows_node(node)? {
                        for &state in states {
                            work += self.expand(&backward, view, used, (distance, state))?.1;
                        }
                    }
                    work
                }
            };
            meter.add(work.max(1));
            self.spent += work.max(1) as u64;
        }
        Ok(self.is_complete() || self.spent >= total)
    }

    /// Where every node is a goal, passes over some that no last step reaches. Returns the work.
    fn skip_goals(&mut self, view: &View) -> usize {
        let (Goals::Any, Some(first), &[accepting]) =
            (&self.destination.goals, self.next_goal, self.backward.nfa.start())
        else {
            return 0;
        };
        let (next, work) = view.skip_stepless(first, &self.backward.exits(accepting, view).scan);
        self.next_goal = Some(next);
        work
    }

    /// Adds to `nodes` those that follow the first in the queue, at its distance and `state`.
    #[inline(always)]
    fn add_followers(&mut self, state: StateId) {
        let front = self.fifo.front();
        let next = front.get(1..self.layer.0.min(TOGETHER).min(front.len())).unwrap_or_default();
        let alike = next.partition_point(|member| member.1 == state);
        self.nodes.extend(next[..alike].iter().map(|member| member.0));
    }

    /// The frontier's nearest member. A goal stands for all its accepting states.
    #[inline(always)]
    fn nearest(&mut self, view: &View) -> Option<(M, NodeId, Option<StateId>)> {
        if let Some(from) = self.next_goal {
            self.next_goal = self.destination.goals.first_from(from, view.node_count());
            if let Some(goal) = self.next_goal {
                return Some((M::ZERO, goal, None));
            }
        }
        while M::WEIGHTED
            && let Some((distance, node, state)) = self.heap.peek()
        {
            if distance == !self.table.get(state, node) {
                return Some((distance, node, Some(state)));
            }
            self.heap.pop();
        }
        if self.layer.0 == 0 {
            self.layer = (self.fifo.len(), self.layer.1.plus(M::hops(1)));
            // Nodes can be read together only at one state.
            self.fifo.group_by(|&(_, state)| state, |&(node, state)| (state, node));
        }
        let (&(node, state), distance) = (self.fifo.front().first()?, self.layer.1);
        (distance < self.length_limit).then_some((distance, node, Some(state)))
    }

    /// Takes `count` members off the frontier, the first of which is (`node`, `state`).
    #[inline(always)]
    fn pass(&mut self, count: usize, node: NodeId, state: StateId) {
        if M::WEIGHTED {
            // All that was pushed meanwhile is farther.
            self.heap.pop();
            self.settle(node, state);
        } else {
            self.fifo.discard(count);
            self.layer.0 -= count;
        }
    }

    /// Offers a distance to all that reach, in one step, `state` at one or more of `nodes`, from
    /// the first on. Returns the number of those, and the work.
    #[inline(always)]
    fn expand(
        &mut self,
        backward: &Transitions,
        view: &mut View,
        used: Option<&Exclusion>,
        (distance, state): (M, StateId),
    ) -> Result<(usize, usize)> {
        let exits = backward.exits(state, view);
        let least = distance.plus(M::hops(1));
        // Read backwards, `a*` leads to one state and `a+` to two.
        let known = match exits.targets.as_deref() {
            Some([one]) => [one, one].map(|&before| self.table.array(before)),
            Some([one, other]) => [one, other].map(|&before| self.table.array(before)),
            _ => [&[][..]; 2],
        };
        let gains = |row: &[M], node| row.get(node as usize).is_none_or(|&known| least < !known);
        let may_gain = |node: NodeId| gains(known[0], node) | gains(known[1], node);
        let read = view.read_many(&self.nodes, &exits.scan, may_gain, &mut self.steps)?;
        let terminal = self.destination.terminal;
        for position in 0..self.steps.len() {
            let (index, step) = self.steps[position];
            if terminal == Some(step.node) || used.is_some_and(|used| used.blocks(step)) {
                continue;
            }
            let farther = distance.plus(M::step(M::price_of(
                view,
                step.node,
                step.reversed(self.nodes[index]),
            )?));
            match &exits.targets {
                Some(states) => {
                    for &before in states {
                        self.relax(step.node, before, farther);
                    }
                }
                None => {
                    for before in backward.targets(view, (self.nodes[index], state), step) {
                        self.relax(step.node, before, farther);
                    }
                }
            }
        }
        if self.steps.capacity() > MOST_EDGES_KEPT {
            self.steps = self.budget.array();
        }
        Ok(read)
    }

    #[inline(always)]
    fn relax(&mut self, node: NodeId, state: StateId, distance: M) {
        let is_goal =
            || self.backward.depths[state as usize] == 0 && self.destination.goals.contains(node);
        if distance >= !self.table.get(state, node) || is_goal() {
            return;
        }
        self.table.set(state, node, !distance);
        if M::WEIGHTED {
            self.heap.push((distance, node, state));
        } else {
            self.settle(node, state);
            if !self.backward.nfa.moves(state).is_empty() {
                self.fifo.push((node, state), &self.budget);
            }
        }
    }

    /// Notes that the distance of (`node`, `state`) is final.
    #[inline(always)]
    fn settle(&mut self, node: NodeId, state: StateId) {
        if let Some(starts) = &mut self.starts
            && self.backward.nfa.is_accepting(state)
            && !self.destination.goals.contains(node)
            && !self.is_in_starts.get(0, node)
        {
            if self.backward.accepting_states > 1 {
                self.is_in_starts.set(0, node, true);
            }
            starts.push(node);
        }
    }
}
