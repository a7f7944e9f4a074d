//! The completion that a search is building. It never holds a resource twice, nor passes its bound.

use foldhash::HashSet;

use super::failures::Blame;
use super::family::Resource;
use super::outline::Outline;
use super::terrain::{Place, Terrain};
use crate::Step;

pub(super) struct Partial<'a, 'q> {
    pub(super) outline: &'a Outline,
    pub(super) terrain: &'a mut Terrain<'q>,
    /// The most steps that the completion may have.
    pub(super) bound: u32,
    /// Whether a larger bound could have changed the search.
    pub(super) met_bound: bool,
    pub(super) steps: Vec<Step>,
    pub(super) taken: HashSet<Resource>,
}

impl Partial<'_, '_> {
    pub(super) fn length(&self) -> u32 {
        self.steps.len() as u32
    }

    pub(super) fn resource(&self, step: Step) -> Resource {
        self.terrain.question.used.resource(step)
    }

    /// The distance that is left if `step`, as step number `length`, may lead to `place`.
    pub(super) fn admits(
        &mut self,
        step: Step,
        place: Place,
        length: u32,
        blame: &mut Blame,
    ) -> Option<u32> {
        let distance = self.terrain.distance(place)?;
        if length.saturating_add(distance) > self.bound {
            self.met_bound = true;
            return None;
        }
        let resource = self.resource(step);
        if self.taken.contains(&resource) {
            blame.culprits.push(resource);
            return None;
        }
        Some(distance)
    }

    /// Adds `step`, unless its resource is taken.
    pub(super) fn push(&mut self, step: Step) -> bool {
        let is_free = self.taken.insert(self.resource(step));
        if is_free {
            self.steps.push(step);
        }
        is_free
    }

    pub(super) fn truncate(&mut self, length: u32) {
        for step in self.steps.split_off(length as usize) {
            self.taken.remove(&self.resource(step));
        }
    }
}
