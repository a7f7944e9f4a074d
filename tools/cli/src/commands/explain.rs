//! `cairn explain`: the class of an expression's language, and the delay bound that follows.

use super::question::Shape;
use super::report::ReportFormat;
use crate::failure::Outcome;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  cairn explain 'a*/b*'
  cairn explain '(a/b)*' --mode trail
  cairn explain '(a/a)*' --max-length 12 --format json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Arguments {
    /// The expression, as for `cairn query`
    #[arg(value_name = "EXPR")]
    expression: String,
    #[command(flatten)]
    shape: Shape,
    /// How the answer is written
    #[arg(long, value_enum, default_value_t)]
    format: ReportFormat,
}

pub fn run(arguments: Arguments) -> Outcome {
    let explanation = arguments.shape.query(&arguments.expression)?.explain()?;
    match arguments.format {
        ReportFormat::Text => terminal::print(explanation),
        ReportFormat::Json => terminal::print_json(&explanation),
    }
}
