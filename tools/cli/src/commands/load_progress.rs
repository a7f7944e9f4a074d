//! The progress bar of a load. It is drawn only on a terminal, and leaves nothing behind.

use std::io;

use cairn_loader::Progress;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::terminal;

const READING_FILES: &str =
    "reading  [{bar:24}] {percent:>3}%  {msg}, {binary_bytes_per_sec}, {eta} left";
const READING_STREAM: &str = "reading  {binary_bytes}  {msg}, {binary_bytes_per_sec}, {elapsed}";
const BUILDING: &str = "building [{bar:24}] {percent:>3}%  {eta} left";

#[derive(Clone)]
pub struct Bar(ProgressBar);

impl Bar {
    pub fn on_terminal() -> Option<Self> {
        terminal::is_interactive(&io::stderr()).then(|| Self(ProgressBar::no_length()))
    }

    pub fn show(&self, progress: Progress) {
        match progress {
            Progress::Reading { rows, bytes, total_bytes, .. } => {
                let template = total_bytes.map_or(READING_STREAM, |_| READING_FILES);
                self.advance(template, bytes, total_bytes);
                self.0.set_message(format!("{} rows", HumanCount(rows)));
            }
            Progress::Building { done, total, .. } => self.advance(BUILDING, done, Some(total)),
            _ => {}
        }
    }

    fn advance(&self, template: &'static str, position: u64, length: Option<u64>) {
        // No template shows the prefix, so it is free to remember which one is in use.
        if self.0.prefix() != template
            && let Ok(style) = ProgressStyle::with_template(template)
        {
            self.0.set_style(style.progress_chars("=> "));
            self.0.set_prefix(template);
            self.0.reset();
        }
        self.0.set_length(length.unwrap_or(position));
        self.0.set_position(position);
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}
