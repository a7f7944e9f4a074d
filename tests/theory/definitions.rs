//! The classification of random expressions, against the classes' definitions in terms of words.

use cairn::{Guarantee, Query};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::classes::measures;
use crate::common::pattern::{Letter, Pattern};
use crate::common::random;

/// All the words over `a` and `b` with one of these lengths.
fn words(lengths: std::ops::RangeInclusive<u32>) -> Vec<String> {
    let word =
        |length, bits: u32| (0..length).map(|at| ['a', 'b'][(bits >> at & 1) as usize]).collect();
    lengths.flat_map(|length| (0..1 << length).map(move |bits| word(length, bits))).collect()
}

fn matches(pattern: &Pattern, word: &str) -> bool {
    let letters: Vec<_> =
        word.chars().map(|label| Letter { label, forward: true, backward: false }).collect();
    pattern.judge(&letters).matches
}

/// Small enough that short words witness whatever it lacks.
fn small_pattern() -> impl Strategy<Value = Pattern> {
    let factor = select(vec![
        "a", "b", "a?", "b?", "a*", "b*", "(a|b)*", "(a/b)*", "(a/a)*", "(a/b)?", "b+",
    ]);
    vec(vec(factor, 1..4), 1..3).prop_map(|options| {
        let options: Vec<_> = options.iter().map(|factors| factors.join("/")).collect();
        Pattern::parse(&options.join("|"))
    })
}

#[test]
fn downward_closed_means_that_any_letter_can_go() {
    let words = words(1..=7);
    random::for_all(300, small_pattern(), |pattern| {
        let without = |word: &str, at| format!("{}{}", &word[..at], &word[at + 1..]);
        let shrinks =
            |word: &String| (0..word.len()).all(|at| matches(pattern, &without(word, at)));
        let is_closed = words.iter().filter(|word| matches(pattern, word)).all(shrinks);
        let explanation = Query::new(pattern.to_string()).unwrap().explain().unwrap();
        assert_eq!(explanation.downward_closed, Some(is_closed));
        Some(())
    });
}

/// `left u^i middle v^i right` must still match without its middle: for C_tract always, and for
/// T_tract when `u` and `v` begin alike.
#[test]
fn tractable_means_that_what_lies_between_two_loops_can_go() {
    let (fillers, loops) = (words(0..=2), words(1..=2));
    let pumped = |side: fn(&str, String) -> String| -> Vec<(String, u8)> {
        let pairs = fillers.iter().flat_map(|filler| loops.iter().map(move |body| (filler, body)));
        pairs.map(|(filler, body)| (side(filler, body.repeat(4)), body.as_bytes()[0])).collect()
    };
    let (heads, tails) = (pumped(|left, u| format!("{left}{u}")), pumped(|right, v| v + right));
    let middles = words(1..=3);
    random::for_all(120, small_pattern(), |pattern| {
        let (mut simple, mut trail) = (true, true);
        for ((head, u), (tail, v)) in
            heads.iter().flat_map(|head| tails.iter().map(move |tail| (head, tail)))
        {
            let needs = |middle: &String| matches(pattern, &format!("{head}{middle}{tail}"));
            if (simple || (trail && u == v))
                && !matches(pattern, &format!("{head}{tail}"))
                && middles.iter().any(needs)
            {
                (simple, trail) = (false, trail && u != v);
            }
        }
        let explanation = Query::new(pattern.to_string()).unwrap().explain().unwrap();
        assert_eq!(
            (explanation.simple_tractable, explanation.trail_tractable),
            (Some(simple), Some(trail))
        );
        Some(())
    });
}

#[test]
fn every_simple_transitive_expression_is_recognised_with_its_borders() {
    let set = || subsequence(vec!["a", "b", "c"], 1..=3);
    let part = || (vec(set(), 0..4), any::<bool>());
    random::for_all(
        1500,
        (part(), proptest::option::weighted(0.85, set()), part()),
        |(first, star, last)| {
            let written = |(sets, optional): &(Vec<Vec<&str>>, bool)| -> Vec<String> {
                sets.iter()
                    .map(|set| format!("({}){}", set.join("|"), if *optional { "?" } else { "" }))
                    .collect()
            };
            let middle =
                star.as_ref().map_or("a{0}".to_owned(), |set| format!("({})*", set.join("|")));
            let mut factors = [written(first), vec![middle]].concat();
            factors.extend(written(last).into_iter().rev());

            let repeated = star.clone().unwrap_or_default();
            let border = |(sets, optional): &(Vec<Vec<&str>>, bool)| {
                let lacks = |set: &Vec<&str>| {
                    !optional && repeated.iter().any(|label| !set.contains(label))
                };
                let cut = sets.iter().rposition(lacks).map_or(0, |last| last + 1);
                let shares = |set: &&Vec<&str>| repeated.iter().any(|label| set.contains(label));
                (cut as u32, sets[..cut].iter().filter(shares).count() as u32)
            };
            let ((left, left_conflicts), (right, right_conflicts)) = (border(first), border(last));

            let explanation = Query::new(factors.join("/")).unwrap().explain().unwrap();
            let [k, borders @ ..] = measures(&explanation).expect("not recognised");
            assert!(k as usize <= first.0.len() + last.0.len());
            assert_eq!(borders, [left, right, left_conflicts + right_conflicts]);
            assert_eq!(explanation.guarantee == Guarantee::PolynomialInGraph, left + right > 2);
            Some(())
        },
    );
}
