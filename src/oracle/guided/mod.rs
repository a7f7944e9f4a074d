//! The oracles with a guarantee: one search, guided by an [`Outline`] of the shortest completion.
//!
//! The search decides whether there is a completion within a bound. The least such bound is found
//! by galloping up from the shortest walk's length and then bisecting.

mod descent;
mod failures;
mod family;
mod gap;
mod outline;
mod partial;
mod terrain;
#[cfg(test)]
mod tests;

use super::{Oracle, Question};
use crate::automaton::StateId;
use crate::meter::{Halt, Meter};
use crate::view::View;
use crate::{Mode, Step};
use partial::Partial;
use terrain::{Reader, Terrain};

pub(crate) use outline::Outline;

pub(crate) struct Guided {
    outline: Outline,
    /// Made at the first question, which most queries never ask.
    tables: Option<([Reader; 2], Vec<u32>)>,
}

impl Guided {
    pub(crate) fn new(outline: Outline) -> Self {
        Self {
            outline,
            tables: None,
        }
    }
}

impl Oracle for Guided {
    fn shortest(
        &mut self,
        view: &mut View,
        question: &Question<'_>,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Step>>, Halt> {
        let (readers, letters_left) = self.tables.get_or_insert_with(|| {
            let (forward, backward) = (self.outline.nfa.clone(), self.outline.nfa.reversed());
            let letters_left = backward.depths();
            ([forward, backward].map(Reader::new), letters_left)
        });
        let resources = match question.mode {
            Mode::Trail => u32::try_from(view.graph().edge_id_bound()).unwrap_or(u32::MAX),
            _ => view.graph().node_count(),
        };
        let longest = question
            .max_length
            .map_or(resources, |max| max.min(resources));
        let taken = question.prefix.len() as u32;
        let mut most = longest.min(u32::MAX - 1).saturating_sub(taken);

        let mut terrain = Terrain::new(*question, view, meter, readers, letters_left)?;
        let starts = terrain.start_states()?;
        let Some(walk) = shortest_walk(&mut terrain, &starts, most)? else {
            return Ok(None);
        };
        let mut least = walk.max(question.min_length.saturating_sub(taken)).max(1);
        let (mut best, mut stride) = (None, 0_u32);
        while least <= most {
            let bound = least
                + if best.is_some() {
                    (most - least) / 2
                } else {
                    stride.min(most - least)
                };
            terrain.measure(bound - 1)?;
            let mut path = Partial {
                outline: &self.outline,
                terrain: &mut terrain,
                bound,
                met_bound: false,
                steps: Vec::new(),
                taken: Default::default(),
            };
            let mut is_found = false;
            for &start in &starts {
                is_found = is_found || descent::descend(&mut path, start)?;
            }
            if is_found {
                most = path.length() - 1;
                best = Some(path.steps);
            } else if path.met_bound {
                least = bound + 1;
                stride = stride.saturating_mul(2).saturating_add(1);
            } else {
                break;
            }
        }
        Ok(best)
    }
}

/// A lower bound on the completion's length: the shortest walk's, or any number past `most`.
fn shortest_walk(
    terrain: &mut Terrain<'_>,
    starts: &[StateId],
    most: u32,
) -> Result<Option<u32>, Halt> {
    let (node, mut radius) = (terrain.question.node(), 0);
    loop {
        terrain.measure(radius)?;
        match starts
            .iter()
            .filter_map(|&state| terrain.distance((node, state)))
            .min()
        {
            Some(distance) if radius < distance && distance <= most => radius = distance,
            distance => return Ok(distance),
        }
    }
}
