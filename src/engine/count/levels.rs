//! Counts walks one length at a time: each (node, state) passes its number of walks on to the next.
//!
//! It needs a deterministic automaton, so that a walk is counted once. If a number outgrows a machine
//! word, the general counter starts again with numbers of any size.

use std::sync::Arc;

use crate::engine::product::Table;
use crate::engine::{Collector, Engine, Position};
use crate::language::automaton::StateId;
use crate::limits::{Array, Budget, Meter};
use crate::plan::{Goals, Job, Partition, Unit};
use crate::saved::{Reader, Writer};
use crate::view::{Link, TOGETHER, Transitions, View};
use crate::{Count, NodeId, Result};

/// The roots that are looked at in one call.
const ROOTS_AT_ONCE: u32 = 1 << 12;

pub(in crate::engine) struct LevelCount {
    job: Job,
    partition: Partition,
    view: View,
    automaton: Arc<Transitions>,
    /// The next root, until all are in the first level.
    root: Option<u32>,
    /// The walks of `length` steps by where they end, and how many of those have been passed on.
    level: Array<(StateId, NodeId, u64)>,
    passed: usize,
    length: u32,
    /// The walks of one step more.
    next: Table<u64>,
    total: u128,
    /// Where it matters at which node a walk ends: the goals, and the walks to each of them.
    by_goal: Option<(Goals, Table<u64>)>,
    work: u64,
    fallback: Box<dyn Engine>,
    /// Whether a number has outgrown its word, so that `fallback` takes over.
    has_overflowed: bool,
}

impl LevelCount {
    pub(in crate::engine) fn new(
        job: &Job,
        partition: Partition,
        fallback: Box<dyn Engine>,
        budget: &Budget,
    ) -> Self {
        Self {
            job: job.clone(),
            view: job.view.clone(),
            automaton: job.automata.transitions(job.plan.is_backward).clone(),
            root: Some(0),
            level: budget.array(),
            passed: 0,
            length: 0,
            next: Table::new(job.view.node_count(), budget),
            total: 0,
            by_goal: (job.group_by.is_some() || job.goals.breadth() < usize::MAX)
                .then(|| (job.goals.to_set(), Table::new(job.view.node_count(), budget))),
            work: 0,
            has_overflowed: false,
            partition,
            fallback,
        }
    }

    fn add_roots(&mut self, first: u32, meter: &mut Meter) -> Result<()> {
        let state = self.automaton.nfa.start().first().copied().unwrap_or_default();
        self.root = first.checked_add(ROOTS_AT_ONCE);
        for index in first..first.saturating_add(ROOTS_AT_ONCE) {
            let Some(root) = self.job.root(0, index) else {
                self.root = None;
                self.arrive();
                break;
            };
            meter.add(1);
            if self.partition.shard_owns(Unit::Root, index.into()) && self.view.allows_node(root)? {
                self.level.push((state, root, 1));
            }
        }
        Ok(())
    }

    /// Counts the walks of a new level that match.
    fn arrive(&mut self) {
        let (nfa, is_long_enough) = (&self.automaton.nfa, self.length >= self.job.min_length);
        for &(_, node, walks) in
            self.level.iter().filter(|it| is_long_enough && nfa.is_accepting(it.0))
        {
            match &mut self.by_goal {
                Some((goals, _)) if !goals.contains(node) => continue,
                Some((_, arrived)) => arrived.update(0, node, |sum| *sum = sum.wrapping_add(walks)),
                None => {}
            }
            self.total += u128::from(walks);
        }
        self.has_overflowed |= self.by_goal.is_some() && self.total > u64::MAX.into();
    }

    fn pass_on(&mut self, meter: &mut Meter) -> Result<()> {
        let (mut nodes, mut walks) = ([0; TOGETHER], [0; TOGETHER]);
        let (state, mut count) = (self.level[self.passed].0, 0);
        for member in
            self.level[self.passed..].iter().take(TOGETHER).take_while(|member| member.0 == state)
        {
            (nodes[count], walks[count]) = (member.1, member.2);
            count += 1;
        }
        self.passed += count;
        let (nodes, walks_of) = (&nodes[..count], |link: &Link| walks[link.0 as usize % TOGETHER]);
        let Self { automaton, view, next, total, has_overflowed, .. } = self;
        for branch in automaton.branches(state, view) {
            let (target, length) = (branch.targets[0], self.length + 1);
            let goes_on =
                Some(length) < self.job.longest && !automaton.nfa.moves(target).is_empty();
            if goes_on || self.by_goal.is_some() {
                meter.add(view.for_each_link(nodes, &branch.scan, |links| {
                    let mut carries = false;
                    let mut add = |cell: &mut u64, link| {
                        let (sum, carry) = cell.overflowing_add(walks_of(link));
                        (*cell, carries) = (sum, carries | carry);
                    };
                    match next.array_mut(target) {
                        Some(row) => {
                            links.iter().for_each(|link| add(&mut row[link.1 as usize], link))
                        }
                        None => links
                            .iter()
                            .for_each(|link| next.update(target, link.1, |cell| add(cell, link))),
                    }
                    *has_overflowed |= carries;
                })?);
            } else if automaton.nfa.is_accepting(target) && length >= self.job.min_length {
                // It does not matter where the last step leads.
                let ways = |(&node, walks): (&NodeId, u64)| {
                    Some(u128::from(view.link_count(node, &branch.scan)?) * u128::from(walks))
                };
                if let Some(sum) = nodes.iter().zip(walks).map(ways).sum::<Option<u128>>() {
                    *total += sum;
                    meter.add(count);
                } else {
                    meter.add(view.for_each_link(nodes, &branch.scan, |links| {
                        *total += links.iter().map(|link| u128::from(walks_of(link))).sum::<u128>();
                    })?);
                }
            }
        }
        Ok(())
    }
}

impl Engine for LevelCount {
    fn advance(&mut self, out: &mut Collector, meter: &mut Meter, until: u64) -> Result<bool> {
        if self.has_overflowed {
            return self.fallback.advance(out, meter, until);
        }
        meter.charge(1)?;
        if let Some(root) = self.root {
            self.add_roots(root, meter)?;
        } else if self.level.is_empty() || Some(self.length) >= self.job.longest {
            match self.by_goal.as_mut().filter(|_| self.job.group_by.is_some()) {
                Some((_, arrived)) => {
                    arrived.drain(|_, goal, walks| out.counted(&walks.into(), goal, goal))
                }
                None => out.output.counted.add(&Count::finite(self.total.into())),
            }
            meter.note_result();
            return Ok(true);
        } else if self.passed < self.level.len() {
            self.pass_on(meter)?;
        } else {
            self.level.clear();
            self.next.drain(|state, node, walks| self.level.push((state, node, walks)));
            (self.passed, self.length) = (0, self.length + 1);
            self.arrive();
        }
        self.work = meter.work();
        Ok(false)
    }

    fn position(&self) -> Position {
        Position::default()
    }

    fn length(&self) -> u64 {
        self.length.into()
    }

    fn is_worth_sharing(&self, _work: u64) -> bool {
        false
    }

    fn unsaved_work(&self) -> u64 {
        if self.has_overflowed { self.fallback.unsaved_work() } else { self.work }
    }

    fn save(&mut self, out: &mut Writer<'_>) -> Result<()> {
        out.write(&self.has_overflowed)?;
        self.fallback.save(out)
    }

    fn restore(&mut self, input: &mut Reader<'_>) -> Result<()> {
        self.has_overflowed = input.read()?;
        self.fallback.restore(input)
    }
}
