//! How a message shows a user's text, here and in the engine.

/// How many characters of a user's text a message shows.
const LONGEST_QUOTE: usize = 80;

/// A user's text as a message shows it: short, and without control codes.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(LONGEST_QUOTE).collect();
    let more = if shown.len() < text.len() { "..." } else { "" };
    format!("`{}{more}`", escaped(&shown))
}

/// A user's text without control codes. Quotes stay, so that it can be copied into a command.
pub fn escaped(text: &str) -> String {
    let parts = text.split_inclusive(['"', '\'']).map(|part| {
        let bare = part.trim_end_matches(['"', '\'']);
        format!("{}{}", bare.escape_debug(), &part[bare.len()..])
    });
    parts.collect()
}
