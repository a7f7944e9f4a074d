//! The delay guarantees, measured in edges scanned, so the figures are the same on any machine.
//!
//! Prints Markdown tables, and fails if a stated bound does not hold.

#[path = "../tests/common/mod.rs"]
pub mod common;
#[path = "../tests/theory/families.rs"]
pub mod families;

use std::process::ExitCode;
use std::sync::Arc;

use cairn::{Query, Stats, Strategy};
use common::case::ask;
use common::graph::TestGraph;
use families::measure;

type Family = fn(usize) -> Arc<TestGraph>;

fn main() -> ExitCode {
    let held = [delay_by_rows(), work_by_size(), learning_alone(), one_long_pause()];
    if held.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn heading(title: &str, columns: &str) {
    println!("\n{title}\n\n|{columns}|\n|{}", "-|".repeat(columns.split('|').count()));
}

/// Prints a table's row, which ends with whether its bound held.
fn row(cells: &[String], held: bool) -> bool {
    println!("|{}|{}|", cells.join("|"), if held { "yes" } else { "NO" });
    held
}

fn shown(words: &str) -> String {
    format!("`{}`", words.replace('|', "\\|").replace("mode=", "--mode "))
}

fn figures(graph: &Arc<TestGraph>, query: Query, strategy: Strategy) -> Stats {
    measure(graph, query.strategy(strategy)).1
}

/// The degree of the polynomial that would grow as `work` did when the graph grew as `edges` did.
fn degree(edges: [usize; 2], work: [u64; 2]) -> f64 {
    (work[1] as f64 / work[0] as f64).log(edges[1] as f64 / edges[0] as f64)
}

fn delay_by_rows() -> bool {
    let graph = families::tangle(60);
    let edges = graph.edges.len();
    heading(
        &format!(
            "`max_delay` under `yen`, on {edges} edges. The bound is one search of the product \
             for each node of a row: (longest row + 1) × states × edges."
        ),
        "oracle|query|100 rows|1,000|10,000|100,000|bound|held",
    );
    // With the states of each minimal DFA.
    let queries = [
        ("a*/b*", 2),
        ("(a|^a)* mode=trail", 1),
        ("(a|b){12}", 13),
        ("(a|b){9,}", 10),
        ("a{6}/b?/a*", 8),
        ("(a|b)*/a/c", 3),
        ("a{4}/b* mode=trail", 5),
        ("a*/(b/b+)?/c*", 4),
        ("a*/b/c* mode=trail", 2),
    ];
    let held = queries.map(|(words, states)| {
        let query = ask(words).strategy(Strategy::Yen);
        let mut cells = vec![query.explain().unwrap().strategy.to_owned(), shown(words)];
        let (mut held, mut bound) = (true, 0);
        for rows in [100, 1_000, 10_000, 100_000] {
            let (lengths, stats) = measure(&graph, query.clone().limit(rows));
            bound = (lengths[lengths.len() - 1] + 1) * states * edges;
            held &= lengths.len() as u64 == rows && stats.max_delay <= bound as u64;
            cells.push(stats.max_delay.to_string());
        }
        cells.push(bound.to_string());
        row(&cells, held)
    });
    !held.contains(&false)
}

fn work_by_size() -> bool {
    const MOST_DEGREE: f64 = 2.5;
    heading(
        &format!(
            "Edges scanned by each oracle alone for the whole answer, as the graph's edges double. \
             The degree of growth must stay below {MOST_DEGREE}."
        ),
        "oracle|query|edges at first|×1|×2|×4|×8|×16|degree|held",
    );
    let (clique, fan, gate): (Family, Family, Family) =
        (families::clique_with_no_exit, families::fan_then_loop, families::clique_before_a_gate);
    let runs = [
        (Strategy::Product, "a*", clique),
        (Strategy::Product, "a* mode=trail", clique),
        (Strategy::Representative, "a{10}", fan),
        (Strategy::Representative, "a{10} mode=trail", fan),
        (Strategy::Representative, "a{8}/a*", fan),
        (Strategy::Representative, "a{8}/a* mode=trail", fan),
        (Strategy::Representative, "a{4}/b?/a*", clique),
        (Strategy::Summary, "a*/(b/b+)?/c*", gate),
        (Strategy::Summary, "a{8}/a* mode=trail", fan),
    ];
    let held = runs.map(|(strategy, words, family)| {
        // Each family has about the square of this many edges.
        let graphs = [14, 20, 28, 40, 57].map(family);
        let edges = graphs.each_ref().map(|graph| graph.edges.len());
        let work = graphs.map(|graph| figures(&graph, ask(words), strategy).edges_scanned);
        let growth = degree([edges[0], edges[4]], [work[0], work[4]]);
        let mut cells = vec![strategy.to_string(), shown(words), edges[0].to_string()];
        cells.extend(work.map(|work| work.to_string()));
        cells.push(format!("{growth:.2}"));
        row(&cells, growth < MOST_DEGREE)
    });
    !held.contains(&false)
}

fn learning_alone() -> bool {
    heading(
        "Edges scanned for `a*/b/b` through n diamonds whose sides the endings cross again. \
         Conflict learning alone must at least double with each diamond; `auto` must grow no \
         faster than n^4.",
        "strategy|sizes n|edges scanned|held",
    );
    let work = |strategy: Strategy, sizes: [usize; 4]| {
        let instances = sizes.map(families::diamonds_crossed_again);
        let work = instances.map(|(graph, query)| figures(&graph, query, strategy).edges_scanned);
        (work, [strategy.to_string(), format!("{sizes:?}"), format!("{work:?}")])
    };
    let (alone, cells) = work(Strategy::Conflict, [4, 6, 8, 10]);
    let is_exponential = row(&cells, alone.windows(2).all(|pair| pair[1] >= 4 * pair[0]));
    let (auto, cells) = work(Strategy::Auto, [6, 12, 24, 48]);
    row(&cells, degree([6, 48], [auto[0], auto[3]]) <= 4.0) && is_exponential
}

fn one_long_pause() -> bool {
    heading(
        "`max_delay` for `a+` through n diamonds and then past a loop. `auto` must pause for at \
         least 2^n edges; `yen` for at most (longest row + 1) × 2 states × edges.",
        "n|rows|`auto`|`yen`|bound for `yen`|held",
    );
    let held = [8, 12, 16].map(|count| {
        let graph = families::diamonds_then_loop(count);
        let (lengths, yen) = measure(&graph, ask("a+ strategy=yen"));
        let auto = figures(&graph, ask("a+"), Strategy::Auto);
        let bound = ((lengths[lengths.len() - 1] + 1) * 2 * graph.edges.len()) as u64;
        let cells = [count as u64, lengths.len() as u64, auto.max_delay, yen.max_delay, bound];
        row(
            &cells.map(|cell| cell.to_string()),
            auto.max_delay >= 1 << count && yen.max_delay <= bound,
        )
    });
    !held.contains(&false)
}
