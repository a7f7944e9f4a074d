//! The paper's reductions, run through the engine: each must carry answers over as it claims.

use std::collections::BTreeSet;
use std::sync::Arc;

use cairn::Operator;
use proptest::strategy::Strategy;

use crate::common::case::ask;
use crate::common::graph::TestGraph;
use crate::common::random;
use crate::disjoint::pair;

const K: usize = 3;
/// The length of the `a` path in the reduction.
const A_LENGTH: usize = 5 * K * (K - 1) / 2 + 3 * K;

/// The reduction from k-clique, for an undirected graph on the nodes `1..=n`. In each row the `b`
/// path leaves one gadget free, and the `a` path can link the free ones only if they are a clique.
fn clique_gadgets(n: usize, edges: &[(usize, usize)]) -> TestGraph {
    let mut graph = TestGraph::new();
    let u = |row: usize, column: usize, at: usize| format!("u{row}_{column}_{at}");
    let v = |row: usize, column: usize, at: usize| format!("v{row}_{column}_{at}");
    for row in 1..=K {
        let (entry, exit) = (format!("r{row}"), format!("r{}", row + 1));
        let side = |node: &dyn Fn(usize, usize, usize) -> String,
                    columns: std::ops::RangeInclusive<usize>| {
            let places = columns.flat_map(|column| (1..=K + 1).map(move |at| (column, at)));
            places.map(|(column, at)| node(row, column, at)).collect::<Vec<_>>()
        };
        graph.add_chain("b", &[vec![entry.clone()], side(&u, 1..=n)].concat());
        graph.add_chain("b", &[side(&v, 1..=n), vec![exit.clone()]].concat());
        for column in 1..=n {
            let before = if column == 1 { entry.clone() } else { u(row, column - 1, K + 1) };
            let after = if column == n { exit.clone() } else { v(row, column + 1, 1) };
            graph.add(&before, "b", &after);
            for at in 1..=K + 1 {
                graph.add(&u(row, column, at), "a", &v(row, column, at));
            }
            graph.add(&format!("c{row}"), "a", &u(row, column, row + 1));
            graph.add(&v(row, column, K + 1), "a", &format!("c{}", row + 1));
            for later in row + 1..=K {
                let control = format!("c{row}_{later}");
                graph.add_chain("a", &[v(row, column, later), control, u(later, column, row)]);
            }
        }
        for (x, y) in edges.iter().flat_map(|&(x, y)| [(x, y), (y, x)]) {
            for later in row + 1..=K {
                graph.add(&v(later, x, row), "a", &u(row, y, later + 1));
            }
        }
    }
    graph
}

fn has_triangle(n: usize, edges: &[(usize, usize)]) -> bool {
    let closes = |&(x, y): &(usize, usize)| {
        (1..=n).any(|z| edges.contains(&(y, z)) && edges.contains(&(x, z)))
    };
    edges.iter().any(closes)
}

/// The graph whose edges, in ascending order, are the set bits of `mask`.
fn graph_on(n: usize, mask: u32) -> Vec<(usize, usize)> {
    let all = (1..=n).flat_map(|x| (x + 1..=n).map(move |y| (x, y)));
    all.enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, edge)| edge).collect()
}

/// Each `b` edge as a path too long for the `a` path to use, and then all edges labelled `a`.
fn uncoloured(graph: &TestGraph) -> TestGraph {
    let mut plain = TestGraph::new();
    for (id, edge) in graph.edges.iter().enumerate() {
        let length = if graph.labels[edge.label as usize] == "b" { A_LENGTH } else { 1 };
        let [source, target] =
            [edge.source, edge.target].map(|node| graph.names[node as usize].clone());
        let inner = (1..length).map(|at| format!("e{id}_{at}"));
        plain
            .add_chain("a", &[source].into_iter().chain(inner).chain([target]).collect::<Vec<_>>());
    }
    plain
}

/// Each node as an edge from its `in` to its `out`. All edges are labelled `a`.
fn split(graph: &TestGraph) -> TestGraph {
    let mut split = TestGraph::new();
    for name in &graph.names {
        split.add(&format!("{name}in"), "a", &format!("{name}out"));
    }
    for edge in &graph.edges {
        let [source, target] = [edge.source, edge.target].map(|node| &graph.names[node as usize]);
        split.add(&format!("{source}out"), "a", &format!("{target}in"));
    }
    split
}

/// A node for each edge, and `s{i}` and `t{i}` for the i-th pair of `ends`.
fn line(graph: &TestGraph, ends: [[u32; 2]; 2]) -> TestGraph {
    let mut line = TestGraph::parse("s0 t0 s1 t1");
    for (id, edge) in graph.edges.iter().enumerate() {
        let name = format!("e{id}");
        for (next, _) in
            graph.edges.iter().enumerate().filter(|(_, next)| next.source == edge.target)
        {
            line.add(&name, "a", &format!("e{next}"));
        }
        for (index, [start, end]) in ends.into_iter().enumerate() {
            if edge.source == start {
                line.add(&format!("s{index}"), "a", &name);
            }
            if edge.target == end {
                line.add(&name, "a", &format!("t{index}"));
            }
        }
    }
    line
}

