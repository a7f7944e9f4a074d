//! The `--format` of the commands that describe something.

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum ReportFormat {
    /// For people
    #[default]
    Text,
    /// One line of JSON
    #[value(alias = "jsonl")]
    Json,
}
