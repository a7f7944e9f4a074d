//! Finds the delimiter, the header and the first row of a table from its start.
//!
//! A line is passed over only if it is a comment or stands above a header. Where a line may as well
//! be an edge, the user is asked.

use std::collections::HashMap;

use cairn::{Element, Result};

use super::sample::{self, Row, Sample};
use super::split::{BLANKS, Dialect, Splitter};
use super::{Comments, LoneHeader, is_marked, is_remark};
use crate::Format;
use crate::columns::{Heading, has_role_word, is_header, is_numeric};
use crate::fault::{at_line, invalid, shown};
use crate::reader::Context;
use crate::text::Lines;
use crate::values::is_number;

/// How many rows may stand above a header.
const LONGEST_TITLE: usize = 40;
/// How many of those may be as wide as the table.
const MOST_FULL_TITLE_ROWS: usize = 3;

pub(crate) struct Table {
    pub dialect: Dialect,
    pub header: Option<Row>,
    /// The first line above the header that is no comment.
    pub title: Option<Row>,
    pub first_line: u64,
    pub width: usize,
    pub comments: Comments,
    /// The first rows.
    pub rows: Vec<Vec<String>>,
}

pub(crate) fn recognise(
    text: &[u8],
    format: Option<Format>,
    lone_header: Option<&LoneHeader>,
    context: &Context<'_>,
) -> Result<Table> {
    let options = context.options;
    let (first_line, declared) = declared_delimiter(text);
    let delimiters = match (options.delimiter, format, declared) {
        (Some(given), ..) if !given.is_ascii() || "\"\r\n".contains(given) => {
            return Err(invalid(
                "the delimiter must be an ASCII character, and no quote or line end",
            ));
        }
        (Some(given), ..) => vec![given as u8],
        (_, Some(Format::Tsv), _) => vec![b'\t'],
        (_, Some(Format::EdgeList), _) => vec![BLANKS],
        (.., Some(declared)) => vec![declared],
        (_, Some(_), _) => vec![b';', b'|', b','],
        _ => vec![b'\t', b';', b'|', b',', BLANKS],
    };
    let part = |delimiter, trims: bool| {
        let dialect = Dialect {
            delimiter,
            trims: trims && delimiter != BLANKS,
            has_quotes: !options.ignores_quotes,
        };
        Sample::new(text, first_line, dialect)
    };
    // Trimming also lets a quote follow a space, so it is tried first and dropped if needless.
    let samples = delimiters
        .into_iter()
        .map(|delimiter| part(delimiter, true));
    let mut samples = samples.collect::<Result<Vec<_>>>()?;
    let explicit = samples
        .iter()
        .enumerate()
        .filter(|(_, of)| of.dialect.delimiter != BLANKS);
    let headed =
        explicit.filter_map(|(at, of)| Some((of.rows[find_header(of, context)?].line, at)));
    let continues = |sample: &Sample| {
        lone_header.is_some_and(|header| {
            (header.delimiter, header.names.len()) == (sample.dialect.delimiter, sample.width().0)
        })
    };
    let settled = headed.min().map(|(_, at)| at);
    let delimiter = match settled.or_else(|| samples.iter().position(continues)) {
        Some(at) => samples.swap_remove(at),
        None => {
            let is_named_csv = crate::format::of_name(context.path) == Some(Format::Csv);
            sample::choose(samples, context.element, is_named_csv)?
        }
    };
    let delimiter = delimiter.dialect.delimiter;
    let mut sample = part(delimiter, options.trim)?;
    if is_padded(&sample, find_header(&sample, context)) {
        sample = part(delimiter, true)?;
    }
    match find_header(&sample, context) {
        Some(header) => Ok(table(
            sample,
            Some(header),
            header + 1,
            Comments::Alone,
            context,
        )),
        None => without_known_header(sample, context),
    }
}

