//! The fillings of one gap: a shortest way to each place in its component, and then detours.
//!
//! Later steps are not known when a gap is filled. If they fail because of the filling, it is
//! sought again round each of its resources in turn. With `d` detours allowed, some filling that
//! is tried avoids any `d` resources that can be avoided, and at most about length^d are tried.

use foldhash::{HashMap, HashSet};

use super::failures::Blame;
use super::family::Resource;
use super::outline::{Phase, Stage, Stay};
use super::partial::Partial;
use super::terrain::Place;
use crate::Step;
use crate::meter::Halt;

/// Shortest ways from the gap's entry: for each place, its length and last step, and where from.
type Ways = HashMap<Place, (u32, Step, Place)>;

/// One way to fill the gap: the shortest to `exit` that avoids the ascending `avoided`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Attempt {
    exit: Place,
    avoided: Vec<Resource>,
    detours_left: u32,
}

pub(super) struct Gap {
    entry: Place,
    next_phase: Phase,
    ways: Ways,
    /// The most promising comes last.
    pending: Vec<Attempt>,
    known: HashSet<Attempt>,
    /// The attempt given out last, and the resources of its filling.
    current: Option<(Attempt, Vec<Resource>)>,
    longest_attempt: usize,
}

impl Gap {
    /// The gap at the end of `path`, which is at `entry`.
    pub(super) fn new(
        entry: Place,
        (stay, next_phase): (Stay, Phase),
        path: &mut Partial<'_, '_>,
        blame: &mut Blame,
    ) -> Result<Self, Halt> {
        let (ways, mut exits) = explore(entry, &[], path, blame)?;
        exits.sort_by_cached_key(|&exit| {
            let distance = path.terrain.distance(exit).unwrap_or(0);
            std::cmp::Reverse((ways[&exit].0 + distance, distance))
        });
        let attempt = |exit| Attempt {
            exit,
            avoided: Vec::new(),
            detours_left: stay.detours,
        };
        let pending = exits.into_iter().map(attempt).collect();
        let (known, current, longest_attempt) = Default::default();
        Ok(Self {
            entry,
            next_phase,
            ways,
            pending,
            known,
            current,
            longest_attempt,
        })
    }

    pub(super) fn memory(&self) -> usize {
        let attempts = self.pending.capacity() + self.known.capacity();
        memory_of(&self.ways) + attempts * (size_of::<Attempt>() + self.longest_attempt)
    }

    /// Extends `path` by the next filling, and gives the stage after it.
    pub(super) fn fill(
        &mut self,
        path: &mut Partial<'_, '_>,
        blame: &mut Blame,
    ) -> Result<Option<Stage>, Halt> {
        let length = path.length();
        while let Some(attempt) = self.pending.pop() {
            let filling = if attempt.avoided.is_empty() {
                self.way_to(attempt.exit, &self.ways)
            } else {
                self.way_to(
                    attempt.exit,
                    &explore(self.entry, &attempt.avoided, path, blame)?.0,
                )
            };
            let Some(filling) = filling else { continue };
            path.terrain.meter.charge(filling.len())?;
            let stage = Stage {
                state: attempt.exit.1,
                phase: self.next_phase,
            };
            self.current = Some((
                attempt,
                filling.iter().map(|&step| path.resource(step)).collect(),
            ));
            if filling.iter().all(|&step| path.push(step)) {
                return Ok(Some(stage));
            }
            // The filling meets itself in two states.
            path.truncate(length);
            self.plan_detours(
                &mut Blame {
                    culprits: Vec::new(),
                    is_vague: true,
                },
                path,
            )?;
            blame.is_vague = true;
        }
        Ok(None)
    }

    /// Plans what to try after the latest filling, now taken off `path`, failed with `blame`.
    pub(super) fn plan_detours(
        &mut self,
        blame: &mut Blame,
        path: &mut Partial<'_, '_>,
    ) -> Result<(), Halt> {
        let Some((attempt, mut filling)) = self.current.take() else {
            return Ok(());
        };
        let is_culprit = |resource: &Resource| blame.culprits.binary_search(resource).is_ok();
        let culprits = filling
            .iter()
            .filter(|resource| is_culprit(resource))
            .count();
        let detours_left = if culprits <= 1 && !blame.is_vague {
            // Every way on takes the one culprit, so avoiding it is no guess and costs no detour.
            filling.retain(is_culprit);
            attempt.detours_left
        } else {
            filling.sort_by_key(is_culprit);
            blame.is_vague = true;
            let Some(left) = attempt.detours_left.checked_sub(1) else {
                return Ok(());
            };
            left
        };
        for resource in filling {
            let mut avoided = attempt.avoided.clone();
            avoided.insert(avoided.partition_point(|&other| other < resource), resource);
            self.longest_attempt = self.longest_attempt.max(size_of_val(avoided.as_slice()));
            let detour = Attempt {
                exit: attempt.exit,
                avoided,
                detours_left,
            };
            if self.known.insert(detour.clone()) {
                self.pending.push(detour);
            }
        }
        path.terrain.hold(self.memory())
    }

    fn way_to(&self, mut place: Place, ways: &Ways) -> Option<Vec<Step>> {
        let mut steps = Vec::new();
        while place != self.entry {
            let &(_, step, earlier) = ways.get(&place)?;
            steps.push(step);
            place = earlier;
        }
        steps.reverse();
        Some(steps)
    }
}

/// Searches the component of `entry` breadth first. Also gives the places, in the order found.
fn explore(
    entry: Place,
    avoided: &[Resource],
    path: &mut Partial<'_, '_>,
    blame: &mut Blame,
) -> Result<(Ways, Vec<Place>), Halt> {
    let mut ways = Ways::default();
    ways.insert(entry, (path.length(), Step::default(), entry));
    let (mut found, mut expanded) = (vec![entry], 0);
    while let Some(&place) = found.get(expanded) {
        let length = ways[&place].0;
        for (step, state) in path.terrain.moves(place, length)? {
            let next = (step.node, state);
            if path.outline.is_inner(place.1, state)
                && !ways.contains_key(&next)
                && avoided.binary_search(&path.resource(step)).is_err()
                && path.admits(step, next, length + 1, blame).is_some()
            {
                ways.insert(next, (length + 1, step, place));
                found.push(next);
            }
        }
        path.terrain.hold(memory_of(&ways))?;
        expanded += 1;
    }
    blame.tidy();
    Ok((ways, found))
}

fn memory_of(ways: &Ways) -> usize {
    2 * ways.capacity() * size_of::<(Place, (u32, Step, Place))>()
}
