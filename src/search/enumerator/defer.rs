//! What the enumerator does with paths beyond the present level, and when it asks an oracle.
//!
//! Every path below a frame is below one of the children that this level takes, or in the frame's
//! *rest*. The rest of a proven frame is one entry in the queue. A frame that fails joins its
//! parent's rest, or becomes an entry if that is already queued. So no path is lost or met twice.

use super::{Duty, Enumerator};
use crate::meter::{Halt, Meter};
use crate::oracle::{Question, Request, Verdict};
use crate::product::{Metric, Move};
use crate::queue::Extent;

/// The frames that may fail below an unproven one before an oracle is asked about it.
const MOST_FAILURES: u32 = 8;
/// The work that a failed frame is taken to have wasted.
const WASTE_OF_A_FRAME: u64 = 4;

impl<M: Metric> Enumerator<M> {
    /// Proves the first `frames` frames, which queues their rests.
    #[inline]
    pub(super) fn prove(&mut self, frames: usize, meter: &mut Meter) -> Result<(), Halt> {
        if self.status.proven >= frames {
            return Ok(());
        }
        let outcome = self.queue_rests(frames, meter);
        self.stack.mark(self.stack.length());
        outcome
    }

    #[inline]
    fn queue_rests(&mut self, frames: usize, meter: &mut Meter) -> Result<(), Halt> {
        let ceiling = self.ceiling();
        for length in self.status.proven..frames {
            let mut bound = self.stack.frames[length].rest;
            if bound <= ceiling && !self.sweeps {
                self.edges.clear();
                self.edges.extend(self.stack.taken_edges(length));
                if !self.status.forbidden.is_empty() {
                    self.edges.extend(&self.status.forbidden);
                    self.edges.sort();
                }
                if self.strict {
                    bound = self.ask(length, 0, meter)?.bound();
                }
                self.queue_prefix(length, bound);
            }
            self.status.forbidden.clear();
            self.status.proven = length + 1;
        }
        self.status.failures = 0;
        Ok(())
    }

    /// Queues the paths below frame `length` that do not go on by one of `edges`.
    #[inline]
    fn queue_prefix(&mut self, length: usize, bound: M) {
        if bound <= self.ceiling() {
            self.queue.push(
                bound.into(),
                &self.stack.prefix,
                length,
                Extent::Without(&self.edges),
            );
        }
    }

    /// Queues the top frame's next child, unexplored.
    pub(super) fn queue_child(&mut self, child: &Move<M>, bound: M) {
        self.stack.top_mut().next += 1;
        self.stack.push(child);
        self.edges.clear();
        self.queue_prefix(self.stack.length(), bound);
        self.stack.pop();
    }

    /// Asks for the shortest path of at least `min_length` steps that is below frame `length` and
    /// does not go on by one of `edges`. It leaves the stack marked for that frame.
    fn ask(
        &mut self,
        length: usize,
        min_length: u32,
        meter: &mut Meter,
    ) -> Result<Verdict<M>, Halt> {
        self.stack.mark(length);
        let (stack, goals) = (&self.stack, &self.goals);
        let request = Request {
            question: Question {
                mode: self.job.mode,
                start: stack.prefix.origin.start,
                prefix: &stack.prefix.steps()[..length],
                used: &stack.used,
                forbidden: &self.edges,
                goals,
                min_length: self.job.min_length.max(min_length),
                max_length: self.job.max_length,
            },
            set: stack.frames[length].set,
            measure: stack.frames[length].measure,
            ceiling: self.ceiling(),
            enough: if self.strict || self.sweeps {
                M::NEVER
            } else {
                self.level
            },
        };
        let began = meter.work();
        let verdict = self.panel.ask(&mut self.product, &request, meter);
        self.waste += meter.work() - began;
        verdict
    }

