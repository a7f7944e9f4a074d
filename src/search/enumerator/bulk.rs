//! Lets a tally stand for an entry's paths, where only their number or their ends are wanted.

use super::{Duty, Enumerator};
use crate::job::Keep;
use crate::meter::{Halt, Meter};
use crate::oracle::{Goals, allowance};
use crate::product::Metric;
use crate::search::chunk::Chunk;
use crate::search::tally::Lengths;
use crate::{Answer, Count, Row};

impl<M: Metric> Enumerator<M> {
    /// Whether the entry just taken may be counted without listing its paths.
    pub(super) fn should_tally(&self) -> bool {
        if !self.may_tally() {
            return false;
        }
        let is_root = self.stack.length() == 0;
        match self.status.keep {
            Keep::All => true,
            Keep::Groups(left) if left > 1 => self.sweeps,
            // Paths back to the goal would make every tally towards it fail.
            _ => self.sweeps || is_root && self.goals != Goals::One(self.stack.node()),
        }
    }

    pub(in crate::search) fn may_tally(&self) -> bool {
        self.status.tally_work > 0 && !self.status.tally_failed && !M::WEIGHTED
    }

    /// Counts the paths of the entry just taken: all of them, or for a selector those of this level.
    pub(super) fn count_entry(&mut self, out: &mut Chunk, meter: &mut Meter) -> Result<(), Halt> {
        let (keep, level) = (self.status.keep, self.level.cost() as u32);
        let lengths = match keep {
            Keep::All => Lengths {
                min: self.job.min_length,
                max: self.job.max_length,
            },
            _ => Lengths {
                min: level,
                max: Some(level),
            },
        };
        let (began, place) = (meter.work(), (&self.stack.prefix, self.stack.top().set));
        let counted = meter.within(allowance(self.panel.attempts), |meter| {
            self.tally
                .count(&mut self.product, self.job.mode, place, lengths, meter)
        });
        self.waste += meter.work() - began;
        let count = match counted {
            Err(Halt::Allowance) if allowance(self.panel.attempts) >= self.status.tally_work => {
                None
            }
            // Listing the walks instead might never end.
            Err(Halt::Memory(_))
                if !self.sweeps || self.job.longest.is_some() || keep != Keep::All =>
            {
                None
            }
            Err(halt) => {
                self.panel.attempts = self
                    .panel
                    .attempts
                    .saturating_add(matches!(halt, Halt::Allowance).into());
                return Err(halt);
            }
            Ok(count) => count,
        };
        self.panel.attempts = 0;
        self.status.duty = self.duty_on_arrival();
        let Some(mut count) = count else {
            (self.status.tally_failed, self.tally) = (true, Default::default());
            return Ok(());
        };
        let ends_round = match keep {
            Keep::All => false,
            _ if count.to_u64() == Some(0) => return Ok(()),
            Keep::Paths(wanted) => {
                let found = count.at_most(wanted);
                if found < wanted && !self.sweeps {
                    return Ok(());
                }
                (count, self.status.keep) = (found.into(), Keep::Paths(wanted - found));
                found == wanted
            }
            Keep::Groups(left) => {
                self.open_group();
                left <= 1
            }
        };
        self.deliver(&count, out);
        self.note_delay(meter);
        if ends_round || count.is_infinite() {
            self.end_round();
        } else if keep == Keep::All {
            self.status.duty = Duty::None;
            self.pop();
        } else {
            self.status.duty = Duty::None;
            self.stack.top_mut().next = self.stack.children.len();
        }
        Ok(())
    }

    fn deliver(&self, count: &Count, out: &mut Chunk) {
        match (self.job.answer, &self.goals) {
            (Answer::Endpoints, &Goals::One(goal)) => {
                let (root, steps) = (self.stack.prefix.origin.start, &[]);
                let (start, end) = if self.job.reversed {
                    (goal, root)
                } else {
                    (root, goal)
                };
                out.rows.push(&Row {
                    start,
                    end,
                    steps,
                    cost: None,
                    shared: 0,
                });
                out.found += 1;
            }
            _ => out.tallied.add(count),
        }
    }
}
