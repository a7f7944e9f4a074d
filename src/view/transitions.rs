//! An automaton as it is run over a graph: which edges each state reads, and where they lead.
//!
//! This is the rule of the product graph. Every search takes its moves from here, forwards or, with
//! the automaton reversed, backwards.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::{Scan, Scans, View};
use crate::language::automaton::{Letter, Nfa, StateId};
use crate::limits::vec_memory;
use crate::{NodeId, Step};

/// How a step can be read: forwards, backwards, or (a self-loop) both.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Reading {
    pub(crate) letter: Letter,
    pub(crate) is_loop: bool,
}

impl Reading {
    #[inline]
    pub(crate) fn letters(self) -> std::ops::RangeInclusive<Letter> {
        self.letter..=self.letter + u32::from(self.is_loop)
    }
}

pub(crate) struct Transitions {
    pub(crate) nfa: Nfa,
    /// The fewest letters that lead from the start to each state.
    pub(crate) depths: Vec<u32>,
    pub(crate) accepting_states: usize,
    exits: Vec<OnceLock<Exits>>,
    branches: Vec<OnceLock<Box<[Branch]>>>,
    scans: Mutex<Scans>,
}

/// The moves from one state.
pub(crate) struct Exits {
    pub(crate) scan: Arc<Scan>,
    /// The states after them, if those are the same for every letter.
    pub(crate) targets: Option<Box<[StateId]>>,
}

/// Some moves from one state: every step that `scan` reads leads to each of `targets`.
pub(crate) struct Branch {
    pub(crate) scan: Arc<Scan>,
    pub(crate) targets: Vec<StateId>,
}

impl Transitions {
    pub(crate) fn new(nfa: Nfa) -> Arc<Self> {
        Arc::new(Self {
            depths: nfa.depths(),
            accepting_states: nfa.states().filter(|&state| nfa.is_accepting(state)).count(),
            exits: nfa.states().map(|_| OnceLock::new()).collect(),
            branches: nfa.states().map(|_| OnceLock::new()).collect(),
            scans: Mutex::default(),
            nfa,
        })
    }

    #[inline]
    pub(crate) fn exits(&self, state: StateId, view: &View) -> &Exits {
        self.exits[state as usize].get_or_init(|| {
            let moves = self.nfa.moves(state);
            let letters = moves.iter().map(|m| m.0).collect();
            let scan = self.scans.lock().of(&view.language().alphabet, letters);
            let mut by_letter = moves.chunk_by(|a, b| a.0 == b.0);
            let states = |moves: &[(Letter, StateId)]| moves.iter().map(|m| m.1).collect();
            let first: Option<Box<[StateId]>> = by_letter.next().map(states);
            let targets = first.filter(|first| by_letter.all(|moves| states(moves) == *first));
            Exits { scan, targets }
        })
    }

    /// The moves from `state`, grouped so that a search need not look at a step's label.
    #[inline]
    pub(crate) fn branches(&self, state: StateId, view: &View) -> &[Branch] {
        self.branches[state as usize].get_or_init(|| {
            let mut letters = BTreeMap::<StateId, Vec<Letter>>::new();
            self.nfa
                .moves(state)
                .iter()
                .for_each(|&(letter, q)| letters.entry(q).or_default().push(letter));
            let mut targets = BTreeMap::<Vec<Letter>, Vec<StateId>>::new();
            letters
                .into_iter()
                .for_each(|(q, letters)| targets.entry(letters).or_default().push(q));
            let scan = |letters| self.scans.lock().of(&view.language().alphabet, letters);
            targets
                .into_iter()
                .map(|(letters, targets)| Branch { scan: scan(letters), targets })
                .collect()
        })
    }

    /// The steps that the start states can take.
    pub(crate) fn first_steps(&self, view: &View) -> Arc<Scan> {
        let moves = self.nfa.start().iter().flat_map(|&state| self.nfa.moves(state));
        self.scans.lock().of(&view.language().alphabet, moves.map(|m| m.0).collect())
    }

    /// The states to which `step` leads from `state` at `node`.
    #[inline]
    pub(crate) fn targets(
        &self,
        view: &View,
        (node, state): (NodeId, StateId),
        step: Step,
    ) -> impl Iterator<Item = StateId> + use<'_> {
        view.reading(node, step).letters().flat_map(move |letter| self.nfa.targets(state, letter))
    }

    pub(crate) fn memory(&self) -> usize {
        let tables =
            vec_memory(&self.depths) + vec_memory(&self.exits) + vec_memory(&self.branches);
        self.nfa.memory() + tables + self.scans.lock().memory()
    }
}