    /// As [`ask`](Self::ask), for all that is below the frame.
    fn ask_about(
        &mut self,
        length: usize,
        min_length: u32,
        meter: &mut Meter,
    ) -> Result<Verdict<M>, Halt> {
        self.edges.clear();
        let verdict = self.ask(length, min_length, meter);
        self.stack.mark(self.stack.length());
        verdict
    }

    /// Has an oracle settle the first unproven frame: it is proven, put off or dropped.
    pub(super) fn decide(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let length = self.status.proven;
        if length == self.stack.frames.len() {
            return Ok(());
        }
        match self.ask_about(length, 0, meter)? {
            Verdict::Shortest(measure) if measure <= self.level => {
                std::mem::swap(&mut self.witness, &mut self.panel.witness);
                self.witnessed = Some((length, length));
                let deeper = length + 1..self.stack.frames.len();
                let agreeing = deeper
                    .take_while(|&length| self.follows_witness(length))
                    .count();
                self.prove(length + 1 + agreeing, meter)
            }
            verdict => {
                self.queue_prefix(length, verdict.bound());
                while self.stack.frames.len() > length {
                    self.pop();
                }
                self.status.failures = 0;
                Ok(())
            }
        }
    }

    /// Whether frame `length` goes on along the witness, and so is as good as proven.
    pub(super) fn follows_witness(&mut self, length: usize) -> bool {
        let Some((first, last)) = &mut self.witnessed else {
            return false;
        };
        let follows = *last + 1 == length
            && self.witness.get(*last - *first) == self.stack.prefix.steps().get(*last);
        *last += usize::from(follows);
        follows
    }

    /// Leaves the top frame, which has no more children at this level.
    #[inline]
    pub(super) fn leave(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        if self.sweeps {
            self.leave_walk(meter)?;
        } else if self.stack.length() >= self.status.proven {
            return self.fail(meter);
        }
        self.pop();
        Ok(())
    }

    fn has_descended(&self) -> bool {
        self.stack.top().first < self.stack.children.len()
    }

    /// Leaves the top frame, below which no path has this level.
    fn fail(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let (length, mut bound) = (self.stack.length(), self.stack.top().rest);
        let is_wanted = bound <= self.ceiling();
        if length > self.status.proven {
            self.pop();
            if is_wanted {
                self.stack.defer_child(bound);
            }
            self.status.failures = self.status.failures.saturating_add(1);
            if self.status.failures > MOST_FAILURES {
                self.status.duty = Duty::Ask;
            }
        } else {
            // Distances have already misled this descent, so their next bound is not trusted.
            if is_wanted && (self.strict || self.has_descended()) {
                bound = bound.max(self.ask_about(length, 0, meter)?.bound());
            }
            self.edges.clear();
            self.queue_prefix(length, bound);
            self.pop();
            self.status.failures = 0;
        }
        self.waste += WASTE_OF_A_FRAME;
        Ok(())
    }

    /// Notes a dead end, and queues an origin again for the next length that it has.
    fn leave_walk(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let (length, frame) = (self.stack.length(), *self.stack.top());
        let level = self.level.cost() as u32;
        if length == self.status.entry_length {
            let bound = if self.has_descended() && self.level < self.ceiling() {
                self.ask_about(length, level + 1, meter)?.bound()
            } else {
                frame.rest
            };
            self.edges.clear();
            self.queue_prefix(length, bound);
        } else if length >= self.status.proven {
            let (node, left) = (self.stack.node(), level.saturating_sub(length as u32));
            let states = self.product.subsets.members(frame.set);
            self.dead_ends
                .extend(states.iter().map(|&state| (node, state, left)));
            self.waste += WASTE_OF_A_FRAME;
        }
        Ok(())
    }

    /// Whether `child`, the step that makes `length`, is known not to finish at this level.
    pub(super) fn is_dead_end(&self, child: &Move<M>, length: usize) -> bool {
        let left = (self.level.cost() as u32).saturating_sub(length as u32);
        let states = self.product.subsets.members(child.set);
        states
            .iter()
            .all(|&state| self.dead_ends.contains(&(child.step.node, state, left)))
    }
}
