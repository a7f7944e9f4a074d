//! Lists each cycle once, shortest first over the whole graph.
//!
//! The enumerator shares its distances and its moves among the roots of one goal, but here each
//! root is its own goal. So this engine deepens a plain depth-first search instead: in each *pass*
//! it takes every root in turn ([`descent`]) and finds the cycles within a range of measures
//! ([`band`]). A root is passed over until the range comes to the least bound that it had left.

mod band;
mod components;
mod descent;
mod rotation;

use super::product::Metric;
use super::{Collector, Engine, Position};
use crate::limits::{Array, Budget, Meter, Stops};
use crate::plan::{Job, Partition, Unit};
use crate::saved::{Reader, Writer, v2};
use crate::{Answer, Error, NodeId, Result};
use band::Band;
use descent::{Descent, Outcome};
use rotation::Rotations;

/// Up to so many roots are searched without a pass over the graph for its components.
const FEW_ROOTS: usize = 16;

pub(super) struct Cycles<M: Metric> {
    job: Job,
    partition: Partition,
    descent: Descent<M>,
    rotations: Rotations,
    band: Band<M>,
    /// The index of the root in hand, or of the next. Roots ascend.
    root: u32,
    /// For each root, at most the measure of its cycles that are neither given nor held.
    bounds: Array<M>,
    /// The nodes that are in no cycle but a self-loop, once those are known, and the work that took.
    alone: Option<(Array<NodeId>, u64)>,
}

impl<M: Metric> Cycles<M> {
    pub(super) fn new(job: &Job, partition: Partition, budget: &Budget) -> Self {
        let shortest = job.view.language().nfa.shortest_word().unwrap_or(0);
        let least = M::hops(job.min_length.max(shortest).min(u32::MAX - 1));
        // A count needs no order, so it has one pass.
        let most = if job.answer != Answer::Paths { M::limit(job.longest) } else { least };
        let mut band = Band::new(least, most, budget);
        // If every matching word is too long, there is no range to search.
        band.is_over = least > M::limit(job.longest);
        Self {
            job: job.clone(),
            partition,
            descent: Descent::new(job, budget),
            rotations: Rotations::new(job),
            band,
            root: 0,
            bounds: budget.filled(job.roots.breadth().min(job.view.node_count() as usize)),
            alone: None,
        }
    }

    fn node(&self, root: u32) -> Option<NodeId> {
        self.job.roots.get(root, self.job.view.node_count())
    }

    fn find_components(&mut self, meter: &mut Meter) -> Result<()> {
        let (began, is_two_way) = (meter.work(), self.rotations.is_two_way);
        let alone = match self.job.roots.breadth() > FEW_ROOTS {
            true => self.descent.find_components(is_two_way, meter)?,
            false => meter.budget.array(),
        };
        alone.iter().for_each(|&node| self.descent.retire(node, true));
        self.alone = Some((alone, meter.work() - began));
        Ok(())
    }

    fn begin_root(&mut self, node: NodeId, meter: &mut Meter) -> Result<()> {
        meter.charge(1)?;
        let (index, bound) = (self.root.into(), &mut self.bounds[self.root as usize]);
        self.descent.beyond = std::mem::replace(bound, M::NEVER);
        if self.descent.beyond <= self.band.most {
            self.descent.beyond = M::NEVER;
            if self.partition.owns(Unit::Root, index, index)
                && self.descent.view.allows_node(node)?
            {
                self.descent.begin(node, meter)?;
            }
        }
        if self.descent.is_idle() {
            self.end_root();
        }
        Ok(())
    }

    fn end_root(&mut self) {
        let bound = &mut self.bounds[self.root as usize];
        *bound = self.descent.beyond.min(*bound);
        self.band.beyond = self.band.beyond.min(self.descent.beyond);
        self.retire(self.root, true);
        self.root += 1;
    }

    /// Where any rotation will do, all the cycles through an earlier root are that root's.
    fn retire(&mut self, root: u32, is_retired: bool) {
        if let Some(node) = self.node(root).filter(|_| self.rotations.all_match) {
            self.descent.retire(node, is_retired);
        }
    }

