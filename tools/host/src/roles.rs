//! Which columns of a host's table name things: by the user's word, else as the loader reads a
//! header, else by place.

use std::mem::discriminant;

use cairn::{Result, Value};
use cairn_loader::edge_roles;

use crate::invalid;

/// Positions in a row.
#[derive(Clone, Copy)]
pub(crate) enum Roles {
    Node {
        name: usize,
    },
    Edge {
        source: usize,
        label: Option<usize>,
        target: usize,
        /// Whether nothing but their place says that these three are not source, target, weight.
        is_assumed: bool,
    },
}

impl Roles {
    pub(crate) fn of_nodes(names: &[String]) -> Result<Self> {
        if names.is_empty() {
            return Err(invalid("a table of nodes needs a column"));
        }
        let id = names.iter().position(|name| name.eq_ignore_ascii_case("id"));
        Ok(Self::Node { name: id.unwrap_or(0) })
    }

    pub(crate) fn of_edges(names: &[String], chosen: [Option<&str>; 3]) -> Result<Self> {
        let [source, label, target] = chosen;
        let edge = |source, label, target, is_assumed| {
            Ok(Self::Edge { source, label, target, is_assumed })
        };
        if let Some((source, named, target)) = edge_roles(names, source, label, target)? {
            let between = (label.is_none() && source + 2 == target).then_some(source + 1);
            return edge(source, named.or(between), target, false);
        }
        let lacking = || invalid(format!("cannot tell the source and the target among {names:?}"));
        if source.or(target).is_some() {
            return Err(lacking());
        }
        // With two made-up ends, the loader says which column is the label, if any.
        let padded = [names, &["<".into(), ">".into()]].concat();
        let named = edge_roles(&padded, Some("<"), label, Some(">"))?.and_then(|roles| roles.1);
        let free: Vec<usize> = (0..names.len()).filter(|&at| Some(at) != named).collect();
        match free[..] {
            [source, between, target, ..] if named.is_none() && label.is_none() => {
                edge(source, Some(between), target, true)
            }
            [source, target, ..] => edge(source, named, target, false),
            _ => Err(lacking()),
        }
    }

    pub(crate) fn has(self, position: usize) -> bool {
        match self {
            Self::Node { name } => position == name,
            Self::Edge { source, label, target, .. } => {
                [Some(source), label, Some(target)].contains(&Some(position))
            }
        }
    }

    /// Refuses assumed roles unless, in the `first` row, the label is text and the ends are alike.
    pub(crate) fn confirm(self, first: &[Value<'_>]) -> Result<()> {
        if let Self::Edge { source, label: Some(label), target, is_assumed: true } = self
            && (!matches!(first[label], Value::Text(_))
                || discriminant(&first[source]) != discriminant(&first[target]))
        {
            return Err(invalid(
                "this does not look like source, label, target; name the columns so",
            ));
        }
        Ok(())
    }
}
