//! A tree of shortest walks in the product: breadth first or, with weights, by Dijkstra's algorithm.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Arrival, Found, Search, Turn};
use crate::engine::product::{Heap, Metric, Table};
use crate::language::automaton::StateId;
use crate::limits::{Array, Budget, Halt, Meter};
use crate::plan::{Ends, Goals, Job, Pairing};
use crate::view::{Transitions, View};
use crate::{Mode, NodeId, Result, Step};

/// The parent of a seed.
const NONE: u32 = u32::MAX;
/// Marks a visit whose walk is final.
const TAKEN: u32 = 1 << 31;
/// Room for so many visits spares a short search the time of growing it.
const FIRST_VISITS: usize = 256;
/// The work of one call.
pub(super) const TIME_SLICE: u64 = 1 << 10;

/// The best walk so far to one (node, state).
#[derive(Clone, Copy)]
pub(super) struct Visit<M> {
    /// The last step. A seed has only its node.
    pub(super) step: Step,
    pub(super) state: StateId,
    parent: u32,
    pub(super) measure: M,
}

/// A visit's measure and index. They are compared with no branch, as none could be predicted.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Waiting<M>(M, u32);

impl<M: Metric> Ord for Waiting<M> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0, self.1).cmp(&(other.0, other.1))
    }
}

impl<M: Metric> PartialOrd for Waiting<M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline(always)]
    fn lt(&self, other: &Self) -> bool {
        self.0.into() < other.0.into().wrapping_add(u128::from(self.1 < other.1))
    }
}

pub(super) struct Tree<M> {
    pub(super) automaton: Arc<Transitions>,
    /// Whether it grows from the goals, and so walks each step the other way.
    is_reversed: bool,
    pub(super) visits: Array<Visit<M>>,
    /// One more than the index of each visit, and with weights [`TAKEN`].
    numbers: Table<u32>,
    /// Without weights the visits are their own queue, of which so many have been taken.
    taken: usize,
    heap: Heap<Waiting<M>>,
    /// A node that no walk passes through.
    terminal: Option<NodeId>,
    length_limit: M,
    steps: Array<Step>,
}

impl<M: Metric> Tree<M> {
    pub(super) fn new(
        automaton: &Arc<Transitions>,
        is_reversed: bool,
        job: &Job,
        budget: &Budget,
    ) -> Self {
        Self {
            automaton: automaton.clone(),
            is_reversed,
            visits: budget.array(),
            numbers: Table::new(job.view.node_count(), budget),
            taken: 0,
            heap: Heap::new(budget),
            terminal: None,
            length_limit: M::limit(job.longest),
            steps: budget.array(),
        }
    }

    pub(super) fn clear(&mut self, terminal: Option<NodeId>) {
        self.numbers.reset(self.visits.drain(..).map(|visit| (visit.state, visit.step.node)));
        self.heap.clear();
        self.visits.reserve(FIRST_VISITS);
        (self.taken, self.terminal) = (0, terminal);
    }

    /// Lets walks begin at `node`.
    pub(super) fn seed(&mut self, node: NodeId) {
        for index in 0..self.automaton.nfa.start().len() {
            let (step, state) =
                (Step { node, ..Step::default() }, self.automaton.nfa.start()[index]);
            self.offer(Visit { step, state, parent: NONE, measure: M::ZERO });
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, node: NodeId, state: StateId) -> Option<u32> {
        (self.numbers.get(state, node) & !TAKEN).checked_sub(1)
    }

    /// Keeps `visit` if it is the best so far, and then gives its index.
    #[inline(always)]
    fn offer(&mut self, visit: Visit<M>) -> Option<u32> {
        let fresh = self.visits.len() as u32;
        let index = self.numbers.index_or_insert(visit.state, visit.step.node, fresh);
        if index == fresh {
            self.visits.push(visit);
        } else if M::WEIGHTED && visit.measure < self.visits[index as usize].measure {
            self.visits[index as usize] = visit;
        } else {
            return None;
        }
        if M::WEIGHTED {
            self.heap.push(Waiting(visit.measure, index));
        }
        Some(index)
    }

    /// The nearest visit that has not been taken. Its walk is a shortest one.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> Option<(u32, M)> {
        if !M::WEIGHTED {
            return self.visits.get(self.taken).map(|visit| (self.taken as u32, visit.measure));
        }
        loop {
            let Waiting(measure, index) = self.heap.peek()?;
            if self.visits[index as usize].measure == measure {
                return Some((index, measure));
            }
            self.heap.pop();
        }
    }

    /// The visits that have not been taken.
    pub(super) fn waiting(&self) -> usize {
        self.visits.len() - self.taken
    }

