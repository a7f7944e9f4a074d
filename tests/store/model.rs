//! A graph as plain lists, which is the truth that every store is compared with.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use cairn::{Changes, Database, Direction, Element, Graph, Result, StoreBuilder, Value};
use tempfile::TempDir;

use crate::files::place;

/// A seeded source of small numbers (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    /// One of so many names, mostly the first few, of lengths on both sides of the inline limit.
    pub fn name(&mut self, count: usize) -> String {
        let bound = self.below(count) + 1;
        let number = self.below(bound);
        format!(
            "{}{number}",
            ["", "é", "\0\n\"", "seven__", "nine_____", "http://example.org/"][number % 6]
        )
    }

    pub fn row(&mut self, nodes: usize, labels: usize) -> Row {
        Row {
            triple: [self.name(nodes), self.name(labels), self.name(nodes)],
            km: (self.below(4) > 0).then(|| self.below(70_000) as i64 - 100),
            note: (self.below(5) == 0).then(|| "ü".repeat(self.below(3))),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub triple: [String; 3],
    pub km: Option<i64>,
    pub note: Option<String>,
}

impl Row {
    fn values(&self) -> [Value<'_>; 2] {
        [
            self.km.map_or(Value::Missing, Value::Integer),
            self.note.as_deref().map_or(Value::Missing, Value::Text),
        ]
    }

    pub fn add_to(&self, changes: &mut Changes, unique: bool) {
        let ([source, label, target], [km, note]) = (&self.triple, self.values());
        let add = if unique { Changes::add_unique } else { Changes::add };
        add(changes, source, label, target, &[("km", km), ("note", note)]);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub nodes: Vec<String>,
    pub edges: BTreeMap<u64, Row>,
    pub next_id: u64,
}

impl Model {
    pub fn random(seed: u64, edges: usize, nodes: usize, labels: usize) -> Self {
        let (mut model, mut random) = (Self::default(), Random(seed));
        (0..edges).for_each(|_| model.add(random.row(nodes, labels)));
        model
    }

    pub fn add(&mut self, row: Row) {
        for node in [&row.triple[0], &row.triple[2]] {
            if !self.nodes.contains(node) {
                self.nodes.push(node.clone());
            }
        }
        self.edges.insert(self.next_id, row);
        self.next_id += 1;
    }

    pub fn has(&self, triple: &[String; 3]) -> bool {
        self.edges.values().any(|row| row.triple == *triple)
    }

    /// Says how many edges it removed.
    pub fn remove(&mut self, triple: &[String; 3]) -> u64 {
        self.edges.extract_if(.., |_, row| row.triple == *triple).count() as u64
    }

    /// Makes a batch that adds and removes a few edges, and applies it to the model.
    pub fn change(&mut self, seed: u64, size: usize) -> Changes {
        let (mut changes, mut random) = (Changes::new(), Random(seed));
        for _ in 0..size {
            let row = random.row(self.nodes.len() + 9, 7);
            row.add_to(&mut changes, false);
            self.add(row);
        }
        let victim =
            self.edges.values().nth(random.below(self.edges.len())).unwrap().triple.clone();
        changes.remove(&victim[0], &victim[1], &victim[2]);
        self.remove(&victim);
        changes
    }

    pub fn load(&self, builder: StoreBuilder) -> Result<cairn::LoadSummary> {
        let mut load = builder.begin()?;
        let columns =
            [load.column(Element::Edge, "km", None)?, load.column(Element::Edge, "note", None)?];
        for row in self.edges.values() {
            let ([source, label, target], [km, note]) = (&row.triple, row.values());
            load.edge(source, label, target, &[(columns[0], km), (columns[1], note)])?;
        }
        load.finish()
    }

    /// A new store with this graph, and the directory that it lives in.
    pub fn store(&self) -> (TempDir, PathBuf) {
        let (directory, path) = place();
        self.load(StoreBuilder::new(&path)).unwrap();
        (directory, path)
    }

    /// What `graph` holds. Every way of reading it is used, and all must agree.
    pub fn of(graph: &dyn Graph) -> Result<Self> {
        let mut model = Self { next_id: graph.edge_id_bound(), ..Self::default() };
        for node in 0..graph.node_count() {
            model.nodes.push(graph.node_name(node)?.into());
            assert_eq!(graph.node_id(&model.nodes[node as usize])?, Some(node));
        }
        let labels =
            (0..graph.label_count()).map(|label| Ok(graph.label_name(label)?.into_owned()));
        let labels = labels.collect::<Result<Vec<_>>>()?;
        for (label, name) in (0..).zip(&labels) {
            assert_eq!(graph.label_id(name)?, Some(label));
        }
        assert_eq!((graph.node_id("no such")?, graph.label_id("no such")?), (None, None));
        let mut incoming = HashMap::new();
        for (node, name) in (0..).zip(&model.nodes) {
            let triple = |edge: &cairn::Edge| {
                [name, &labels[edge.label as usize], &model.nodes[edge.neighbour as usize]]
                    .map(String::clone)
            };
            for edge in edges(graph, node, Direction::Outgoing)? {
                let km = match graph.value(Element::Edge, 0, edge.id)? {
                    Value::Integer(km) => Some(km),
                    other => (other != Value::Missing).then(|| panic!("{other:?}")),
                };
                let note = match graph.value(Element::Edge, 1, edge.id)? {
                    Value::Text(note) => Some(note.into()),
                    other => (other != Value::Missing).then(|| panic!("{other:?}")),
                };
                assert!(
                    model.edges.insert(edge.id, Row { triple: triple(&edge), km, note }).is_none()
                );
            }
            for edge in edges(graph, node, Direction::Incoming)? {
                let [target, label, source] = triple(&edge);
                assert!(incoming.insert(edge.id, [source, label, target]).is_none());
            }
        }
        assert_eq!(
            incoming,
            model.edges.iter().map(|(&id, row)| (id, row.triple.clone())).collect()
        );
        Ok(model)
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::of(&*Database::open(path)?.graph())
    }

    /// Also compares the export, the description and the columns' figures.
    pub fn assert_is(&self, path: &Path) {
        let database = Database::open(path).unwrap();
        let graph = database.graph();
        assert!(Self::of(&*graph).unwrap() == *self, "the store differs from the model");

        let mut expected = self.edges.iter();
        let visit = |id, source, label, target| {
            let triple =
                [graph.node_name(source)?, graph.label_name(label)?, graph.node_name(target)?]
                    .map(String::from);
            assert_eq!(Some((&id, &triple)), expected.next().map(|(id, row)| (id, &row.triple)));
            Ok(())
        };
        database.for_each_edge(visit).unwrap();
        assert_eq!(expected.next(), None);

        let (info, mut labels) = (database.info().unwrap(), BTreeMap::new());
        self.edges.values().for_each(|row| *labels.entry(row.triple[1].clone()).or_default() += 1);
        assert_eq!(
            (info.nodes, info.edges, info.labels),
            (self.nodes.len() as u64, self.edges.len() as u64, labels)
        );
        let (km, values) = (&info.edge_columns[0], self.edges.values().map(|row| row.km));
        assert!(km.missing.unwrap() >= values.clone().filter(Option::is_none).count() as u64);
        assert!(values.flatten().all(|value| {
            km.range.is_some_and(|(low, high)| (low..=high).contains(&(value as f64)))
        }));
    }
}

/// All edges of a node, after checking their order and that asking by label gives the same.
fn edges(graph: &dyn Graph, node: u32, direction: Direction) -> Result<Vec<cairn::Edge>> {
    let mut all = Vec::new();
    graph.edges(node, direction, None, &mut all)?;
    assert!(all.is_sorted_by_key(|edge| (edge.label, edge.neighbour, edge.id)));
    assert!(graph.exact_degree(node, direction).is_none_or(|degree| degree == all.len() as u64));
    let labels = 0..graph.label_count();
    for wanted in [
        vec![],
        vec![node % labels.end.max(1)],
        labels.filter(|label| !(label + node).is_multiple_of(3)).collect(),
    ] {
        // What the vector holds already must stay.
        let mut found = all.clone();
        graph.edges(node, direction, Some(&wanted), &mut found)?;
        let (mut many, mut ends) = (Vec::new(), Vec::new());
        graph.edges_of_many(&[node; 9], direction, Some(&wanted), &mut many, &mut ends)?;
        assert_eq!(many, found[all.len()..].repeat(ends.len()));
        assert!((1..).zip(&ends).all(|(nth, &end)| end == nth * (found.len() - all.len())));
        for (labels, edges) in [(None, &all[..]), (Some(&wanted[..]), &found[all.len()..])] {
            let mut links = Vec::new();
            let read = graph.neighbours(&[node; 9], direction, labels, &mut links)? as u32;
            let of_one = |index| edges.iter().map(move |edge| (index, edge.neighbour));
            // It may decline only a node that a delta changes, whose exact degree is unknown too.
            assert!(read > 0 || graph.exact_degree(node, direction).is_none());
            assert!(links.into_iter().eq((0..read).flat_map(of_one)));
        }
        for before in [0, 1, 6, 300] {
            let nodes = node.saturating_sub(before)..graph.node_count().min(node + 1 + before);
            let first = graph.first_with_label(nodes, direction, &wanted);
            assert!(first <= node || found.len() == all.len());
        }
        assert!(
            found
                .iter()
                .eq(all.iter().chain(all.iter().filter(|edge| wanted.contains(&edge.label))))
        );
    }
    Ok(all)
}
