//! The one enumerator, for every mode and selector.
//!
//! It takes the queue's entries of one level in prefix order, and below each descends along the
//! distances to the paths that measure exactly that level. They come in radix order. What lies
//! beyond the level goes back to the queue ([`defer`]).
//!
//! A frame is *proven* once a path below it is certain to be reported. Only proven frames put
//! children in the queue, which keeps dead ends from multiplying. The rest of the stack is a guess,
//! and when the guess has failed a few times an oracle decides.

mod defer;
mod report;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::chunk::{Chunk, Quota};
use super::stack::{Frame, SavedStack, Stack};
use super::tally::Tally;
use crate::automaton::StateId;
use crate::exclusion::Exclusion;
use crate::job::{Job, Keep};
use crate::meter::{Halt, Meter};
use crate::oracle::{Goals, Panel};
use crate::product::{Metric, Move, Product};
use crate::queue::Queue;
use crate::{EdgeId, Error, Mode, NodeId, Result, Step, Strategy};

/// A frame that has taken more children than this, each at a cost of its own, queues the others
/// one by one: a shared entry would list all those taken again each time.
const MOST_FORBIDDEN: usize = 256;

/// What the top frame must do before its children are tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Duty {
    #[default]
    None,
    Tally,
    Report,
    Prove,
    /// Ask an oracle about the first frame that is not proven.
    Ask,
}

/// The plain part of the enumerator's state.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Status {
    duty: Duty,
    /// The number of frames, from the first, that are proven.
    proven: usize,
    /// The number of frames that the queue's next entry goes through.
    meet: usize,
    /// The length of the entry that is being explored, and its forbidden edges until it is proven.
    entry_length: usize,
    forbidden: Vec<EdgeId>,
    /// Frames that failed since the last one was proven.
    failures: u32,
    keep: Keep,
    /// The cost of the last row, for a selector that keeps groups.
    last_cost: Option<u128>,
    /// Paths beyond this are not wanted.
    ceiling: u128,
    may_tally: bool,
    /// Whether a tally towards these goals has been found unsound, or too large.
    tally_failed: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedEnumerator {
    status: Status,
    stack: SavedStack,
    attempts: u32,
}

pub(super) struct Enumerator<M: Metric> {
    pub(super) job: Job,
    pub(super) product: Product<M>,
    pub(super) queue: Queue,
    pub(super) panel: Panel<M>,
    pub(super) stack: Stack<M>,
    pub(super) tally: Tally,
    status: Status,
    level: M,
    /// No path measures more.
    horizon: M,
    /// Walks without weights need no heap. Each level starts from the origin again, guided by
    /// Ackerman and Shallit's table, which is filled as it is needed: `dead_ends` holds the
    /// (node, state, n) that cannot finish in exactly n steps.
    sweeps: bool,
    pub(super) dead_ends: HashSet<(NodeId, StateId, u32)>,
    /// Whether every entry has an exact bound, so that each one gives a row.
    strict: bool,
    goals: Goals,
    /// A completion at this level, and the lengths between which the stack follows it.
    witness: Vec<Step>,
    witnessed: Option<(usize, usize)>,
    /// The steps that the stack has kept since the last row.
    shared: usize,
    /// The work that closer distances would have spared.
    pub(super) waste: u64,
    pub(super) last_row_at: u64,
    pub(super) max_delay: u64,
    edges: Vec<EdgeId>,
}

impl<M: Metric> Enumerator<M> {
    /// Each table may spend `spare` bytes on speed.
    pub(super) fn new(job: Job, spare: usize, may_tally: bool) -> Result<Self> {
        let horizon = M::horizon(job.longest);
        let product = Product::new(job.reader.clone(), horizon, spare);
        let used = Exclusion::new(job.mode, &**job.reader.view.graph(), spare);
        Ok(Self {
            panel: Panel::new(job.plan()?, &product),
            product,
            queue: Queue::default(),
            stack: Stack::new(used),
            tally: Tally::default(),
            status: Status {
                duty: Duty::None,
                proven: 0,
                meet: 0,
                entry_length: 0,
                forbidden: Vec::new(),
                failures: 0,
                keep: job.keep,
                last_cost: None,
                ceiling: horizon.into(),
                may_tally,
                tally_failed: false,
            },
            level: M::ZERO,
            horizon,
            sweeps: job.mode == Mode::Walk && !M::WEIGHTED,
            dead_ends: HashSet::default(),
            strict: job.strategy == Strategy::Yen,
            goals: Goals::Any,
            witness: Vec::new(),
            witnessed: None,
            shared: 0,
            waste: 0,
            last_row_at: 0,
            max_delay: 0,
            edges: Vec::new(),
            job,
        })
    }

