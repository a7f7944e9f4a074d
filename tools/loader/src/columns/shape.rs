//! Tells from the values of three columns, the first being the source, what the third is.
//!
//! Sources and targets share names, and labels are few. Small integers prove nothing by either.

use std::collections::HashSet;

use cairn::Graph;

use crate::values::is_number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Third {
    /// The second is the label.
    Target,
    Label,
    Attribute,
}

/// How many times stronger one reading's evidence must be than the other's.
const MARGIN: usize = 4;
/// Seconds since 1970 have had this many digits since 1973.
const TIME_DIGITS: usize = 9;

fn values(sample: &[Vec<String>], column: usize) -> Vec<&str> {
    let fields = sample.iter().filter_map(|row| row.get(column));
    fields.map(|field| field.trim()).filter(|field| !field.is_empty()).collect()
}

/// Whether `column` has values, and all are numbers.
pub(crate) fn is_numeric(sample: &[Vec<String>], column: usize) -> bool {
    let values = values(sample, column);
    !values.is_empty() && values.into_iter().all(is_number)
}

pub(crate) fn third(
    sample: &[Vec<String>],
    columns: [usize; 3],
    graph: Option<&dyn Graph>,
) -> Option<Third> {
    let all = columns.map(|column| values(sample, column));
    if let Some(known) = graph.and_then(|graph| by_store(graph, &all[1], &all[2])) {
        return Some(known);
    }
    let sets = all.each_ref().map(|values| values.iter().collect::<HashSet<_>>());
    let shared = |a: usize, b: usize| sets[a].intersection(&sets[b]).count();
    let is_id = |value: &&str| value.bytes().all(|byte| byte.is_ascii_digit());
    let has_fractions = !all[2].iter().all(is_id);
    let has_few = |few: usize, many: usize, times| sets[few].len() * times <= sets[many].len();
    match columns.map(|column| is_numeric(sample, column)) {
        [true, true, true] => {
            let mut ends = all[0].iter().chain(&all[1]);
            let are_times = all[2].iter().all(|value| value.len() >= TIME_DIGITS)
                && ends.clone().all(|value| value.len() < TIME_DIGITS);
            (ends.all(is_id) && (has_fractions || are_times)).then_some(Third::Attribute)
        }
        // A comment at the end of each line is no label.
        _ if all[2].iter().all(|value| matches!(*value, "#" | "%" | ".")) => None,
        // The properties that NetworkX writes after an edge.
        _ if all[2].iter().all(|value| value.starts_with('{')) => Some(Third::Attribute),
        [true, true, false] => Some(Third::Label),
        [true, false, true] => Some(Third::Target),
        [false, false, true] if shared(0, 2) == 0 => {
            let are_ends = shared(0, 1) > 0 || has_fractions && sets[1].len() * 2 > sample.len();
            are_ends.then_some(Third::Attribute)
        }
        _ if shared(0, 2) > MARGIN * (shared(0, 1) + shared(1, 2)) => Some(Third::Target),
        _ if shared(0, 1) > MARGIN * (shared(0, 2) + shared(1, 2)) => Some(Third::Label),
        _ if shared(0, 1) + shared(0, 2) + shared(1, 2) > 0 => None,
        _ if has_few(1, 2, MARGIN)
            || sets[1].len() == 1 && has_few(1, 2, 2) && has_few(1, 0, 2) =>
        {
            Some(Third::Target)
        }
        _ if has_few(2, 1, 2 * MARGIN) => Some(Third::Label),
        _ => None,
    }
}

/// A change to a store is likely to use the labels and nodes that the store has.
fn by_store(graph: &dyn Graph, second: &[&str], third: &[&str]) -> Option<Third> {
    let is_label = |name: &&str| matches!(graph.label_id(name), Ok(Some(_)));
    let is_node = |name: &&str| !is_number(name) && matches!(graph.node_id(name), Ok(Some(_)));
    match [second, third].map(|column| (column.iter().any(is_label), column.iter().any(is_node))) {
        [(true, _), (false, _)] | [(false, false), (false, true)] => Some(Third::Target),
        [(false, _), (true, _)] => Some(Third::Label),
        _ => None,
    }
}
