//! A floor for timings: counts the acyclic paths between two nodes, shortest first, in memory, with
//! no automaton, store, output or bound on the delay.
//!
//! Reads whole numbers: the count of nodes, the source, the target, the greatest length, the limit,
//! and each edge's two ends. Prints the count of paths and the seconds that the search took.

use std::collections::VecDeque;
use std::io::{read_to_string, stdin};
use std::time::Instant;

const FAR: u32 = u32::MAX;

fn distances_to(target: usize, predecessors: &[Vec<u32>]) -> Vec<u32> {
    let mut distances = vec![FAR; predecessors.len()];
    distances[target] = 0;
    let mut queue = VecDeque::from([target]);
    while let Some(node) = queue.pop_front() {
        for earlier in predecessors[node].iter().map(|&earlier| earlier as usize) {
            if distances[earlier] == FAR {
                distances[earlier] = distances[node] + 1;
                queue.push_back(earlier);
            }
        }
    }
    distances
}

/// Each node's successors are in order of their distance to the target.
struct Pruned {
    successors: Vec<Vec<u32>>,
    distances: Vec<u32>,
}

impl Pruned {
    /// Counts up to `wanted` ways from `node` to the target of exactly `steps` steps.
    fn ways(&self, node: usize, steps: u32, wanted: u64, used: &mut [bool]) -> u64 {
        if self.distances[node] == 0 {
            return u64::from(steps == 0);
        }
        used[node] = true;
        let mut found = 0;
        for next in self.successors[node].iter().map(|&next| next as usize) {
            if self.distances[next] >= steps || found == wanted {
                break;
            } else if !used[next] {
                found += self.ways(next, steps - 1, wanted - found, used);
            }
        }
        used[node] = false;
        found
    }
}

fn main() {
    let input = read_to_string(stdin()).expect("readable input");
    let numbers = input.split_whitespace().map(|word| word.parse().expect("a whole number"));
    let numbers: Vec<usize> = numbers.collect();
    let (&[nodes, source, target, longest, limit], edges) =
        numbers.split_first_chunk().expect("five numbers");
    let (mut successors, mut predecessors) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
    for edge in edges.chunks(2) {
        successors[edge[0]].push(edge[1] as u32);
        predecessors[edge[1]].push(edge[0] as u32);
    }

    let started = Instant::now();
    let distances = distances_to(target, &predecessors);
    for next in &mut successors {
        next.sort_unstable_by_key(|&next| distances[next as usize]);
    }
    let graph = Pruned { successors, distances };
    let (mut found, mut used) = (0, vec![false; nodes]);
    for steps in graph.distances[source]..=longest as u32 {
        found += graph.ways(source, steps, limit as u64 - found, &mut used);
    }
    println!("{found} {}", started.elapsed().as_secs_f64());
}
