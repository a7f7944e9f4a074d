//! The names of nodes and labels as a format shows them: exact, or shortened by RDF prefixes.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::sync::Arc;

use cairn::{Graph, LabelId, NodeId, Result};

#[derive(Clone)]
pub struct Names {
    pub graph: Arc<dyn Graph>,
    /// Longest IRI first, so that the first to match is the best.
    prefixes: Arc<[(String, String)]>,
}

impl Names {
    pub fn exact(graph: &Arc<dyn Graph>) -> Self {
        Self { graph: graph.clone(), prefixes: Arc::default() }
    }

    /// Shortens by the graph's prefixes and by `given`, which overrule them as in a query.
    pub fn shortened(graph: &Arc<dyn Graph>, given: &[(String, String)]) -> Self {
        let mut prefixes: Vec<_> = given.iter().rev().chain(graph.prefixes()).collect();
        prefixes.sort_by_key(|(name, _)| name);
        prefixes.dedup_by_key(|(name, _)| name);
        prefixes.retain(|(_, iri)| !iri.is_empty());
        prefixes.sort_by_key(|(_, iri)| Reverse(iri.len()));
        Self { graph: graph.clone(), prefixes: prefixes.into_iter().cloned().collect() }
    }

    #[inline]
    pub fn node(&self, node: NodeId) -> Result<Cow<'_, str>> {
        self.show_node(self.graph.node_name(node)?)
    }

    #[inline]
    pub fn show_node<'a>(&self, name: Cow<'a, str>) -> Result<Cow<'a, str>> {
        // A short form that is another node's name would stand for the wrong node.
        Ok(match self.shorten(&name) {
            Some(short) if self.graph.node_id(&short)?.is_none() => short.into(),
            _ => name,
        })
    }

    #[inline]
    pub fn label(&self, label: LabelId) -> Result<Cow<'_, str>> {
        self.show_label(self.graph.label_name(label)?)
    }

    #[inline]
    pub fn show_label<'a>(&self, name: Cow<'a, str>) -> Result<Cow<'a, str>> {
        Ok(match self.shorten(&name) {
            Some(short) if self.graph.label_id(&short)?.is_none() => short.into(),
            _ => name,
        })
    }

    #[inline]
    fn shorten(&self, name: &str) -> Option<String> {
        self.prefixes.iter().find_map(|(prefix, iri)| {
            let local = name.strip_prefix(iri.as_str())?;
            let is_simple = !local.is_empty() && !local.contains(['/', '#']);
            is_simple.then(|| format!("{prefix}:{local}"))
        })
    }
}
