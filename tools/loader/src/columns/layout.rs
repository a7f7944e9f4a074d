//! Turns the rows of one table into nodes or edges. A bad row is reported whole and leaves no trace.

use std::fmt::Write;

use cairn::{ColumnType, Element, Result};

use super::fields::Fields;
use super::heading::{Heading, Marker};
use super::roles;
use crate::batch::Statement;
use crate::fault::{invalid, printable, shown};
use crate::pipeline::Output;
use crate::reader::Context;
use crate::values::{suits, type_name};

/// The label of the edges of a table that has no label column.
const DEFAULT_LABEL: &str = "edge";

/// A column that holds an attribute.
struct Slot {
    position: usize,
    name: String,
    declared: Option<ColumnType>,
    /// What the store that is being added to can take.
    stored: Option<ColumnType>,
    /// None until a column without a name shows a value: many are mere trailing separators.
    number: Option<usize>,
}

pub(crate) struct Layout {
    element: Element,
    /// Source, label and target; or a node's id and name.
    roles: [Option<usize>; 3],
    /// The id spaces of the first and the last role, each with room to qualify a name.
    spaces: [Option<(String, String)>; 2],
    slots: Vec<Slot>,
    prefers_comma: bool,
    description: String,
}

impl Layout {
    /// Finds the roles of the columns `headings`, under which the first rows are `sample`.
    pub fn new(
        headings: &[Heading],
        sample: &[Vec<String>],
        context: &Context<'_>,
        output: &mut Output,
    ) -> Result<Self> {
        let options = context.options;
        let is_of_nodes = context.element == Element::Node || roles::marks_nodes(headings);
        let (element, roles, titles) = if is_of_nodes {
            let name = options.node_name.as_ref();
            let name = name.map(|name| roles::find(headings, "--node-name", name));
            let roles = [Some(roles::node_id(headings, options)?), name.transpose()?, None];
            (Element::Node, roles, ["node", "name", ""])
        } else {
            let (source, label, target) =
                roles::of_edges(headings, sample, options, context.graph)?;
            let roles = [Some(source), label, Some(target)];
            (Element::Edge, roles, ["source", "label", "target"])
        };
        let space = |role: Option<usize>| Some((headings[role?].space.clone()?, String::new()));
        let mut layout = Self {
            element,
            roles,
            spaces: [space(roles[0]), space(roles[2])],
            slots: Vec::new(),
            prefers_comma: false,
            description: describe(headings, roles, titles),
        };
        // Only the third column of a bare edge list has a customary meaning.
        let is_bare = headings.iter().all(|heading| heading.text.is_empty()) && !is_of_nodes;
        let mut may_be_weight = is_bare;
        for (position, heading) in headings.iter().enumerate() {
            let is_attribute = match element {
                Element::Edge => !roles.contains(&Some(position)),
                // An id is kept where the node is stored under another name.
                Element::Node => roles[0] != Some(position) || layout.keeps_id(heading),
            };
            let has_twin = |other: &Heading| other.marker.is_none() && other.name == heading.name;
            let mut heading = heading.clone();
            if !is_attribute || heading.marker == Some(Marker::Ignored) {
                continue;
            } else if std::mem::take(&mut may_be_weight) && super::is_numeric(sample, position) {
                heading.name = "weight".to_owned();
            } else if heading.text.starts_with(['~', ':'])
                && headings.iter().any(|other| other.text != heading.text && has_twin(other))
            {
                heading.name = heading.text.clone();
            }
            layout.add_attribute(position, &heading, context, output)?;
        }
        Ok(layout)
    }

    /// Neo4j keeps an id that has a name, as in `personId:ID`, as a property too.
    fn keeps_id(&self, id: &Heading) -> bool {
        self.roles[1].is_some() || id.marker.is_some() && !id.text.starts_with(['~', ':'])
    }

