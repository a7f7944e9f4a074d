//! The first line by which KONECT's and Matrix Market's files declare what they hold.
//!
//! Both have the columns source, target, weight and (KONECT) time, of which the last may be absent.

pub(crate) struct Banner {
    pub name: &'static str,
    /// Each edge is listed once, and holds both ways.
    pub is_symmetric: bool,
    /// Sources and targets are numbered apart, each from 1.
    pub is_bipartite: bool,
    /// The first row gives sizes, not an edge.
    pub has_size_row: bool,
}

pub(crate) const COLUMNS: [&str; 4] = ["source", "target", "weight", "time"];

impl Banner {
    pub const KONECT: Self = Self {
        name: "KONECT edge list",
        is_symmetric: false,
        is_bipartite: false,
        has_size_row: false,
    };

    pub fn of(text: &[u8]) -> Option<Self> {
        let line = text.split(|byte| matches!(byte, b'\n' | b'\r')).next()?;
        let line = str::from_utf8(line).ok()?.strip_prefix('%')?.to_lowercase();
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            [kind @ ("sym" | "asym" | "bip"), ..] => Some(Self {
                is_symmetric: kind == "sym",
                is_bipartite: kind == "bip",
                ..Self::KONECT
            }),
            ["%matrixmarket" | "matrixmarket", "matrix", "coordinate", .., symmetry] => {
                Some(Self {
                    name: "Matrix Market",
                    is_symmetric: symmetry != "general",
                    is_bipartite: false,
                    has_size_row: true,
                })
            }
            _ => None,
        }
    }
}