    fn search(&mut self, out: &mut Collector, meter: &mut Meter, until: u64) -> Result<()> {
        while !out.is_full() {
            let measure = match self.descent.run(self.band.most, until, meter)? {
                Outcome::Cycle(measure) => measure,
                Outcome::Paused => break,
                Outcome::Finished => {
                    self.end_root();
                    break;
                }
            };
            let Descent { steps, view, subsets, .. } = &mut self.descent;
            if measure < self.band.least
                || !self.rotations.is_first(steps, measure, view, subsets)?
            {
                continue;
            }
            if measure == self.band.least || self.job.answer != Answer::Paths {
                out.take_one(|out| out.path(steps[steps.len() - 1].node, steps, 0, measure.cost()));
                meter.note_result();
                self.band.given = self.band.given.saturating_add(steps.len());
            } else {
                self.band.hold(measure, self.root, steps, |dropped| {
                    if let Some(bound) = self.bounds.get_mut(dropped.root as usize) {
                        *bound = dropped.measure.min(*bound);
                    }
                });
            }
        }
        Ok(())
    }

    fn begin_pass(&mut self, meter: &Meter) {
        self.band.begin_pass(M::limit(self.job.longest), meter.work());
        (0..std::mem::take(&mut self.root)).for_each(|root| self.retire(root, false));
        self.alone
            .iter()
            .flat_map(|alone| &alone.0)
            .for_each(|&node| self.descent.retire(node, true));
    }
}

impl<M: Metric> Engine for Cycles<M> {
    fn advance(&mut self, out: &mut Collector, meter: &mut Meter, until: u64) -> Result<bool> {
        if self.partition.has_peers() {
            out.output.move_to(self.position());
        }
        if let Some((held, steps)) = self.band.peek() {
            meter.charge(1)?;
            out.take_one(|out| {
                out.path(steps[steps.len() - 1].node, steps, 0, held.measure.cost())
            });
            meter.note_result();
            self.band.pop();
        } else if self.band.is_over {
            if self.band.beyond > M::limit(self.job.longest) {
                return Ok(true);
            }
            self.begin_pass(meter);
        } else if !self.descent.is_idle() {
            self.search(out, meter, until)?;
        } else if self.alone.is_none() {
            self.find_components(meter)?;
        } else if let Some(node) = self.node(self.root) {
            self.begin_root(node, meter)?;
        } else {
            self.band.end_pass();
        }
        Ok(false)
    }

    fn position(&self) -> Position {
        let (level, root) = match self.band.peek() {
            Some((held, _)) => (held.measure, held.root),
            None if self.band.is_over => (self.band.beyond, 0),
            None => (self.band.least, self.root),
        };
        Position {
            level: level.into(),
            origin: u64::from(root) / self.partition.stripe,
            ..Position::default()
        }
    }

    fn length(&self) -> u64 {
        if M::WEIGHTED { self.descent.steps.len() as u64 } else { self.band.least.length().into() }
    }

    fn is_worth_sharing(&self, work: u64) -> bool {
        // Every thread would find the components again.
        self.bounds.len() > 1 && work > 4 * self.unsaved_work()
    }

    fn unsaved_work(&self) -> u64 {
        self.alone.as_ref().map_or(0, |alone| alone.1)
    }

    fn save(&mut self, out: &mut Writer<'_>) -> Result<()> {
        if !self.descent.is_idle() {
            self.band.beyond = self.band.beyond.min(self.descent.beyond);
        }
        out.write(&v2::Cycles { root: self.root, tried: self.descent.tried().collect() })?;
        self.band.save(out)
    }

    fn restore(&mut self, input: &mut Reader<'_>) -> Result<()> {
        let v2::Cycles { root, tried } = input.read()?;
        self.band.restore(input, &self.job.view, M::limit(self.job.longest))?;
        if root as usize + usize::from(!tried.is_empty()) > self.bounds.len() {
            return Err(Error::damaged_state());
        }
        self.root = root;
        (0..root).for_each(|earlier| self.retire(earlier, true));
        if let Some(node) = self.node(root).filter(|_| !tried.is_empty()) {
            let meter = &mut Meter::new(self.bounds.allocator().clone(), Stops::default());
            self.descent.begin(node, meter)?;
            self.descent.replay(&tried, meter)?;
        }
        Ok(())
    }
}