    pub fn add_attribute(
        &mut self,
        position: usize,
        heading: &Heading,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Result<()> {
        if !context.keeps_attributes {
            return Ok(());
        }
        let is_named = !heading.name.is_empty();
        let name = match is_named {
            true => heading.name.clone(),
            false => format!("column{}", position + 1),
        };
        if self.slots.iter().any(|slot| slot.name == name) {
            return Err(invalid(format!("two columns are called {}", shown(&name))));
        }
        let columns = context.graph.map_or(&[][..], |graph| graph.columns(self.element));
        let stored = columns.iter().find(|column| column.name == name);
        let number = is_named.then(|| output.attribute(self.element, &name)).transpose()?;
        if let (Some(number), Some(kind)) = (number, heading.kind) {
            output.inference(number).declare(kind);
        }
        self.slots.push(Slot {
            position,
            name,
            declared: heading.kind,
            stored: stored.map(|column| match column.kind {
                ColumnType::Integer => ColumnType::Float,
                other => other,
            }),
            number,
        });
        Ok(())
    }

    /// Names the source `first:NAME` and the target `second:NAME`.
    pub fn keep_ends_apart(&mut self, first: &str, second: &str) {
        self.spaces = [first, second].map(|space| Some((space.to_owned(), String::new())));
    }

    /// Reads `1,500` as one and a half, where the column does not show otherwise.
    pub fn prefer_comma(&mut self) {
        self.prefers_comma = true;
    }

    /// The positions of the columns that hold names.
    pub fn name_positions(&self) -> impl Iterator<Item = usize> + use<> {
        self.roles.into_iter().flatten()
    }

    /// The source, label and target of a row; or a node's id and name.
    #[inline]
    pub fn names<'a>(&self, fields: &'a Fields) -> [&'a str; 3] {
        let name = |role: usize, default| self.roles[role].map_or(default, |at| fields.get(at));
        let middle = if self.element == Element::Edge { DEFAULT_LABEL } else { "" };
        [name(0, ""), name(1, middle), name(2, "")]
    }

    /// Tells the user how the table, which is in `format`, was read.
    pub fn finish(self, format: &str, output: &mut Output) {
        let mut reading = format!("{format}; {}", self.description);
        let mut lead = "; attributes";
        for slot in &self.slots {
            let Some(number) = slot.number else { continue };
            let _ = write!(reading, "{lead} {}", printable(&slot.name));
            lead = ",";
            if self.prefers_comma {
                output.inference(number).prefer_comma();
            }
        }
        if let Some((space, _)) = self.spaces.iter().flatten().next() {
            let _ = write!(reading, "; ids are named like {}", shown(&format!("{space}:ID")));
        }
        output.describe(&reading);
    }

    #[inline]
    fn fault(&self, names: [&str; 3], fields: &Fields) -> Option<String> {
        let lacking = match (self.element, names) {
            (Element::Node, ["", ..]) => "node's id",
            (Element::Edge, ["", ..]) => "source",
            (Element::Edge, [_, "", _]) => "label",
            (Element::Edge, [.., ""]) => "target",
            _ if self.slots.is_empty() => return None,
            _ => return self.mistyped(fields),
        };
        let advice =
            if lacking == "label" { "; --label chooses another column, or `none`" } else { "" };
        Some(format!("the {lacking} is missing or empty{advice}"))
    }

    fn mistyped(&self, fields: &Fields) -> Option<String> {
        self.slots.iter().find_map(|slot| {
            let text = fields.get(slot.position);
            let mut kinds = slot.declared.into_iter().chain(slot.stored);
            let kind = type_name(kinds.find(|&kind| !suits(text, kind))?);
            let (text, name) = (shown(text), shown(&slot.name));
            Some(format!("{text} is not of the type {kind}, which the column {name} has"))
        })
    }

    /// Passes on the row `fields`, or rejects it as `raw`.
    #[inline]
    pub fn emit(
        &mut self,
        fields: &Fields,
        line: u64,
        raw: &[u8],
        output: &mut Output,
    ) -> Result<()> {
        let names = self.names(fields);
        if let Some(cause) = self.fault(names, fields) {
            return output.reject(line, &cause, raw);
        }
        // A new column is a statement too, which would take the cells given before it.
        for slot in &mut self.slots {
            if slot.number.is_none() && !fields.get(slot.position).is_empty() {
                slot.number = Some(output.attribute(self.element, &slot.name)?);
            }
        }
        for slot in &self.slots {
            let text = fields.get(slot.position);
            if let Some(number) = slot.number.filter(|_| !text.is_empty()) {
                output.cell(number, text, fields.kinds.get(slot.position).copied().flatten(), line);
            }
        }
        let statement = match self.element {
            Element::Edge => Statement::Edge,
            Element::Node => Statement::Node,
        };
        let ([first, middle, last], [first_space, last_space]) = (names, &mut self.spaces);
        output.push(statement, [qualify(first_space, first), middle, qualify(last_space, last)])
    }
}

#[inline]
fn qualify<'a>(space: &'a mut Option<(String, String)>, id: &'a str) -> &'a str {
    let Some((space, name)) = space else {
        return id;
    };
    name.clear();
    name.extend([space, ":", id]);
    name
}

fn describe(headings: &[Heading], roles: [Option<usize>; 3], titles: [&str; 3]) -> String {
    let part = |(role, title): (Option<usize>, &str)| match role {
        Some(at) if headings[at].text.is_empty() => Some(format!("{title} = column {}", at + 1)),
        Some(at) => Some(format!("{title} = {}", shown(&headings[at].text))),
        None if title == "label" => Some(format!("label = always `{DEFAULT_LABEL}`")),
        None => None,
    };
    let parts: Vec<String> = roles.into_iter().zip(titles).filter_map(part).collect();
    parts.join(", ")
}
