//! Shards are disjoint, add up to the whole, and share the work.

use std::collections::HashMap;
use std::sync::Arc;

use cairn::{Answer, Operator};

use crate::common::case::ask;
use crate::common::check::{MOST_ROWS, first_rows, whole_answer};
use crate::common::graph::TestGraph;
use crate::common::random::{self, for_all};
use crate::common::run;

#[test]
fn shards_partition_the_paths() {
    for_all(1000, (random::case(), 2..6u32), |(case, count)| {
        let mut whole = whole_answer(case)?;
        let (mut union, mut owners) = (Vec::new(), HashMap::new());
        for index in 0..*count {
            let query = case.query().shard(index, *count);
            let part = first_rows(case, &query, MOST_ROWS)?;
            assert_eq!(run::count(&case.graph, &query).unwrap().to_u64(), Some(part.len() as u64));
            for found in part.iter().filter(|_| case.selector != "all") {
                let owner = *owners.entry(found.route.ends()).or_insert(index);
                assert_eq!(owner, index, "two shards hold {:?}", found.route.ends());
            }
            union.extend(part);
        }
        whole.sort();
        union.sort();
        assert_eq!(union, whole);
        Some(())
    });
}

#[test]
fn shards_partition_the_endpoints() {
    for_all(300, (random::case(), 2..6u32), |(case, count)| {
        let query = case.query().answer(Answer::Endpoints);
        let mut whole = first_rows(case, &query, MOST_ROWS)?;
        let part = |index| first_rows(case, &query.clone().shard(index, *count), MOST_ROWS);
        let mut union = (0..*count).map(part).collect::<Option<Vec<_>>>()?.concat();
        whole.sort();
        union.sort();
        assert_eq!(union, whole);
        Some(())
    });
}

#[test]
fn no_shard_does_most_of_the_work() {
    let graph = Arc::new(TestGraph::grid(6));
    for words in ["a{,22} from=0_0 to=5_5", "a{,7}"] {
        let work = |index, count| {
            let query = ask(words).undirected(true).shard(index, count);
            let mut operator = Operator::new(graph.clone(), &query).unwrap();
            run::drain(&graph, &mut operator).unwrap();
            operator.stats().edges_scanned
        };
        let (busiest, whole) = ((0..8).map(|index| work(index, 8)).max().unwrap(), work(0, 1));
        assert!(busiest * 3 < whole, "{words}: {busiest} of {whole}");
    }
}
