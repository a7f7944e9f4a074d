//! Text for people. Nothing written here can carry a control code, or panic on a closed stream.

use std::borrow::Cow;
use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use serde::Serialize;

use crate::failure::{Failure, Outcome};

/// Whether a terminal would act on `c`, or reorder the text round it, instead of showing it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its unsafe characters written as escapes, such as `\n` and `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match is_unsafe(c) {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    shown.into()
}

/// Whether `stream` is a terminal that can move its cursor.
pub fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Whether to colour what goes to `stream`. See <https://no-color.org>.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    is_interactive(stream) && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes `text` and a line break to standard output.
pub fn print(text: impl Display) -> Outcome {
    let mut stdout = io::stdout().lock();
    (stdout.write_all(lines(text).as_bytes()))
        .and_then(|()| stdout.flush())
        .map_err(|error| Failure::io("write to standard output", error))
}

/// Writes `report` as one line of JSON. Unsafe characters take JSON's escapes, as [`print`]'s own
/// would spoil it.
pub fn print_json(report: &impl Serialize) -> Outcome {
    let text = serde_json::to_string(report)
        .map_err(|error| Failure::io("write JSON", io::Error::other(error)))?;
    print(escape_json(&text))
}

fn escape_json(json: &str) -> String {
    let escaped = |c: char| match is_unsafe(c) {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.into(),
    };
    json.chars().map(escaped).collect()
}

/// Writes `text` and a line break to standard error.
pub fn say(text: impl Display) {
    to_stderr(&lines(text));
}

pub fn error(text: impl Display) {
    labelled("error", "1;31", text);
}

pub fn stopped(text: impl Display) {
    labelled("stopped", "1;33", text);
}

pub fn warning(text: impl Display) {
    labelled("warning", "1;33", text);
}

pub fn hint(text: impl Display) {
    labelled("hint", "1;36", text);
}

fn labelled(label: &str, colour: &str, text: impl Display) {
    to_stderr(&match wants_colour(&io::stderr()) {
        true => format!("\x1b[{colour}m{label}:\x1b[0m {}", lines(text)),
        false => format!("{label}: {}", lines(text)),
    });
}

fn lines(text: impl Display) -> String {
    let text = text.to_string();
    let lines = text.trim_end_matches('\n').split('\n');
    lines.map(|line| printable(line) + "\n").collect()
}

fn to_stderr(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = io::stderr().write_all(text.as_bytes());
}

#[cfg(test)]
mod tests {
    #[test]
    fn json_is_still_json_once_it_is_safe() {
        let name = "a\u{7f}\u{202e}\u{1b}";
        let printed = super::lines(super::escape_json(&serde_json::json!(name).to_string()));
        assert!(printed.is_ascii());
        assert_eq!(serde_json::from_str::<String>(&printed).unwrap(), name);
    }
}
