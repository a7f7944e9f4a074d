//! What the text of an attribute means.
//!
//! A column has one notation: the first that fits all of its values. Text fits anything, so no
//! value is ever changed to suit its neighbours.

use cairn::{ColumnType, Value};

use crate::fault::shown;

/// One way to read every value of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Integer,
    Float,
    Boolean,
    /// `1.234,5`
    DecimalComma,
    /// `1,234.5`
    Grouped,
    Text,
}

use Notation::{Boolean, DecimalComma, Float, Grouped, Integer, Text};

const TYPED: [Notation; 5] = [Integer, Float, Boolean, DecimalComma, Grouped];
/// How R, pandas, databases and spreadsheets write that there is no number.
const NO_VALUE: [&str; 8] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"];
const SPACES: [char; 3] = [' ', '\u{a0}', '\u{202f}'];
/// Every integer of this many digits is exact as a float.
const EXACT_DIGITS: usize = 15;

impl Notation {
    pub fn kind(self) -> ColumnType {
        match self {
            Integer => ColumnType::Integer,
            Float | DecimalComma | Grouped => ColumnType::Float,
            Boolean => ColumnType::Boolean,
            Text => ColumnType::Text,
        }
    }

    /// Gives a text's value, or `Missing` if it has none in this notation.
    pub fn reader(self) -> fn(&str) -> Value<'_> {
        fn float(number: Option<f64>) -> Value<'static> {
            let finite = number.filter(|number| number.is_finite());
            finite.map_or(Value::Missing, Value::Float)
        }
        match self {
            Integer => |text| text.trim().parse().map_or(Value::Missing, Value::Integer),
            Float => |text| float(text.trim().parse().ok()),
            DecimalComma => |text| float(with_marks(text.trim(), ',', '.')),
            Grouped => |text| float(with_marks(text.trim(), '.', ',')),
            Boolean => |text| match text.trim() {
                word if word.eq_ignore_ascii_case("true") => Value::Boolean(true),
                word if word.eq_ignore_ascii_case("false") => Value::Boolean(false),
                _ => Value::Missing,
            },
            Text => |text| Value::Text(text),
        }
    }

    fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// A number with a `decimal` mark, whose thousands may be parted by `group` or by spaces.
fn with_marks(text: &str, decimal: char, group: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let is_mark = |character: char| character == group || SPACES.contains(&character);
    if let Some((first, rest)) = whole.split_once(is_mark) {
        let first = first.trim_start_matches(['-', '+']);
        let is_group = |part: &str| part.len() == 3 && part.bytes().all(|b| b.is_ascii_digit());
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !leads || !rest.split(is_mark).all(is_group) {
            return None;
        }
    }
    let mut plain = whole.replace(is_mark, "");
    if !fraction.is_empty() {
        plain.push('.');
        plain.push_str(fraction);
    }
    plain.parse().ok().filter(|_| !text.ends_with(decimal))
}

pub(crate) fn is_no_value(text: &str) -> bool {
    let text = text.trim();
    NO_VALUE.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether `text` is a number in any notation.
pub(crate) fn is_number(text: &str) -> bool {
    let fits = |notation: Notation| notation.reader()(text) != Value::Missing;
    fits(Float) || fits(DecimalComma)
}

/// The notations that a value of a column declared as `kind` can have.
fn notations_of(kind: Option<ColumnType>) -> u8 {
    let of_kind = |notation: &&Notation| kind.is_none_or(|kind| notation.kind() == kind);
    TYPED.iter().filter(of_kind).map(|of| of.bit()).sum()
}

/// The notations among `wanted` in which `text` has a value.
fn fitting(text: &str, wanted: u8) -> u8 {
    if text.parse::<i64>().is_ok() {
        return wanted & !Boolean.bit();
    }
    let fits = |notation: &&Notation| {
        wanted & notation.bit() != 0 && notation.reader()(text) != Value::Missing
    };
    TYPED.iter().filter(fits).map(|of| of.bit()).sum()
}

/// Whether a column declared as `kind` can hold `text`.
pub(crate) fn suits(text: &str, kind: ColumnType) -> bool {
    kind == ColumnType::Text || fitting(text, notations_of(Some(kind))) != 0 || is_no_value(text)
}

/// The notations that would lose something of an undeclared `text`: `007`, `+4930`, a long id.
fn lossy(text: &str) -> u8 {
    let digits = text.trim();
    let digits = digits.strip_prefix('-').unwrap_or(digits).as_bytes();
    match digits {
        [b'0', b'0'..=b'9', ..] => u8::MAX,
        [b'+', rest @ ..] if rest.len() > 6 && rest.iter().all(u8::is_ascii_digit) => u8::MAX,
        _ if digits.len() > EXACT_DIGITS && digits.iter().all(u8::is_ascii_digit) => !Integer.bit(),
        _ if digits.len() > 5 && underflows(text) => u8::MAX,
        _ => 0,
    }
}

/// `1e-999` is not zero.
fn underflows(text: &str) -> bool {
    let digits = text.split_once(['e', 'E']).map(|(digits, _)| digits);
    digits.is_some_and(|digits| digits.trim().parse() != Ok(0.0) && text.trim().parse() == Ok(0.0))
}

pub(crate) fn type_name(kind: ColumnType) -> &'static str {
    match kind {
        ColumnType::Integer => "int",
        ColumnType::Float => "double",
        ColumnType::Boolean => "boolean",
        _ => "string",
    }
}