#[test]
fn coloured_disjoint_paths_exist_exactly_where_there_is_a_clique() {
    let five_cycle = vec![(1, 2), (2, 3), (3, 4), (4, 5), (1, 5)];
    let with_chord = [five_cycle.clone(), vec![(2, 4)]].concat();
    let all_on_four = (0..64).map(|mask| (4, graph_on(4, mask)));
    let mut outcomes = BTreeSet::new();
    for (n, edges) in all_on_four.chain([(5, five_cycle), (5, with_chord)]) {
        let strategy = if n == 4 { "representative" } else { "auto" };
        let first = format!("a{{{A_LENGTH}}} from=c1 to=c4 strategy={strategy}");
        let paths = pair(&Arc::new(clique_gadgets(n, &edges)), &first, "b* from=r1 to=r4").unwrap();
        assert_eq!(paths.is_some(), has_triangle(n, &edges), "{edges:?}");
        outcomes.insert(paths.is_some());
    }
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn one_path_of_a_hard_class_decides_the_clique_too() {
    for edges in [graph_on(4, 0b110_011), graph_on(4, 0b111_010)] {
        let mut graph = clique_gadgets(4, &edges);
        graph.add("c4", "b", "r1");
        let query = ask(&format!("a{{{A_LENGTH}}}/b* from=c1 to=r4 limit=1"));
        let rows =
            Operator::new(Arc::new(graph), &query).unwrap().into_iter().map(Result::unwrap).count();
        assert_eq!(rows == 1, has_triangle(4, &edges), "{edges:?}");
    }
}

#[test]
fn the_reduction_holds_without_colours_and_for_trails() {
    for edges in [graph_on(3, 0b011), graph_on(3, 0b111)] {
        let plain = uncoloured(&clique_gadgets(3, &edges));
        let trails = pair(
            &Arc::new(split(&plain)),
            &format!(
                "a{{{}}} from=c1in to=c4out mode=trail strategy=representative",
                2 * A_LENGTH + 1
            ),
            "a* from=r1in to=r4out mode=trail",
        );
        let paths = pair(
            &Arc::new(plain),
            &format!("a{{{A_LENGTH}}} from=c1 to=c4 strategy=representative"),
            "a* from=r1 to=r4",
        );
        let found = [paths, trails].map(|found| found.unwrap().is_some());
        assert_eq!(found, [has_triangle(3, &edges); 2], "{edges:?}");
    }
}

/// Runs `test` on random graphs, two pairs of ends and two lengths.
fn for_all_instances(test: impl Fn(&Arc<TestGraph>, [[u32; 2]; 2], [usize; 2])) {
    let instances = (
        random::graph().prop_map(Arc::new),
        [0..420_u32, 0..420, 0..420, 0..420],
        [1..4_usize, 1..3],
    );
    random::for_all(400, instances, |(graph, ends, lengths)| {
        let [a, b, c, d] = ends.map(|end| end % graph.names.len() as u32);
        test(graph, [[a, b], [c, d]], *lengths);
        Some(())
    });
}

/// How many paths the first query has, and whether the two have a disjoint pair.
fn answers(graph: &Arc<TestGraph>, query: impl Fn(usize) -> String) -> (usize, bool) {
    let paths = Operator::new(graph.clone(), &ask(&query(0))).unwrap().into_iter();
    (paths.map(Result::unwrap).count(), pair(graph, &query(0), &query(1)).unwrap().is_some())
}

#[test]
fn paths_of_length_k_are_trails_of_length_2k_plus_1_in_the_split_graph() {
    for_all_instances(|graph, ends, lengths| {
        let names = ends.map(|pair| pair.map(|node| &graph.names[node as usize]));
        let paths = answers(graph, |i| {
            format!(".{{{}}} from={} to={}", lengths[i], names[i][0], names[i][1])
        });
        let trails = answers(&Arc::new(split(graph)), |i| {
            format!(
                "a{{{}}} from={}in to={}out mode=trail",
                2 * lengths[i] + 1,
                names[i][0],
                names[i][1]
            )
        });
        assert_eq!(paths, trails);
    });
}

#[test]
fn trails_of_length_k_are_paths_of_length_k_plus_1_in_the_line_graph() {
    for_all_instances(|graph, ends, lengths| {
        let names = ends.map(|pair| pair.map(|node| &graph.names[node as usize]));
        let trails = answers(graph, |i| {
            format!(".{{{}}} from={} to={} mode=trail", lengths[i], names[i][0], names[i][1])
        });
        let paths = answers(&Arc::new(line(graph, ends)), |i| {
            format!("a{{{}}} from=s{i} to=t{i}", lengths[i] + 1)
        });
        assert_eq!(trails, paths);
    });
}
