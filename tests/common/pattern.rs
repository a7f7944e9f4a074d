//! Expression trees over one-letter labels, and a matcher that uses no automaton.
//!
//! The matcher maps a set of positions in a word to those that a pattern can reach from them.

use std::fmt;
use std::iter::Peekable;
use std::str::Chars;

/// Positions are bits of a `u128`, and two more than the letters are needed.
pub const LONGEST_WORD: usize = 126;

/// One step of a path. A self-loop, or any edge of an undirected query, goes both ways.
#[derive(Clone, Copy, Debug)]
pub struct Letter {
    pub label: char,
    pub forward: bool,
    pub backward: bool,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Label(char),
    Any,
    /// Labels, each with whether it is written with `^`.
    Negated(Vec<(char, bool)>),
    Inverse(Box<Pattern>),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Repeat(Box<Pattern>, u32, Option<u32>),
}

pub struct Verdict {
    pub matches: bool,
    /// False only if no longer word with this prefix matches.
    pub may_go_on: bool,
}

impl Pattern {
    pub fn parse(text: &str) -> Self {
        let mut text = text.chars().peekable();
        let pattern = choice(&mut text);
        assert_eq!(text.next(), None);
        pattern
    }

    pub fn judge(&self, word: &[Letter]) -> Verdict {
        assert!(word.len() <= LONGEST_WORD);
        let ends = self.reach(word, 1, false) >> word.len();
        Verdict { matches: ends & 1 != 0, may_go_on: ends & 2 != 0 }
    }

    /// The position after the word's end stands for anywhere beyond it.
    fn reach(&self, word: &[Letter], starts: u128, inverted: bool) -> u128 {
        let step = |fits: &dyn Fn(char) -> bool, backward: bool| {
            let beyond = u128::from(starts >> word.len() != 0) << (word.len() + 1);
            let moves = word.iter().enumerate().filter(|&(at, letter)| {
                let way = if backward { letter.backward } else { letter.forward };
                starts >> at & 1 != 0 && way && fits(letter.label)
            });
            moves.fold(beyond, |ends, (at, _)| ends | 2 << at)
        };
        let then = |starts, part: &Self| part.reach(word, starts, inverted);
        match self {
            _ if starts == 0 => 0,
            Self::Label(name) => step(&|label| label == *name, inverted),
            Self::Any => step(&|_| true, inverted),
            // SPARQL: a direction is allowed only if the set has a member in that direction.
            Self::Negated(members) => members.iter().fold(0, |ends, &(_, way)| {
                ends | step(&|label| !members.contains(&(label, way)), way != inverted)
            }),
            Self::Inverse(inner) => inner.reach(word, starts, !inverted),
            Self::Sequence(parts) if inverted => parts.iter().rfold(starts, then),
            Self::Sequence(parts) => parts.iter().fold(starts, then),
            Self::Choice(parts) => parts.iter().fold(0, |ends, part| ends | then(starts, part)),
            Self::Repeat(inner, least, most) => {
                let mut ends = (0..*least).fold(starts, |starts, _| then(starts, inner));
                let mut fresh = ends;
                for _ in *least..most.unwrap_or(u32::MAX) {
                    fresh = then(fresh, inner) & !ends;
                    if fresh == 0 {
                        break;
                    }
                    ends |= fresh;
                }
                ends
            }
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |parts: &[Self], mark| {
            let parts: Vec<String> = parts.iter().map(Self::to_string).collect();
            parts.join(mark)
        };
        match self {
            Self::Label(label) => write!(f, "{label}"),
            Self::Any => write!(f, "."),
            Self::Negated(members) => {
                let member =
                    |&(label, way): &(char, bool)| format!("{}{label}", if way { "^" } else { "" });
                write!(f, "!({})", members.iter().map(member).collect::<Vec<_>>().join("|"))
            }
            Self::Inverse(inner) => write!(f, "(^({inner}))"),
            Self::Sequence(parts) => write!(f, "({})", joined(parts, "/")),
            Self::Choice(parts) => write!(f, "({})", joined(parts, "|")),
            Self::Repeat(inner, least, most) => {
                match **inner {
                    Self::Repeat(..) => write!(f, "({inner})")?,
                    _ => write!(f, "{inner}")?,
                }
                match (*least, *most) {
                    (0, None) => write!(f, "*"),
                    (1, None) => write!(f, "+"),
                    (0, Some(1)) => write!(f, "?"),
                    (least, None) => write!(f, "{{{least},}}"),
                    (least, Some(most)) if least == most => write!(f, "{{{least}}}"),
                    (0, Some(most)) => write!(f, "{{,{most}}}"),
                    (least, Some(most)) => write!(f, "{{{least},{most}}}"),
                }
            }
        }
    }
}

type Text<'a> = Peekable<Chars<'a>>;

fn take(text: &mut Text, mark: char) -> bool {
    text.next_if_eq(&mark).is_some()
}

fn list<T>(text: &mut Text, mark: char, item: fn(&mut Text) -> T) -> Vec<T> {
    let mut items = vec![item(text)];
    while take(text, mark) {
        items.push(item(text));
    }
    items
}

fn joined(
    text: &mut Text,
    mark: char,
    item: fn(&mut Text) -> Pattern,
    join: fn(Vec<Pattern>) -> Pattern,
) -> Pattern {
    let mut items = list(text, mark, item);
    if items.len() == 1 { items.remove(0) } else { join(items) }
}

fn choice(text: &mut Text) -> Pattern {
    joined(text, '|', |text| joined(text, '/', factor, Pattern::Sequence), Pattern::Choice)
}

fn factor(text: &mut Text) -> Pattern {
    let member = |text: &mut Text| {
        let way = take(text, '^');
        (text.next().unwrap(), way)
    };
    let (base, bracketed) = match text.next().unwrap() {
        '^' => return Pattern::Inverse(Box::new(factor(text))),
        '(' => (choice(text), true),
        '!' if take(text, '(') => (Pattern::Negated(list(text, '|', member)), true),
        '!' => (Pattern::Negated(vec![member(text)]), false),
        '.' => (Pattern::Any, false),
        label => (Pattern::Label(label), false),
    };
    assert!(!bracketed || take(text, ')'));
    let (least, most) = match text.next_if(|c| "*+?{".contains(*c)) {
        None => return base,
        Some('*') => (0, None),
        Some('+') => (1, None),
        Some('?') => (0, Some(1)),
        Some(_) => {
            let bounds: String = text.take_while(|&c| c != '}').collect();
            let (least, most) = bounds.split_once(',').unwrap_or((&bounds, &bounds));
            (least.parse().unwrap_or(0), most.parse().ok())
        }
    };
    Pattern::Repeat(Box::new(base), least, most)
}