/// The line after Excel's `sep=;`, and that delimiter.
fn declared_delimiter(text: &[u8]) -> (u64, Option<u8>) {
    let line = text
        .split(|byte| matches!(byte, b'\n' | b'\r'))
        .next()
        .unwrap_or_default();
    match line.strip_prefix(b"\"").unwrap_or(line).split_at_checked(4) {
        Some((word, &[delimiter, ref rest @ ..]))
            if word.eq_ignore_ascii_case(b"sep=")
                && (delimiter.is_ascii_punctuation() && delimiter != b'"'
                    || b" \t".contains(&delimiter))
                && rest
                    .iter()
                    .all(|&byte| byte == delimiter || b"\" ".contains(&byte)) =>
        {
            (2, Some(delimiter))
        }
        _ => (1, None),
    }
}

/// Whether the file is written as `a, b, c`. Otherwise spaces belong to the names.
fn is_padded(sample: &Sample, header: Option<usize>) -> bool {
    let below = &sample.rows[header.map_or(0, |header| header + 1)..];
    let rows: Vec<&Row> = below.iter().filter(|row| !is_remark(&row.raw)).collect();
    let leads = |row: &Row| row.is_padded() && row.fields[1].starts_with(' ');
    let enough = if sample.dialect.delimiter == b'\t' {
        3
    } else {
        1
    };
    header.is_some_and(|header| leads(&sample.rows[header]))
        || rows.len() >= enough && rows.iter().all(|row| row.is_padded())
}

/// The position of the row whose names show it to be the header.
fn find_header(sample: &Sample, context: &Context<'_>) -> Option<usize> {
    if context.options.header == Some(false) && context.element == Element::Edge {
        return None;
    }
    let is_candidate = |&(at, row): &(usize, &Row)| {
        // Prose such as `flights from Rome to Oslo` has the words of a header, but not its width.
        let may_be_prose = sample.dialect.delimiter == BLANKS && (at > 0 || row.fields.len() > 3);
        let is_wide_as_next = sample
            .rows
            .get(at + 1)
            .is_none_or(|next| next.fields.len() == row.fields.len());
        !is_remark(&row.raw)
            && (is_wide_as_next || !may_be_prose)
            && is_header(
                &Heading::parse_all(&row.fields),
                context.element,
                context.options,
            )
    };
    let mut rows = sample
        .rows
        .iter()
        .enumerate()
        .filter(|(_, row)| !is_remark(&row.raw));
    let (position, header) = rows.by_ref().take(LONGEST_TITLE).find(is_candidate)?;
    let is_full =
        |row: &&Row| !is_marked(&row.raw) && row.filled().count() >= header.filled().count();
    let full = sample.rows[..position].iter().filter(is_full);
    let allowed = if context.element == Element::Node {
        0
    } else {
        MOST_FULL_TITLE_ROWS
    };
    (full.clone().count() <= allowed && !sample.recurs(full, position)).then_some(position)
}

/// The table whose rows start at position `first` of `sample`.
fn table(
    mut sample: Sample,
    header: Option<usize>,
    first: usize,
    comments: Comments,
    context: &Context<'_>,
) -> Table {
    let (usual_width, _) = sample.width();
    let rows = sample.rows.split_off(first);
    let header = header.map(|header| sample.rows.remove(header));
    let after = |row: &Row| row.line + 1 + crate::text::count_line_ends(&row.raw);
    let passed = header.iter().chain(&sample.rows).map(after).max();
    let comments = match context.options.comments {
        Some(true) => Comments::All,
        Some(false) => Comments::None,
        None => comments,
    };
    let delimiter = sample.dialect.delimiter;
    Table {
        dialect: sample.dialect,
        first_line: rows.first().map(|row| row.line).or(passed).unwrap_or(2),
        width: header
            .as_ref()
            .map_or(usual_width, |header| header.fields.len()),
        header,
        title: sample.rows.into_iter().find(|row| !is_marked(&row.raw)),
        comments,
        rows: (rows.into_iter())
            .filter(|row| row.fault.is_none() && !comments.cover(&row.raw, delimiter))
            .map(|row| row.fields)
            .collect(),
    }
}

fn without_known_header(mut sample: Sample, context: &Context<'_>) -> Result<Table> {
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
