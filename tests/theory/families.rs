//! Families of graphs on which shortest walks mislead. Paths are wanted from `s` to `t`.

use std::sync::Arc;

use cairn::{Operator, Query, Stats};

use crate::common::graph::TestGraph;

/// Reads all the rows of `query`, and gives their lengths and the work that they took.
pub fn measure(graph: &Arc<TestGraph>, query: Query) -> (Vec<usize>, Stats) {
    let mut paths = Operator::new(graph.clone(), &query.from("s").to("t")).unwrap().into_iter();
    let lengths = paths.by_ref().map(|path| path.unwrap().length()).collect();
    (lengths, paths.operator().stats())
}

fn names(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}")).collect()
}

fn one(name: &str) -> Vec<String> {
    vec![name.to_owned()]
}

/// An `a` edge from each node of a layer to each other node of the next.
fn add_layers(graph: &mut TestGraph, layers: &[Vec<String>]) {
    for pair in layers.windows(2) {
        for source in &pair[0] {
            for target in pair[1].iter().filter(|&target| target != source) {
                graph.add(source, "a", target);
            }
        }
    }
}

/// A way of `length` `a` edges of its own, from `s` to `end`.
fn add_bypass(graph: &mut TestGraph, length: usize, end: &str) {
    graph.add_chain("a", &[one("s"), names("x", length - 1), one(end)].concat());
}

/// 2^`count` ways of 2 × `count` edges from `s` to `g`, each through `u{i}` or `v{i}`.
fn diamonds(count: usize) -> TestGraph {
    let mut graph = TestGraph::new();
    let joints = [one("s"), names("d", count - 1), one("g")].concat();
    for (index, pair) in joints.windows(2).enumerate() {
        let sides = vec![format!("u{index}"), format!("v{index}")];
        add_layers(&mut graph, &[one(&pair[0]), sides, one(&pair[1])]);
    }
    graph
}

/// From `g` to `t` in two edges, beside a loop that only a walk can take.
fn add_loop_before_target(graph: &mut TestGraph) {
    graph.add_chain("a", &["g", "h", "t"]);
    graph.add_chain("a", &["h", "y", "g"]);
}

/// `width`^4 paths of 7 edges, none of which can be made longer, and one of 30.
pub fn fan_then_loop(width: usize) -> Arc<TestGraph> {
    let mut graph = TestGraph::new();
    let fan = (0..4).map(|layer| names(&format!("f{layer}_"), width));
    let layers: Vec<_> = [one("s")].into_iter().chain(fan).chain([one("g")]).collect();
    add_layers(&mut graph, &layers);
    add_loop_before_target(&mut graph);
    add_bypass(&mut graph, 30, "t");
    Arc::new(graph)
}

/// 2^`count` paths of one length, each of which leaves a false lead at the loop, and a longer one.
pub fn diamonds_then_loop(count: usize) -> Arc<TestGraph> {
    let mut graph = diamonds(count);
    add_loop_before_target(&mut graph);
    add_bypass(&mut graph, 2 * count + 12, "t");
    Arc::new(graph)
}

/// A graph and a query, `a*/b/b`, that may also end in any diamond. Each such ending needs both
/// sides of its diamond, so all the sides come to repeat, and no two ways through the diamonds are
/// alike. The one answer goes round them to `t`, in 2 × `count` + 3 edges.
pub fn diamonds_crossed_again(count: usize) -> (Arc<TestGraph>, Query) {
    let (mut graph, mut query) = (diamonds(count), Query::new("a*/b/b").unwrap());
    for (one_side, other_side) in names("u", count).into_iter().zip(names("v", count)) {
        graph.add_chain("b", &["g", &one_side, &other_side]);
        query = query.to(other_side);
    }
    add_bypass(&mut graph, 2 * count + 1, "z");
    graph.add_chain("b", &["z", "z1", "t"]);
    (Arc::new(graph), query)
}

/// A clique that seems near to `t`, but is left only by an edge that the path has taken to get in.
/// The paths have 3 and 30 edges.
pub fn clique_with_no_exit(size: usize) -> Arc<TestGraph> {
    let mut graph = TestGraph::new();
    graph.add_chain("a", &["s", "g", "h", "t"]);
    add_layers(&mut graph, &[one("h"), names("c", size), names("c", size), one("g")]);
    add_bypass(&mut graph, 30, "t");
    Arc::new(graph)
}

/// For `a*/(b/b+)?/c*`: the `a` edges of a clique and the `c` edges after it both cross `g`. The
/// acyclic answer, `a{30}/b/b/c`, goes round; `g` itself leads on only by way of a `b` edge.
pub fn clique_before_a_gate(size: usize) -> Arc<TestGraph> {
    let mut graph = TestGraph::new();
    let clique = names("c", size);
    add_layers(&mut graph, &[one("s"), clique.clone(), clique, one("g"), one("u")]);
    graph.add_chain("b", &["u", "v", "w", "g", "k"]);
    graph.add("k", "c", "t");
    add_bypass(&mut graph, 30, "z");
    graph.add_chain("b", &["z", "z1", "z2"]);
    graph.add("z2", "c", "t");
    Arc::new(graph)
}

/// A ring of `size` nodes with chords, labelled `a`, `b` and `c`. Half of its edges have a twin
/// that leads straight back, so a walk can always gain length by going to and fro.
pub fn tangle(size: usize) -> Arc<TestGraph> {
    let mut graph = TestGraph::new();
    let mut nodes = [one("s"), names("n", size - 2)].concat();
    nodes.insert(size / 2, "t".to_owned());
    for (label, strides) in [("a", [1, 5]), ("b", [2, 7]), ("c", [3, 11])] {
        for (index, node) in nodes.iter().enumerate() {
            let [near, far] = strides.map(|stride| &nodes[(index + stride) % size]);
            graph.add_chain(label, &[node, near, node, far]);
        }
    }
    Arc::new(graph)
}
