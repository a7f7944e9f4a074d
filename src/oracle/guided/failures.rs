//! What a search has learnt from the partial paths that failed, so that like ones are not tried.
//!
//! The representative families carry the guarantees. The latest culprits only make the usual
//! case fast.

use foldhash::HashMap;

use super::family::{self, Resource};
use super::outline::{Outline, Stage};
use super::partial::Partial;
use crate::NodeId;
use crate::classify::has_class;
use crate::meter::Halt;

/// How many sets of culprits are kept for each spot.
const LATEST: usize = 4;
/// Roughly the bytes that one set takes in a table, beyond its members.
const SET_OVERHEAD: usize = 160;

/// Where a partial path ends, and after how many steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Spot {
    pub(super) node: NodeId,
    pub(super) stage: Stage,
    pub(super) taken: u32,
}

/// Why a partial path failed.
#[derive(Clone, Debug, Default)]
pub(super) struct Blame {
    /// Resources of the path: no way on avoids them all.
    pub(super) culprits: Vec<Resource>,
    /// Less is known: only that this very path begins no shortest completion.
    pub(super) is_vague: bool,
}

impl Blame {
    /// Puts the culprits in ascending order, each once.
    pub(super) fn tidy(&mut self) {
        self.culprits.sort_unstable();
        self.culprits.dedup();
    }
}

type Family = Vec<Vec<Resource>>;

#[derive(Default)]
pub(super) struct Failures {
    latest: HashMap<Spot, Family>,
    /// Paths that have the gap ahead, apart for each choice of the border's resources.
    heads: HashMap<(Spot, Vec<Resource>), Family>,
    /// Culprits where no gap is ahead, under the gaps' present fillings.
    tails: HashMap<Spot, Family>,
    bytes: usize,
    tail_bytes: usize,
}

impl Failures {
    pub(super) fn memory(&self) -> usize {
        self.bytes + self.tail_bytes
    }

    /// Keeps the tails' sets small: those of one filling differ only in steps that are spelled out.
    pub(super) fn forget_tails(&mut self) {
        (self.tails, self.tail_bytes) = Default::default();
    }

    /// Why `path`, which ends at `spot`, need not be tried, if earlier failures show that.
    pub(super) fn excuse(
        &self,
        spot: Spot,
        path: &mut Partial<'_, '_>,
    ) -> Result<Option<Blame>, Halt> {
        let mut latest = self.latest.get(&spot).into_iter().flatten();
        if let Some(culprits) = latest.find(|set| set.iter().all(|r| path.taken.contains(r))) {
            return Ok(Some(Blame {
                culprits: culprits.clone(),
                is_vague: false,
            }));
        }
        let outline = path.outline;
        let is_vague = outline.has_gap_ahead(spot.stage);
        let (family, padding) = match &outline.head {
            _ if !is_vague => (self.tails.get(&spot), 0),
            Some(head) => (
                self.heads.get(&(spot, split_head(outline, path).0)),
                head.padding,
            ),
            None => (None, 0),
        };
        let Some(family) = family else {
            return Ok(None);
        };
        let to_avoid = outline.steps_left(spot.stage).saturating_add(padding);
        let q = to_avoid.min(path.bound - spot.taken);
        if !family::represents(family, &path.taken, q as usize, path.terrain.meter)? {
            return Ok(None);
        }
        path.met_bound |= q < to_avoid;
        let culprits = family
            .iter()
            .flatten()
            .copied()
            .filter(|r| path.taken.contains(r));
        let mut blame = Blame {
            culprits: culprits.collect(),
            is_vague,
        };
        blame.tidy();
        Ok(Some(blame))
    }

    /// Notes that `path`, which ends at `spot`, has failed.
    pub(super) fn record(&mut self, spot: Spot, path: &Partial<'_, '_>, blame: &Blame) {
        let size = |set: &[Resource]| SET_OVERHEAD + size_of_val(set);
        let outline = path.outline;
        if !blame.is_vague {
            let latest = self.latest.entry(spot).or_default();
            if latest.len() == LATEST {
                self.bytes -= size(&latest.remove(0));
            }
            latest.push(blame.culprits.clone());
            self.bytes += size(&blame.culprits);
        }
        if !outline.has_gap_ahead(spot.stage) {
            self.tail_bytes += size(&blame.culprits);
            self.tails
                .entry(spot)
                .or_default()
                .push(blame.culprits.clone());
        } else if outline.head.is_some() {
            let (border, others) = split_head(outline, path);
            if !others.is_empty() {
                self.bytes += size(&border) + size(&others);
                self.heads.entry((spot, border)).or_default().push(others);
            }
        }
    }
}

/// The resources of `path` at which the gap could meet it beyond repair, and the others.
fn split_head(outline: &Outline, path: &Partial<'_, '_>) -> (Vec<Resource>, Vec<Resource>) {
    let (mut border, mut others) = (Vec::new(), Vec::new());
    let Some(head) = &outline.head else {
        return (border, others);
    };
    let question = &path.terrain.question;
    let is_trail = question.mode == crate::Mode::Trail;
    let first = question.prefix.len() as u32;
    for (position, &step) in (first..).zip(&path.steps) {
        let letter = path.terrain.view.letter(step);
        let can_meet = !is_trail || has_class(&head.repeated, letter / 2);
        // Meeting the first edge head on would drop it, and leave a forbidden edge first.
        let is_reversible = is_trail && head.repeated.binary_search(&(letter ^ 1)).is_ok();
        match (can_meet && head.border.contains(&position)) || (is_reversible && position == first)
        {
            true => border.push(path.resource(step)),
            false => others.push(path.resource(step)),
        }
    }
    (border, others)
}
