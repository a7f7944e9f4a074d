//! Yen's algorithm in Lawler's form: Algorithm 1 of the paper.
//!
//! | in the paper | here |
//! |-|-|
//! | take the shortest candidate and output it | [`Yen::take_entry`], then [`Yen::descend`] to its path |
//! | for each prefix of it, forbid the edges already taken there | [`Yen::prove`] |
//! | find a shortest completion, and add it to the candidates | an entry for the whole set, with a lower bound |
//!
//! The paper asks an oracle for every completion. Here a candidate's path is guessed instead, by a
//! descent along the distances that tries edges in the order of their ids. One descent finds all of
//! an entry's paths that measure exactly the level, so they come in radix order.
//!
//! A frame is *proven* once a path below it is certain to be reported. Only proven frames put
//! entries in the queue, which keeps dead ends from multiplying. The rest of the stack is a guess,
//! and when the guess has failed a few times an oracle decides ([`deviate`]).

mod deviate;
mod reexpand;

use super::search::Search;
use crate::engine::Collector;
use crate::engine::product::Metric;
use crate::limits::{Array, Budget, Halt, Meter};
use crate::plan::Keep;
use crate::saved::{Reader, Writer, v2};
use crate::{EdgeId, Error, Optimisation, Result, Step};
use reexpand::Reexpansion;

/// What must be done at the top frame before its children are tried.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Report,
    /// Prove every frame of the stack.
    Prove,
    /// Prove this many frames from the first, through which an oracle has found a path.
    ProveFirst(usize),
    /// Ask an oracle about the first frame that is not proven.
    Ask,
    /// Ask an oracle about the children that the top frame has left, all at once.
    PruneSiblings,
}

pub(super) struct Yen {
    pending: Option<Action>,
    /// The number of frames, from the first, that are proven.
    proven: usize,
    /// The number of frames that the queue's next entry goes through.
    next_entry_shares: usize,
    /// The forbidden edges of the entry that is being explored, until its frame is proven.
    forbidden: Array<EdgeId>,
    /// Frames that failed since the last one was proven.
    failures: u32,
    /// An oracle's completion at this level, and the lengths between which the stack follows it.
    witness: Vec<Step>,
    witnessed: Option<(usize, usize)>,
    reexpansion: Reexpansion,
}

impl Yen {
    pub(super) fn new(budget: &Budget) -> Self {
        Self {
            pending: None,
            proven: 0,
            next_entry_shares: 0,
            forbidden: budget.array(),
            failures: 0,
            witness: Vec::new(),
            witnessed: None,
            reexpansion: Reexpansion::default(),
        }
    }

