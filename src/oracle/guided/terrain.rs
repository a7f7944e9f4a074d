//! The product of graph and automaton as one question sees it: the steps that may be taken, and
//! lower bounds on the way to a goal.
//!
//! The bounds come from a backward search that goes only as deep as they are asked for.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::automaton::{Nfa, StateId};
use crate::meter::{Halt, Meter};
use crate::oracle::{Goals, Question};
use crate::view::{Scan, View};
use crate::{Mode, NodeId, Step};

pub(super) type Place = (NodeId, StateId);

/// An automaton, with the scan that each state needs, made when it is first used.
pub(super) struct Reader {
    nfa: Nfa,
    scans: HashMap<StateId, Scan>,
    steps: Vec<Step>,
}

impl Reader {
    pub(super) fn new(nfa: Nfa) -> Self {
        Self {
            nfa,
            scans: HashMap::default(),
            steps: Vec::new(),
        }
    }

    /// Every step from `place`, with each state that it can lead to.
    fn moves(
        &mut self,
        view: &mut View,
        (node, state): Place,
        meter: &mut Meter,
    ) -> Result<Vec<(Step, StateId)>, Halt> {
        let letters = self.nfa.moves(state).iter().map(|m| m.0);
        let scan = self.scans.entry(state);
        let scan = scan.or_insert_with(|| Scan::of(&view.language().alphabet, letters));
        view.steps(node, scan, &mut self.steps, meter)?;
        let mut moves = Vec::with_capacity(self.steps.len());
        for &step in &self.steps {
            moves.extend(
                self.targets(view, (node, state), step)
                    .map(|target| (step, target)),
            );
        }
        Ok(moves)
    }

    fn targets(&self, view: &View, from: Place, step: Step) -> impl Iterator<Item = StateId> {
        let letter = view.letter(step);
        let as_loop = (step.node == from.0).then_some(letter ^ 1);
        let letters = std::iter::once(letter).chain(as_loop);
        letters.flat_map(move |letter| self.nfa.targets(from.1, letter))
    }
}

pub(super) struct Terrain<'a> {
    pub(super) question: Question<'a>,
    pub(super) view: &'a mut View,
    pub(super) meter: &'a mut Meter,
    forward: &'a mut Reader,
    backward: &'a mut Reader,
    /// The fewest letters from each state to acceptance: all that is known when any node is a goal.
    letters_left: &'a [u32],
    distances: HashMap<Place, u32>,
    /// Places whose predecessors are not yet measured, nearest first.
    frontier: VecDeque<(Place, u32)>,
}

impl<'a> Terrain<'a> {
    pub(super) fn new(
        question: Question<'a>,
        view: &'a mut View,
        meter: &'a mut Meter,
        [forward, backward]: &'a mut [Reader; 2],
        letters_left: &'a [u32],
    ) -> Result<Self, Halt> {
        let goals = match question.goals {
            Goals::Any => Vec::new(),
            Goals::One(goal) => vec![*goal],
            Goals::Several(goals) => goals.iter().collect(),
        };
        let (distances, frontier) = Default::default();
        let mut terrain = Self {
            question,
            view,
            meter,
            forward,
            backward,
            letters_left,
            distances,
            frontier,
        };
        for goal in goals {
            for &state in terrain.backward.nfa.start() {
                terrain.distances.insert((goal, state), 0);
                terrain.frontier.push_back(((goal, state), 0));
            }
            terrain.meter.charge(1)?;
            terrain.hold(0)?;
        }
        Ok(terrain)
    }

    /// The states in which the question's prefix can end.
    pub(super) fn start_states(&mut self) -> Result<Vec<StateId>, Halt> {
        let (mut node, mut states) = (self.question.start, self.forward.nfa.start().to_vec());
        for &step in self.question.prefix {
            let targets = |&state| self.forward.targets(self.view, (node, state), step);
            states = states.iter().flat_map(targets).collect();
            states.sort_unstable();
            states.dedup();
            node = step.node;
            self.meter.charge(1)?;
        }
        Ok(states)
    }

    /// The moves from `place` that the prefix allows, after `taken` steps of the completion.
    pub(super) fn moves(&mut self, place: Place, taken: u32) -> Result<Vec<(Step, StateId)>, Halt> {
        let Question {
            used,
            forbidden,
            prefix,
            ..
        } = self.question;
        if self.closes_cycle(place.0) && (taken > 0 || !prefix.is_empty()) {
            return Ok(Vec::new());
        }
        let mut moves = self.forward.moves(self.view, place, self.meter)?;
        let is_forbidden = |step: Step| taken == 0 && forbidden.binary_search(&step.edge()).is_ok();
        moves.retain(|&(step, _)| !used.blocks(step) && !is_forbidden(step));
        Ok(moves)
    }

    /// Whether a completion of `taken` steps may end at `place`.
    pub(super) fn is_end(&self, (node, state): Place, taken: u32) -> bool {
        let length = self.question.prefix.len() + taken as usize;
        taken > 0
            && length >= self.question.min_length as usize
            && self.forward.nfa.is_accepting(state)
            && self.question.goals.contains(node)
    }

    /// At most as many steps as any completion from `place` takes. `None` if there is none.
    pub(super) fn distance(&self, place: Place) -> Option<u32> {
        if *self.question.goals == Goals::Any {
            return Some(self.letters_left[place.1 as usize]);
        }
        let unmeasured = || self.frontier.front().map(|&(_, distance)| distance + 1);
        self.distances.get(&place).copied().or_else(unmeasured)
    }

    /// Makes [`distance`](Self::distance) exact up to `radius`.
    pub(super) fn measure(&mut self, radius: u32) -> Result<(), Halt> {
        while let Some((place, distance)) = self.frontier.pop_front_if(|next| next.1 < radius) {
            if distance > 0 && self.closes_cycle(place.0) {
                continue;
            }
            for (step, state) in self.backward.moves(self.view, place, self.meter)? {
                let earlier = (step.node, state);
                let is_blocked = self.question.used.blocks(step.reversed(place.0));
                if !is_blocked && !self.distances.contains_key(&earlier) {
                    self.distances.insert(earlier, distance + 1);
                    self.frontier.push_back((earlier, distance + 1));
                }
            }
            self.hold(0)?;
        }
        Ok(())
    }

    /// Fails if the distances and `bytes` more do not fit in memory.
    pub(super) fn hold(&self, bytes: usize) -> Result<(), Halt> {
        let entries = self.distances.capacity() + self.frontier.capacity();
        // A table that grows holds its old and new storage at once.
        let own = 3 * entries * size_of::<(Place, u32)>();
        self.meter.hold(own + bytes, "the search for one path")
    }

    fn closes_cycle(&self, node: NodeId) -> bool {
        self.question.mode == Mode::Simple && node == self.question.start
    }
}