/// What the values of one column have shown so far.
#[derive(Clone, Debug)]
pub(crate) struct Inference {
    possible: u8,
    /// Whether a file of the column parts its fields by semicolons, as where decimals take commas.
    prefers_comma: bool,
    is_declared: bool,
    /// Whether a value such as `1.500` is another number with a decimal comma.
    has_group_point: bool,
    typed: u64,
    absent: u64,
    /// The line and the text that made the column text, and how many undeclared values are no numbers.
    spoiler: Option<(u64, String)>,
    untyped: u64,
}

impl Default for Inference {
    fn default() -> Self {
        Self {
            possible: notations_of(None),
            prefers_comma: false,
            is_declared: false,
            has_group_point: false,
            typed: 0,
            absent: 0,
            spoiler: None,
            untyped: 0,
        }
    }
}

impl Inference {
    /// After this many more texts than numbers, a column is plainly text and is not examined.
    const PLAINLY_TEXT: u64 = 100;

    pub fn prefer_comma(&mut self) {
        self.prefers_comma = true;
    }

    /// Takes note that a file gives the column, or one value, the type `kind`.
    pub fn declare(&mut self, kind: ColumnType) {
        self.is_declared = true;
        self.possible &= match kind {
            ColumnType::Integer => !Boolean.bit(),
            _ => notations_of(Some(kind)),
        };
    }

    pub fn observe(&mut self, text: &str, line: u64) {
        let is_settled = self.is_declared || self.untyped > self.typed + Self::PLAINLY_TEXT;
        if self.possible == 0 && is_settled {
            return;
        }
        let mut fits = fitting(text, notations_of(None));
        if fits == 0 && is_no_value(text) {
            self.absent += 1;
            return;
        }
        if !self.is_declared {
            fits &= !lossy(text);
        }
        self.has_group_point |= fits & DecimalComma.bit() != 0 && text.contains('.');
        self.typed += u64::from(fits != 0);
        self.untyped += u64::from(fits == 0);
        if self.possible != 0 && self.possible & fits == 0 {
            self.spoiler = Some((line, shown(text)));
        }
        self.possible &= fits;
    }

    /// Whether the values read as different numbers with a decimal comma and with a decimal point.
    fn is_ambiguous(&self) -> bool {
        self.possible == DecimalComma.bit() | Grouped.bit() && !self.prefers_comma
    }

    pub fn notation(&self) -> Notation {
        let has_evidence = self.typed > 0 || self.is_declared;
        let first = TYPED.into_iter().find(|of| self.possible & of.bit() != 0);
        first.filter(|_| has_evidence && !self.is_ambiguous()).unwrap_or(Text)
    }

    /// The notation, unless nothing at all is known of the column.
    pub fn settled(&self) -> Option<Notation> {
        (self.is_declared || self.typed + self.untyped + self.absent > 0).then(|| self.notation())
    }

    /// What the user would not expect of this column.
    pub fn remark(&self) -> Option<String> {
        match (self.notation(), &self.spoiler) {
            (Text, _) if self.is_ambiguous() => Some(
                "is kept as text: its commas may mark decimals or thousands; \
                 write the numbers without thousands marks"
                    .to_owned(),
            ),
            (Text, Some((line, text))) if self.typed > 0 && self.typed >= self.untyped => {
                Some(format!("is kept as text because of {text} on line {line}"))
            }
            (Text, _) => None,
            (Float, _)
                if self.prefers_comma
                    && self.has_group_point
                    && self.possible & DecimalComma.bit() != 0 =>
            {
                Some(
                    "is read with decimal points, though they may mark thousands; \
                     if so, write the numbers without them"
                        .to_owned(),
                )
            }
            _ if self.absent > 0 => Some(format!(
                "has NA, NaN, null or the like in {}, taken as missing",
                crate::fault::counted(self.absent, "row")
            )),
            _ => None,
        }
    }
}