    /// Explores the queue's next entry, and those of its level and origin after it, until the
    /// stack is empty again, the work reaches `until`, or `out` is full.
    pub(super) fn explore<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        out: &mut Collector,
        meter: &mut Meter,
        until: u64,
    ) -> Result<(), Halt> {
        let level = M::narrow(search.queue.level());
        if std::mem::replace(&mut search.level, level) != level {
            self.reexpansion.begin_level(search.queue.size(), meter);
        }
        if search.is_idle() {
            self.take_entry(search, meter)?;
        }
        while !search.is_idle() {
            debug_assert!(self.proven <= search.stack.frames.len(), "a frame is proven but gone");
            if let Some(action) = self.pending {
                self.act(action, search, out, meter)?;
            } else if self.is_entry_next(search) {
                self.take_entry(search, meter)?;
            } else {
                self.descend(search, out, meter, until)?;
            }
            if meter.work() >= until || out.is_full() {
                break;
            }
        }
        Ok(())
    }

    /// Whether the queue's next entry is below the top frame, and precedes that one's next child.
    fn is_entry_next<M: Metric>(&self, search: &Search<M>) -> bool {
        let Search { queue, stack, .. } = search;
        let fork = queue.peek().and_then(|entry| entry.steps.get(stack.length()));
        let child = stack.children.get(stack.top().next);
        stack.frames.len() <= self.next_entry_shares
            && fork.zip(child).is_none_or(|(step, child)| step.key < child.step.key)
    }

    #[inline(never)]
    fn take_entry<M: Metric>(&mut self, search: &mut Search<M>, meter: &mut Meter) -> Result<()> {
        search.take_entry(&mut self.forbidden, meter)?;
        // An entry is queued only below frames that are proven.
        (self.proven, self.failures, self.witnessed) = (search.stack.length(), 0, None);
        self.next_entry_shares = search.queue.peek().map_or(0, |next| next.common);
        self.pending = match self.forbidden.is_empty() {
            // Paths by the forbidden edges have been reported, which proves the entry's own frame.
            false => Some(Action::Prove),
            true => search.is_at_row().then_some(Action::Report),
        };
        Ok(())
    }

    #[inline(never)]
    fn act<M: Metric>(
        &mut self,
        action: Action,
        search: &mut Search<M>,
        out: &mut Collector,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        match action {
            Action::Report => {
                self.prepare_to_report(search, meter)?;
                search.report_top(out, meter)?;
            }
            Action::Prove => self.prove(search, search.stack.frames.len(), meter)?,
            Action::ProveFirst(frames) => self.prove(search, frames, meter)?,
            Action::PruneSiblings => self.prune_siblings(search, meter)?,
            Action::Ask => return self.decide(search, meter),
        }
        self.pending = None;
        Ok(())
    }

    /// The inner loop: goes down and up until an action is pending, an entry may be next, or the
    /// time slice ends.
    #[inline(never)]
    fn descend<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        out: &mut Collector,
        meter: &mut Meter,
        until: u64,
    ) -> Result<(), Halt> {
        loop {
            let next = search.stack.top().next;
            if next < search.stack.children.len() {
                self.enter(search, next, out, meter)?;
                if meter.work() >= until || out.is_full() {
                    return Ok(());
                }
            } else if search.stack.length() < self.proven {
                self.pop(search);
            } else {
                self.fail(search, meter)?;
            }
            if self.pending.is_some() || search.stack.frames.len() <= self.next_entry_shares {
                return Ok(());
            }
        }
    }

    /// Tries the top frame's next child, which is at `index`.
    #[inline(always)]
    fn enter<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        index: usize,
        out: &mut Collector,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (child, length) = (search.stack.children[index], search.stack.length() + 1);
        let before = search.stack.top().measure;
        if before.plus(child.bound) > search.level {
            self.queue_child(search, &child, before.plus(child.bound));
            return Ok(());
        }
        // A child within the level has no distance left when it reaches it: it is at a goal.
        let measure = before.plus(M::step(child.price));
        let arrives = measure == search.level;
        let is_counted =
            search.job.uses(Optimisation::DepthFirstCount) && child.bound == M::hops(1);
        let is_row = (arrives || is_counted) && length >= search.job.min_length as usize;
        let is_last = search.is_terminal(child.step.node) || measure >= search.cutoff;
        if is_last && is_row {
            self.prepare_to_report(search, meter)?;
            // Its siblings have its length, so with one goal or at the last level they are rows too.
            let all = arrives
                && search.stack.frames.len() > self.next_entry_shares
                && (search.has_one_terminal_goal() || search.level >= search.cutoff);
            return Ok(search.report_children(all, out, meter)?);
        }
        search.stack.top_mut().next = index + 1;
        let has_one_step_left =
            !M::WEIGHTED && !is_row && measure.plus(M::hops(1)) >= search.cutoff;
        if is_last
            || has_one_step_left
                && self.needs_no_frame(search)
                && search.report_grandchildren(&child, out, meter)?
        {
            return Ok(());
        }
        search.push(&child, measure, meter)?;
        if is_row {
            self.pending = Some(Action::Report);
        } else if self.witnessed.is_some() && self.follows_witness(search, length) {
            self.pending = Some(Action::Prove);
        }
        Ok(())
    }

    /// Whether rows below the top frame would neither prove a frame, nor queue or select anything.
    #[inline(always)]
    fn needs_no_frame<M: Metric>(&self, search: &Search<M>) -> bool {
        search.job.uses(Optimisation::InlineLastSteps)
            && self.proven == search.stack.frames.len()
            && search.level == search.cutoff
            && matches!(search.keep, Keep::All | Keep::Groups(0))
    }

    #[inline(always)]
    fn prepare_to_report<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        // Nothing needs to be queued after the last row.
        if search.keep == Keep::Paths(1) {
            return Ok(());
        }
        search.open_group();
        self.prove(search, search.stack.frames.len(), meter)
    }

    #[inline(always)]
    fn pop<M: Metric>(&mut self, search: &mut Search<M>) {
        self.reexpansion.before_pop(search);
        search.pop();
        let frames = search.stack.frames.len();
        self.proven = self.proven.min(frames);
        self.witnessed.take_if(|&mut (_, last)| last >= frames);
    }

    pub(super) fn save(&self, out: &mut Writer<'_>) -> Result<()> {
        out.write(&v2::Descent {
            proven: self.proven,
            reexpanded: self.reexpansion.frames,
            owes_report: self.pending == Some(Action::Report),
            owes_proof: self.pending == Some(Action::Prove),
        })?;
        out.write_list(self.forbidden.iter())
    }

    pub(super) fn restore<M: Metric>(
        &mut self,
        input: &mut Reader<'_>,
        search: &Search<M>,
    ) -> Result<()> {
        let v2::Descent { proven, reexpanded, owes_report, owes_proof } = input.read()?;
        if reexpanded > search.stack.frames.len() {
            return Err(Error::damaged_state());
        }
        (self.proven, self.reexpansion.frames) =
            (proven.min(search.stack.frames.len()), reexpanded);
        // The other actions only save time, and come up again if they are worth it.
        self.pending =
            owes_report.then_some(Action::Report).or(owes_proof.then_some(Action::Prove));
        self.next_entry_shares = search.queue.peek().map_or(0, |next| next.common);
        input.read_list(|edge| {
            self.forbidden.push(edge);
            Ok(())
        })
    }
}
