//! The opening lines of a table that has no header of the usual names: comments, some other
//! header, or edges. Where a line may be either, the user is asked.

use std::collections::HashMap;

use cairn::{Element, Result};

use super::recognise::{Table, table};
use super::sample::{Row, Sample};
use super::split::{BLANKS, Splitter};
use super::{Comments, is_marked, is_remark};
use crate::columns::{Heading, has_role_word, is_header, is_numeric};
use crate::fault::{at_line, shown};
use crate::reader::Context;
use crate::text::Lines;
use crate::values::is_number;

pub(super) fn without_known_header(mut sample: Sample, context: &Context<'_>) -> Result<Table> {
    let options = context.options;
    let (width, _) = sample.width();
    let leading = sample
        .rows
        .iter()
        .take_while(|row| is_marked(&row.raw))
        .count();
    let below: Vec<Vec<String>> = (sample.rows.iter().skip(leading + 1))
        .filter(|row| !is_marked(&row.raw))
        .map(|row| row.fields.clone())
        .collect();
    let has_numeric_ids = is_numeric(&below, 0)
        || below.is_empty()
            && sample
                .rows
                .get(leading)
                .is_some_and(|row| row.filled().all(is_number));
    let comments = if has_numeric_ids {
        Comments::All
    } else {
        Comments::Remarks
    };

    if let Some((position, fields)) = commented_header(&sample, leading, width, context) {
        sample.rows[position].fields = fields;
        return Ok(table(
            sample,
            Some(position),
            position + 1,
            comments,
            context,
        ));
    }
    let may_be_data =
        |row: &Row| !has_numeric_ids && !is_remark(&row.raw) && row.fields.len() == width;
    let doubtful = sample.rows[..leading].iter().position(may_be_data);
    let first = match (options.comments, doubtful) {
        (Some(false), _) => 0,
        (Some(true), _) | (None, None) => leading,
        (None, Some(at)) => {
            let mut others = sample.rows[at..]
                .iter()
                .enumerate()
                .flat_map(|(offset, row)| row.filled().skip(usize::from(at + offset < leading)));
            let marker = char::from(sample.rows[at].raw[0]);
            if leading < sample.rows.len() && !others.any(|value| value.starts_with(marker)) {
                let cause = format!(
                    "cannot tell whether a line that starts with `{marker}` is a comment; \
                     say so with --comments or --no-comments"
                );
                return Err(at_line(sample.rows[at].line, cause));
            }
            at
        }
    };
    let is_title = |row: &&Row| context.element == Element::Edge && row.filled().count() == 1;
    let header = first + sample.rows[first..].iter().take_while(is_title).count();
    let has_header = match options.header {
        _ if header == sample.rows.len() => false,
        Some(said) => said,
        None => starts_with_header(&sample, header, context.element)?,
    };
    Ok(match has_header {
        true => table(sample, Some(header), header + 1, Comments::Alone, context),
        false => table(sample, None, first, comments, context),
    })
}

/// The last of the `leading` comments that names the columns, as `# FromNodeId ToNodeId` does.
fn commented_header(
    sample: &Sample,
    leading: usize,
    width: usize,
    context: &Context<'_>,
) -> Option<(usize, Vec<String>)> {
    if context.options.header == Some(false) || context.options.comments == Some(false) {
        return None;
    }
    let mut splitter = Splitter::new(sample.dialect);
    (0..leading).rev().find_map(|position| {
        let mut lines = Lines::of_sample(sample.rows[position].raw[1..].trim_ascii_start(), 1);
        let length = lines.measure().ok()??;
        let fault = splitter.take(&mut lines, length).ok()?.fault;
        let fields = splitter.fields.to_vec();
        let headings = Heading::parse_all(&fields);
        let is_prose = sample.dialect.delimiter == BLANKS && !has_role_word(headings.get(..1)?);
        let names_columns = is_header(&headings, context.element, context.options) && !is_prose;
        let fits = fields.len() == width || leading == sample.rows.len();
        (fault.is_none() && fits && names_columns).then_some((position, fields))
    })
}

/// Whether the row at `first`, whose names are not the usual ones, is a header.
fn starts_with_header(sample: &Sample, first: usize, element: Element) -> Result<bool> {
    let (row, below) = (&sample.rows[first], &sample.rows[first + 1..]);
    if row.fault.is_some()
        || row.filled().any(is_number)
        || sample.recurs([row].into_iter(), first + 1)
    {
        return Ok(false);
    }
    let headings = Heading::parse_all(&row.fields);
    if element == Element::Node {
        return Ok(row.fields.len() > 1 || has_role_word(&headings));
    }
    let rows: Vec<Vec<String>> = below.iter().map(|row| row.fields.clone()).collect();
    let heads_numbers = |at: usize| !row.fields[at].is_empty() && is_numeric(&rows, at);
    if (0..row.fields.len()).any(heads_numbers) || has_role_word(&headings) && !below.is_empty() {
        return Ok(true);
    }

    // A row of plain words that alone is linked to no other is likelier a header than an edge.
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for value in below.iter().flat_map(Row::filled) {
        *counts.entry(value).or_default() += 1;
    }
    let linked = below
        .iter()
        .filter(|row| row.filled().any(|value| counts[value] > 1));
    let is_word = |value: &str| {
        value.len() > 2
            && value
                .chars()
                .all(|letter| letter.is_alphabetic() || " _".contains(letter))
    };
    let stands_alone = below.len() > 1 && linked.count() * 10 >= below.len() * 9;
    if stands_alone && sample.dialect.delimiter != BLANKS && row.filled().all(is_word) {
        let cause = format!(
            "cannot tell whether {} is a header or an edge; say so with --header or --no-header",
            shown(&String::from_utf8_lossy(&row.raw))
        );
        return Err(at_line(row.line, cause));
    }
    Ok(false)
}
