//! Representative families of sets of resources.
//!
//! A set joins a family only if some `q` resources outside it hit every set already there. By the
//! skew form of Bollobás's theorem, at most C(p + q, p) sets of size `p` ever join.

use foldhash::HashSet;

use crate::meter::{Halt, Meter};

/// A node of an acyclic path, or an edge of a trail.
pub(super) type Resource = u64;

/// Whether every `q` resources that avoid `taken` also avoid some set of `family`.
pub(super) fn represents(
    family: &[Vec<Resource>],
    taken: &HashSet<Resource>,
    q: usize,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    let outside =
        |set: &Vec<Resource>| set.iter().copied().filter(|r| !taken.contains(r)).collect();
    let mut sets: Vec<Vec<Resource>> = family.iter().map(outside).collect();
    meter.charge(sets.len())?;
    sets.sort_by_key(Vec::len);
    match sets.first() {
        Some(smallest) if smallest.is_empty() => Ok(true),
        _ => Ok(!can_be_hit(&sets, q, meter)?),
    }
}

/// Whether `q` resources can hit all the non-empty `sets`: tries each member of a set not yet hit.
fn can_be_hit(sets: &[Vec<Resource>], q: usize, meter: &mut Meter) -> Result<bool, Halt> {
    let mut chosen: Vec<Resource> = Vec::new();
    let mut untried: Vec<&[Resource]> = Vec::new();
    let mut packed = HashSet::default();
    loop {
        meter.charge(sets.len())?;
        let is_missed = |set: &&Vec<Resource>| !set.iter().any(|r| chosen.contains(r));
        let missed: Vec<&Vec<Resource>> = sets.iter().filter(is_missed).collect();
        let spare = q - chosen.len();
        if missed.len() <= spare {
            return Ok(true);
        }
        // Sets that share nothing need a resource each.
        packed.clear();
        let apart = missed.iter().filter(|set| {
            let is_apart = !set.iter().any(|r| packed.contains(r));
            packed.extend(set.iter().copied().filter(|_| is_apart));
            is_apart
        });
        if apart.count() <= spare {
            untried.push(missed[0]);
        }
        while untried.pop_if(|members| members.is_empty()).is_some() {}
        chosen.truncate(untried.len().saturating_sub(1));
        let Some(&member) = untried
            .last_mut()
            .and_then(|members| members.split_off_first())
        else {
            return Ok(false);
        };
        chosen.push(member);
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::meter::Stops;

    fn meter() -> Meter {
        Meter::new(Stops::default())
    }

    /// The subsets of `0..universe` that have `size` members.
    fn subsets(universe: u64, size: u32) -> impl Iterator<Item = Vec<Resource>> {
        let masks = (0..1_u32 << universe).filter(move |mask| mask.count_ones() == size);
        masks.map(move |mask| (0..universe).filter(|bit| mask >> bit & 1 == 1).collect())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn represents_agrees_with_its_definition(
            family in vec(btree_set(0..9_u64, 1..4), 0..14),
            taken in btree_set(0..9_u64, 0..3),
            q in 0..5_u32,
        ) {
            let spared = |later: Vec<Resource>| {
                later.iter().any(|r| taken.contains(r))
                    || family.iter().any(|set| later.iter().all(|r| !set.contains(r)))
            };
            let expected = subsets(9, q).all(spared);
            let sets: Vec<Vec<_>> = family.iter().map(|set| set.iter().copied().collect()).collect();
            let taken = taken.iter().copied().collect();
            prop_assert_eq!(represents(&sets, &taken, q as usize, &mut meter()).unwrap(), expected);
        }
    }

    #[test]
    fn a_family_reaches_the_binomial_bound_and_stays_there() {
        let mut family = Vec::new();
        for set in subsets(12, 3) {
            if !represents(&family, &set.iter().copied().collect(), 2, &mut meter()).unwrap() {
                family.push(set);
            }
        }
        assert_eq!(family.len(), 10, "C(3 + 2, 3) of the 220 sets");
    }
}