    #[inline]
    pub(super) fn ceiling(&self) -> M {
        M::narrow(self.status.ceiling)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.stack.frames.is_empty()
    }

    /// Drops all that is left of this round, and makes ready for the next.
    pub(super) fn end_round(&mut self) {
        while !self.is_idle() {
            self.stack.pop();
        }
        self.queue.clear();
        let status = &mut self.status;
        (status.duty, status.proven, status.meet) = (Duty::None, 0, 0);
        (status.keep, status.last_cost) = (self.job.keep, None);
        status.ceiling = self.horizon.into();
    }

    /// Explores the queue's next entry, and those of its level and origin after it, until the
    /// stack is empty again, the work reaches `until`, or `out` is full.
    pub(super) fn explore(
        &mut self,
        out: &mut Chunk,
        (quota, until): (&Quota, u64),
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.level = M::narrow(self.queue.level());
        if self.is_idle() {
            self.take_entry(meter)?;
        }
        while let Some(&frame) = self.stack.frames.last() {
            if self.status.duty != Duty::None {
                self.fulfil(out, meter)?;
            } else if let Some(&child) = self.stack.children.get(frame.next) {
                if self.stack.frames.len() <= self.status.meet && self.entry_precedes(&child) {
                    self.take_entry(meter)?;
                } else {
                    self.enter(&child, out, meter)?;
                }
            } else if self.stack.frames.len() <= self.status.meet {
                self.take_entry(meter)?;
            } else {
                self.leave(meter)?;
                continue;
            }
            if meter.work() >= until || out.is_full(quota) {
                break;
            }
        }
        Ok(())
    }

    fn fulfil(&mut self, out: &mut Chunk, meter: &mut Meter) -> Result<(), Halt> {
        match self.status.duty {
            Duty::Tally => return self.count_entry(out, meter),
            Duty::Report => self.report(None, out, meter)?,
            Duty::Ask => self.decide(meter)?,
            Duty::Prove | Duty::None => self.prove(self.stack.frames.len(), meter)?,
        }
        self.status.duty = Duty::None;
        Ok(())
    }

    fn entry_precedes(&self, child: &Move<M>) -> bool {
        let fork = self
            .queue
            .peek()
            .and_then(|entry| entry.steps.get(self.stack.length()));
        fork.is_none_or(|step| step.key < child.step.key)
    }

    /// Goes from the top frame down to the queue's next entry.
    fn take_entry(&mut self, meter: &mut Meter) -> Result<()> {
        let entry = self.queue.peek().ok_or_else(Error::damaged_state)?;
        if self.stack.frames.is_empty() {
            self.stack.begin(entry.origin, &mut self.product)?;
            self.shared = 0;
        }
        let fresh = entry
            .steps
            .get(self.stack.length()..)
            .ok_or_else(Error::damaged_state)?;
        fresh
            .iter()
            .try_for_each(|&step| self.stack.replay(step, &mut self.product))?;
        meter.add(1 + fresh.len());
        let (closed, status) = (entry.closed, &mut self.status);
        status.forbidden.clone_from(&entry.forbidden);
        (status.proven, status.entry_length, status.failures) =
            (entry.steps.len(), entry.steps.len(), 0);
        self.witnessed = None;
        self.queue.advance()?;
        status.meet = self.queue.peek().map_or(0, |next| next.common);
        let has_reported = !status.forbidden.is_empty();
        if !closed && !self.is_terminal(self.stack.node(), self.stack.length()) {
            self.expand(has_reported, meter)?;
        }
        self.status.duty = if has_reported {
            Duty::Prove
        } else if !closed && self.should_tally() {
            Duty::Tally
        } else {
            self.duty_on_arrival()
        };
        Ok(())
    }

    #[inline]
    fn duty_on_arrival(&self) -> Duty {
        let frame = self.stack.top();
        let is_row = frame.measure == self.level
            && self.stack.length() >= self.job.min_length as usize
            && self.product.is_goal(self.stack.node(), frame.set);
        if is_row { Duty::Report } else { Duty::None }
    }