    /// Takes the visit that [`peek`](Self::peek) gave, and offers its steps. `improved` is given the
    /// index and the visit of each that is kept, and ends the whole search by returning true.
    #[inline(always)]
    pub(super) fn expand(
        &mut self,
        index: u32,
        automaton: &Transitions,
        view: &mut View,
        meter: &mut Meter,
        mut improved: impl FnMut(u32, &Visit<M>) -> bool,
    ) -> Result<()> {
        let Visit { step: Step { node, .. }, state, parent, measure } = self.visits[index as usize];
        self.taken += 1;
        if M::WEIGHTED {
            self.heap.pop();
            self.numbers.set(state, node, TAKEN | (index + 1));
        }
        if measure >= self.length_limit || parent != NONE && self.terminal == Some(node) {
            return Ok(());
        }
        for branch in automaton.branches(state, view) {
            meter.add(view.read(node, &branch.scan, &mut self.steps)?);
            if self.visits.len() + self.steps.len() * branch.targets.len() >= TAKEN as usize {
                return Err(Halt::Memory("the tree of shortest walks").into());
            }
            for &state in &branch.targets {
                for place in 0..self.steps.len() {
                    let step = self.steps[place];
                    if M::WEIGHTED && self.numbers.get(state, step.node) & TAKEN != 0 {
                        continue;
                    }
                    let (from, walked) = if self.is_reversed {
                        (step.node, step.reversed(node))
                    } else {
                        (node, step)
                    };
                    let measure = measure.plus(M::step(M::price_of(view, from, walked)?));
                    let visit = Visit { step, state, parent: index, measure };
                    if self.offer(visit).is_some_and(|kept| improved(kept, &visit)) {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    /// The steps of the walk to visit `index`, last first, each with the node that it leaves.
    pub(super) fn steps_back(&self, mut index: u32) -> impl Iterator<Item = (NodeId, Step)> {
        std::iter::from_fn(move || {
            let visit = &self.visits[index as usize];
            index = visit.parent;
            Some((self.visits.get(index as usize)?.step.node, visit.step))
        })
    }
}

/// A tree from one goal, or from all of them for each root's nearest.
pub(super) struct TreeSearch<M> {
    tree: Tree<M>,
    roots: Goals,
    all_goals: Option<Ends>,
    mode: Mode,
    /// Whether every shortest walk between different nodes is valid.
    is_exact: bool,
    /// What is known of each node, unless the tree itself says it all.
    marks: Option<Table<u8>>,
    /// For each visit, whether all the nodes of its walk were first reached by that walk.
    is_first: Array<bool>,
    length: u32,
}

const REACHED: u8 = 1;
const REPORTED: u8 = 2;

impl<M: Metric> TreeSearch<M> {
    pub(super) fn new(job: &Job, budget: &Budget) -> Self {
        let automaton = job.automata.transitions(!job.plan.is_backward);
        let is_exact = job.mode == Mode::Walk || job.automata.is_downward_closed();
        let needs_marks = !is_exact || automaton.accepting_states > 1;
        Self {
            tree: Tree::new(automaton, true, job, budget),
            roots: job.roots.to_set(),
            all_goals: (job.pairing == Pairing::Nearest).then(|| job.goals.clone()),
            mode: job.mode,
            marks: needs_marks.then(|| Table::new(job.view.node_count(), budget)),
            is_first: budget.array(),
            length: 0,
            is_exact,
        }
    }

    /// The arrival that visit `index`, which is final, makes.
    #[inline(always)]
    fn settle(&mut self, index: u32) -> Option<Arrival<M>> {
        let Visit { step: Step { node: root, .. }, state, parent, measure } =
            self.tree.visits[index as usize];
        let ends_walk = self.tree.automaton.nfa.is_accepting(state) && self.roots.contains(root);
        let new_marks = REACHED | if ends_walk { REPORTED } else { 0 };
        let marks = self.marks.as_mut().map_or(0, |table| {
            table.update(0, root, |marks| std::mem::replace(marks, *marks | new_marks))
        });
        let is_acyclic = if self.is_exact {
            let is_goal = |&state: &StateId| {
                self.tree
                    .find(root, state)
                    .is_some_and(|seed| self.tree.visits[seed as usize].parent == NONE)
            };
            parent == NONE || !self.tree.automaton.nfa.start().first().is_some_and(is_goal)
        } else {
            // A node that a walk holds twice has been reached before, the second time.
            let is_first = parent == NONE || marks == 0 && self.is_first[parent as usize];
            self.is_first.resize(self.tree.visits.len(), false);
            self.is_first[index as usize] = is_first;
            is_first
        };
        (ends_walk && marks & REPORTED == 0).then_some(Arrival {
            root,
            goals: 1,
            measure,
            is_acyclic,
            visit: index,
        })
    }
}

impl<M: Metric> Search<M> for TreeSearch<M> {
    fn begin(&mut self, turns: &[Turn], _root: NodeId, view: &mut View) -> Result<()> {
        if let Some(marks) = &mut self.marks {
            marks.reset(self.tree.visits.iter().map(|visit| (0, visit.step.node)));
        }
        let Some(goals) = &self.all_goals else {
            let goal = turns[0].1;
            self.tree.clear(matches!(self.mode, Mode::Acyclic | Mode::Simple).then_some(goal));
            self.tree.seed(goal);
            return Ok(());
        };
        self.tree.clear(None);
        for goal in goals.nodes(view.node_count()) {
            if view.allows_node(goal)? {
                self.tree.seed(goal);
            }
        }
        Ok(())
    }

    fn advance(
        &mut self,
        view: &mut View,
        found: &mut Found<M>,
        meter: &mut Meter,
    ) -> Result<bool> {
        let (until, automaton) = (meter.work() + TIME_SLICE, self.tree.automaton.clone());
        while let Some((index, measure)) = self.tree.peek() {
            if meter.work() >= until {
                return Ok(false);
            }
            self.length = measure.length();
            found.arrivals.extend(self.settle(index));
            meter.add(1);
            self.tree.expand(index, &automaton, view, meter, |_, _| false)?;
        }
        Ok(true)
    }

    fn trace(&self, arrival: &Arrival<M>, steps: &mut Vec<Step>) {
        steps.extend(self.tree.steps_back(arrival.visit).map(|(from, step)| step.reversed(from)));
    }

    fn length(&self) -> u32 {
        self.length
    }
}
