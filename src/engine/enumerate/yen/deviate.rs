//! What becomes of the paths beyond the present level, and when an oracle is asked.
//!
//! Every path below a frame is below one of the children that this level takes, or in the frame's
//! *rest*. The rest of a proven frame is one entry in the queue. A frame that fails joins its
//! parent's rest, or becomes an entry if that is already queued. So no path is lost or met twice.

use std::ops::Range;

use super::{Action, Yen};
use crate::Optimisation;
use crate::engine::enumerate::oracle::Verdict;
use crate::engine::enumerate::search::Search;
use crate::engine::product::{Metric, Move};
use crate::limits::{Halt, Meter};

/// The frames that may fail below an unproven one before an oracle is first asked about it.
const FIRST_FAILURES: u32 = 8;
/// A question that takes more work than this is worth sparing.
const EXPENSIVE: u64 = 128;
const MOST_MERGED: usize = 1 << 16;
/// The work that a failed frame is taken to have wasted.
const WASTE_OF_A_FRAME: u64 = 4;

/// The measure beyond which any lower bound will do for an oracle's answer.
fn enough<M: Metric>(search: &Search<M>) -> M {
    if search.is_strict { M::NEVER } else { search.level }
}

impl Yen {
    /// Proves the first `frames` frames, which queues their rests.
    #[inline(always)]
    pub(super) fn prove<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        frames: usize,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let unproven = search.stack.frames.get(self.proven..frames).unwrap_or_default();
        if unproven.iter().any(|frame| frame.rest <= search.cutoff) {
            let outcome = self.queue_rests(search, frames, meter);
            search.stack.mark_all();
            outcome?;
        }
        self.forbidden.clear();
        (self.proven, self.failures) = (self.proven.max(frames), 0);
        search.portfolio.attempts = 0;
        Ok(())
    }

    #[inline(never)]
    fn queue_rests<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        frames: usize,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        for length in self.proven..frames {
            let mut bound = search.stack.frames[length].rest;
            // Walking again would also go by the forbidden edges, whose paths other entries hold.
            if self.forbidden.is_empty() {
                self.reexpansion.consider(search, length, bound);
            }
            if !self.reexpansion.absorb(search, bound) && bound <= search.cutoff {
                search.excluded.clear();
                search.excluded.extend(search.stack.taken_edges(length));
                if !self.forbidden.is_empty() {
                    search.excluded.extend_from_slice(&self.forbidden);
                    // A stable sort is quicker on two sorted runs, but needs room for half of them.
                    if search.excluded.len() < MOST_MERGED {
                        search.excluded.sort()
                    } else {
                        search.excluded.sort_unstable()
                    }
                }
                if search.is_strict {
                    bound = search.ask(length, 0, M::NEVER, meter)?.bound();
                }
                search.queue_prefix(length, bound);
            }
            self.forbidden.clear();
            self.proven = length + 1;
        }
        Ok(())
    }

    /// Queues all the paths below frame `length`.
    fn queue_frame<M: Metric>(&self, search: &mut Search<M>, length: usize, bound: M) {
        if !self.reexpansion.absorb(search, bound) {
            search.excluded.clear();
            search.queue_prefix(length, bound);
        }
    }

    /// Queues the top frame's next child, unexplored.
    #[inline(never)]
    pub(super) fn queue_child<M: Metric>(&self, search: &mut Search<M>, child: &Move<M>, bound: M) {
        search.stack.top_mut().next += 1;
        search.stack.push(child);
        self.queue_frame(search, search.stack.length(), bound);
        search.stack.pop();
    }

    /// Leaves the top frame, which is not proven and has no path at this level.
    #[inline(never)]
    pub(super) fn fail<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (length, frame) = (search.stack.length(), *search.stack.top());
        let is_wanted = frame.rest <= search.cutoff;
        if length > self.proven {
            self.pop(search);
            if is_wanted {
                search.stack.defer_child(frame.rest);
            }
            self.failures = self.failures.saturating_add(1);
            if self.failures > FIRST_FAILURES << search.portfolio.attempts.min(24) {
                self.pending = Some(Action::Ask);
            }
        } else {
            let (began, mut bound) = (meter.work(), frame.rest);
            // If it had children, the distances have misled it, so their next bound is not trusted.
            if is_wanted && (search.is_strict || frame.first < search.stack.children.len()) {
                bound = bound.max(search.ask_about(length, 0, enough(search), meter)?.bound());
            }
            self.put_off(search, length, bound, meter.work() - began);
        }
        search.product.growth.waste += WASTE_OF_A_FRAME;
        Ok(())
    }

    /// Has an oracle settle the first unproven frame: it is proven, put off or dropped.
    pub(super) fn decide<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (length, began) = (self.proven, meter.work());
        if length < search.stack.frames.len() {
            let verdict = search.ask_about(length, 0, enough(search), meter);
            if matches!(verdict, Err(Halt::WorkLimit)) {
                // The descent takes a turn too: it finds long paths that the oracles find hard.
                (self.pending, self.failures) = (None, 0);
            }
            match verdict? {
                Verdict::Shortest(measure) if measure <= search.level => {
                    self.adopt_witness(search, length);
                    let deeper = length + 1..search.stack.frames.len();
                    let agreeing =
                        deeper.take_while(|&at| self.follows_witness(search, at)).count();
                    let frames = length + 1 + agreeing;
                    // Proving asks the oracle again, and may reach its limit of work. The retry must
                    // skip the question above: each answer resets the limit, which would never grow.
                    self.pending = Some(Action::ProveFirst(frames));
                    self.prove(search, frames, meter)?;
                }
                verdict => {
                    self.put_off(search, length, verdict.bound(), meter.work() - began);
                    return Ok(());
                }
            }
        }
        self.pending = None;
        Ok(())
    }

    /// Queues and leaves frame `length`, the first unproven one, whose oracle took `work`.
    fn put_off<M: Metric>(&mut self, search: &mut Search<M>, length: usize, bound: M, work: u64) {
        self.queue_frame(search, length, bound);
        while search.stack.frames.len() > length {
            self.pop(search);
        }
        self.failures = 0;
        let prunes = work > EXPENSIVE
            && search.job.uses(Optimisation::SiblingPruning)
            && !search.is_idle()
            && self.doubtful_children(search).len() > 1;
        self.pending = prunes.then_some(Action::PruneSiblings);
    }

    /// The top frame's next children, up to one that is known to succeed or to fail.
    fn doubtful_children<M: Metric>(&self, search: &Search<M>) -> Range<usize> {
        let (frame, length) = (search.stack.top(), search.stack.length());
        let witnessed = self.witnessed.filter(|&(_, last)| last == length);
        let sure = witnessed.and_then(|(first, last)| self.witness.get(last - first));
        let doubtful = search.stack.children[frame.next..].iter().take_while(|child| {
            Some(&child.step) != sure && frame.measure.plus(child.bound) <= search.level
        });
        frame.next..frame.next + doubtful.count()
    }

    /// Siblings tend to fail for one reason, so one question may spare an expensive one for each.
    pub(super) fn prune_siblings<M: Metric>(
        &mut self,
        search: &mut Search<M>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (frame, length) = (*search.stack.top(), search.stack.length());
        let doubtful = self.doubtful_children(search);
        let list = search.product.list(search.stack.node(), frame.set, meter)?;
        let children = &search.stack.children[doubtful.clone()];
        let steps = search.product.moves[list..].iter().take_while(|next| next.bound != M::NEVER);
        let others = steps.filter(|next| {
            children.binary_search_by_key(&next.step.key, |child| child.step.key).is_err()
        });
        search.excluded.clear();
        search.excluded.extend(others.map(|next| next.step.edge()));
        search.excluded.sort_unstable();
        let verdict = search.ask(length, 0, enough(search), meter);
        search.stack.mark_all();
        match verdict? {
            Verdict::Shortest(measure) if measure <= search.level => {
                self.adopt_witness(search, length)
            }
            // One bound for all is not exact for each.
            verdict if search.is_strict && verdict.bound() <= search.cutoff => {}
            verdict => {
                let onward = verdict.bound().minus(frame.measure);
                search.stack.children[doubtful].iter_mut().for_each(|child| child.bound = onward);
            }
        }
        Ok(())
    }

    fn adopt_witness<M: Metric>(&mut self, search: &mut Search<M>, length: usize) {
        std::mem::swap(&mut self.witness, &mut search.portfolio.witness);
        self.witnessed = Some((length, length));
    }

    /// Whether frame `length` goes on along the witness, and so is as good as proven.
    pub(super) fn follows_witness<M: Metric>(&mut self, search: &Search<M>, length: usize) -> bool {
        let Some((first, last)) = &mut self.witnessed else {
            return false;
        };
        let follows = *last + 1 == length
            && self.witness.get(*last - *first) == search.stack.prefix.steps().get(*last);
        *last += usize::from(follows);
        follows
    }
}
