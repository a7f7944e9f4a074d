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
use crate::product::{Metric, Product, SetId};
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
    /// Ask an oracle about the children that the top frame has left, all at once.
    Sift,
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
    /// The number of frames up to one that has been queued whole, or zero. While it is on the
    /// stack the ceiling is this level, as all beyond that is in the queue.
    fold: usize,
    /// Frames that failed since the last one was proven.
    failures: u32,
    keep: Keep,
    /// The cost of the last row, for a selector that keeps groups.
    last_cost: Option<u128>,
    /// The most work that one tally may take.
    tally_work: u64,
    /// Whether a tally towards these goals has been found unsound, or too large.
    tally_failed: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedEnumerator {
    status: Status,
    stack: SavedStack,
    ceiling: u128,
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
    /// Paths beyond this are not wanted in this round.
    pub(super) ceiling: M,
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
    /// The nodes at which a path must end: the only goal, and in simple mode the start.
    terminals: [NodeId; 2],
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
    pub(super) fn new(job: Job, spare: usize, tally_work: u64) -> Result<Self> {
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
                fold: 0,
                failures: 0,
                keep: job.keep,
                last_cost: None,
                tally_work,
                tally_failed: false,
            },
            level: M::ZERO,
            ceiling: horizon,
            terminals: [NodeId::MAX; 2],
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
        (status.duty, status.proven, status.meet, status.fold) = (Duty::None, 0, 0, 0);
        (status.keep, status.last_cost) = (self.job.keep, None);
        self.ceiling = self.horizon;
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
        while !self.is_idle() {
            if self.status.duty != Duty::None {
                self.fulfil(out, meter)?;
            } else if self.stack.frames.len() <= self.status.meet && self.entry_comes_first() {
                self.take_entry(meter)?;
            } else {
                self.descend(out, (quota, until), meter)?;
            }
            if meter.work() >= until || out.is_full(quota) {
                break;
            }
        }
        Ok(())
    }

    /// The inner loop: goes down and up until there is a duty, an entry to consider, or a pause.
    #[inline(never)]
    fn descend(
        &mut self,
        out: &mut Chunk,
        (quota, until): (&Quota, u64),
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        loop {
            let next = self.stack.top().next;
            if next >= self.stack.children.len() {
                self.leave(meter)?;
            } else {
                self.enter(next, out, quota, meter)?;
                if meter.work() >= until || out.is_full(quota) {
                    return Ok(());
                }
            }
            if self.status.duty != Duty::None || self.stack.frames.len() <= self.status.meet {
                return Ok(());
            }
        }
    }

    #[inline(never)]
    fn fulfil(&mut self, out: &mut Chunk, meter: &mut Meter) -> Result<(), Halt> {
        match self.status.duty {
            Duty::Tally => return self.count_entry(out, meter),
            Duty::Report => self.report_top(out, meter)?,
            Duty::Sift => self.sift(meter)?,
            Duty::Ask => return self.decide(meter),
            Duty::Prove | Duty::None => self.prove(self.stack.frames.len(), meter)?,
        }
        self.status.duty = Duty::None;
        Ok(())
    }

    /// Whether the queue's next entry, which is below the top frame, precedes its next child.
    fn entry_comes_first(&self) -> bool {
        let fork = self
            .queue
            .peek()
            .and_then(|entry| entry.steps.get(self.stack.length()));
        let child = self.stack.children.get(self.stack.top().next);
        fork.zip(child)
            .is_none_or(|(step, child)| step.key < child.step.key)
    }

    /// Goes from the top frame down to the queue's next entry.
    #[inline(never)]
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
        self.note_terminals();
        let (node, &Frame { set, measure, .. }) = (self.stack.node(), self.stack.top());
        if !closed && (self.stack.length() == 0 || !self.is_terminal(node)) {
            self.stack.top_mut().rest = self.expand(node, set, measure, has_reported, meter)?;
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
        let is_row = (frame.measure == self.level || self.job.is_unordered)
            && self.stack.length() >= self.job.min_length as usize
            && self.product.is_goal(self.stack.node(), frame.set);
        if is_row { Duty::Report } else { Duty::None }
    }

    /// Whether no path goes on from `node`, unless it has only just begun.
    #[inline(always)]
    fn is_terminal(&self, node: NodeId) -> bool {
        (node == self.terminals[0]) | (node == self.terminals[1])
    }

    fn note_terminals(&mut self) {
        let closing = (self.job.mode == Mode::Simple).then_some(self.stack.prefix.origin.start);
        let terminals = [self.product.distance.destination.terminal, closing];
        self.terminals = terminals.map(|node| node.unwrap_or(NodeId::MAX));
    }

    /// Tries the top frame's next child, which is at `index`.
    #[inline(always)]
    fn enter(
        &mut self,
        index: usize,
        out: &mut Chunk,
        quota: &Quota,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (child, length) = (self.stack.children[index], self.stack.length() + 1);
        let before = self.stack.top().measure;
        if before.plus(child.bound) > self.level {
            self.queue_child(&child, before.plus(child.bound));
            return Ok(());
        }
        // A child within the level has no distance left when it reaches it: it is at a goal.
        let measure = before.plus(M::step(child.price));
        let arrives = measure == self.level;
        let counts = arrives || self.job.is_unordered && child.bound == M::hops(1);
        let is_row = counts && length >= self.job.min_length as usize;
        let is_last = self.is_terminal(child.step.node) || measure >= self.ceiling;
        if is_last && is_row {
            return self.report_children(arrives, out, quota, meter);
        }
        self.stack.top_mut().next = index + 1;
        if is_last || self.sweeps && self.is_dead_end(&child, length) {
            return Ok(());
        }
        if !M::WEIGHTED
            && !is_row
            && measure.plus(M::hops(1)) >= self.ceiling
            && self.report_beyond(&child, out, quota, meter)?
        {
            return Ok(());
        }
        let first = self.stack.children.len();
        self.stack.step(child.step);
        let rest = self.expand(child.step.node, child.set, measure, false, meter)?;
        self.stack.frames.push(Frame {
            set: child.set,
            measure,
            first,
            next: first,
            rest,
        });
        if is_row {
            self.status.duty = Duty::Report;
        } else if self.witnessed.is_some() && self.follows_witness(length) {
            self.status.duty = Duty::Prove;
        }
        Ok(())
    }

    /// Lists, in edge order, the children of the stack's path that may finish within the level.
    /// Returns the least bound of the others.
    #[inline(always)]
    fn expand(
        &mut self,
        node: NodeId,
        set: SetId,
        measure: M,
        has_forbidden: bool,
        meter: &mut Meter,
    ) -> Result<M> {
        if M::WEIGHTED
            && self
                .job
                .longest
                .is_some_and(|max| self.stack.length() >= max as usize)
        {
            return Ok(M::NEVER);
        }
        let (list, first) = (
            self.product.list(node, set, meter)?,
            self.stack.children.len(),
        );
        let forbidden = if has_forbidden {
            &self.status.forbidden[..]
        } else {
            &[]
        };
        let takes_all = M::WEIGHTED && !self.strict && forbidden.len() > MOST_FORBIDDEN;
        let within = if takes_all { self.ceiling } else { self.level };
        let (mut index, mut last_key, mut in_order) = (list, 0, true);
        let rest = loop {
            let next = &self.product.moves[index];
            let bound = measure.plus(next.bound);
            if bound > self.ceiling {
                break M::NEVER;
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
            self.stack.sort_children(first);
        }
        Ok(rest)
    }

    #[inline(always)]
    fn pop(&mut self) {
        self.stack.pop();
        let (frames, status) = (self.stack.frames.len(), &mut self.status);
        status.proven = status.proven.min(frames);
        if frames < status.fold {
            (status.fold, self.ceiling) = (0, self.horizon);
        }
        self.shared = self.shared.min(frames.saturating_sub(1));
        self.witnessed.take_if(|&mut (_, last)| last >= frames);
    }

    /// The bytes of the moves, of the oracles' state and of the tally.
    pub(super) fn cache_memory(&self) -> [usize; 3] {
        [
            self.product.cache_memory(),
            self.panel.memory(),
            self.tally.memory(),
        ]
    }

    /// Drops each cache that is larger than `keep` bytes.
    pub(super) fn drop_caches(&mut self, keep: usize) -> Result<()> {
        // The others name sets of states, so they go with those.
        let drops_sets = self.product.subsets.memory() > keep;
        let [moves, oracles, tally] = self.cache_memory().map(|bytes| drops_sets || bytes > keep);
        if moves {
            self.product.forget_moves(true);
        }
        if oracles {
            self.panel.release(if drops_sets { 0 } else { keep });
        }
        if tally {
            self.tally = Tally::default();
        }
        if drops_sets {
            self.product.subsets.clear();
            self.stack.rename_sets(&mut self.product)?;
        }
        Ok(())
    }

    pub(super) fn save(&self) -> SavedEnumerator {
        SavedEnumerator {
            status: self.status.clone(),
            stack: self.stack.save(),
            ceiling: self.ceiling.into(),
            attempts: self.panel.attempts,
        }
    }

    pub(super) fn restore(&mut self, saved: SavedEnumerator) -> Result<()> {
        self.stack.restore(saved.stack, &mut self.product)?;
        (self.status, self.panel.attempts) = (saved.status, saved.attempts);
        self.ceiling = M::narrow(saved.ceiling).min(self.horizon);
        self.note_terminals();
        let is_sound = self.status.proven <= self.stack.frames.len();
        if is_sound {
            Ok(())
        } else {
            Err(Error::damaged_state())
        }
    }
}