    /// Whether no path goes on from `node` after `length` steps.
    #[inline]
    fn is_terminal(&self, node: NodeId, length: usize) -> bool {
        let closes = self.job.mode == Mode::Simple && node == self.stack.prefix.origin.start;
        length > 0 && (closes || self.product.distance.destination.terminal == Some(node))
    }

    /// Tries the top frame's next child.
    #[inline]
    fn enter(&mut self, child: &Move<M>, out: &mut Chunk, meter: &mut Meter) -> Result<(), Halt> {
        let (before, length) = (self.stack.top().measure, self.stack.length() + 1);
        if M::WEIGHTED && before.plus(child.bound) > self.level {
            self.queue_child(child, before.plus(child.bound));
            return Ok(());
        }
        // A child within the level has no distance left when it reaches it: it is at a goal.
        let arrives = before.plus(M::step(child.price)) == self.level;
        let is_row = arrives && length >= self.job.min_length as usize;
        let is_last =
            self.is_terminal(child.step.node, length) || arrives && self.level >= self.ceiling();
        if is_last && is_row {
            return self.report(Some(child), out, meter);
        }
        self.stack.top_mut().next += 1;
        if is_last || !self.dead_ends.is_empty() && self.is_dead_end(child, length) {
            return Ok(());
        }
        self.stack.push(child);
        self.expand(false, meter)?;
        if is_row {
            self.status.duty = Duty::Report;
        } else if self.witnessed.is_some() && self.follows_witness(length) {
            self.status.duty = Duty::Prove;
        }
        Ok(())
    }

    /// Gives the top frame, in edge order, the children that may finish within the level.
    #[inline]
    fn expand(&mut self, has_forbidden: bool, meter: &mut Meter) -> Result<()> {
        let Frame {
            set,
            measure,
            first,
            ..
        } = *self.stack.top();
        if M::WEIGHTED
            && self
                .job
                .longest
                .is_some_and(|max| self.stack.length() >= max as usize)
        {
            return Ok(());
        }
        let list = self.product.list(self.stack.node(), set, meter)?;
        let forbidden = if has_forbidden {
            &self.status.forbidden[..]
        } else {
            &[]
        };
        let takes_all = M::WEIGHTED && !self.strict && forbidden.len() > MOST_FORBIDDEN;
        let within = if takes_all {
            self.ceiling()
        } else {
            self.level
        };
        let (mut index, mut last_key, mut in_order) = (list, 0, true);
        let rest = loop {
            let next = &self.product.moves[index];
            let bound = measure.plus(next.bound);
            if bound == M::NEVER {
                break bound;
            }
            index += 1;
            if self.stack.used.blocks(next.step)
                || has_forbidden && forbidden.binary_search(&next.step.edge()).is_ok()
            {
                continue;
            }
            if bound > within {
                break bound;
            }
            in_order &= last_key <= next.step.key;
            last_key = next.step.key;
            self.stack.children.push(*next);
        };
        meter.add((index - list).max(1));
        if !in_order {
            self.stack.children[first..].sort_unstable_by_key(|child| child.step.key);
        }
        self.stack.top_mut().rest = rest;
        Ok(())
    }

    #[inline]
    fn pop(&mut self) {
        self.stack.pop();
        let (frames, status) = (self.stack.frames.len(), &mut self.status);
        status.proven = status.proven.min(frames);
        self.shared = self.shared.min(frames.saturating_sub(1));
        self.witnessed.take_if(|&mut (_, last)| last >= frames);
    }

    pub(super) fn save(&self) -> SavedEnumerator {
        SavedEnumerator {
            status: self.status.clone(),
            stack: self.stack.save(),
            attempts: self.panel.attempts,
        }
    }

    pub(super) fn restore(&mut self, saved: SavedEnumerator) -> Result<()> {
        self.stack.restore(saved.stack, &mut self.product)?;
        (self.status, self.panel.attempts) = (saved.status, saved.attempts);
        let is_sound = self.status.proven <= self.stack.frames.len()
            && self.status.ceiling <= self.horizon.into();
        if is_sound {
            Ok(())
        } else {
            Err(Error::damaged_state())
        }
    }
}
