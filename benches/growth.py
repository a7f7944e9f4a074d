"""How time grows with the answer and with the graph, and what a cold page cache costs."""

import os
from dataclasses import replace
from pathlib import Path

import graphs
from harness import Bench, best_of
from workloads import LARGE_GRAPH_EDGES, Workload, across_grid, through_hubs


def local_query(bench: Bench) -> None:
    edges = bench.scaled(LARGE_GRAPH_EDGES)
    node = f"v{edges // graphs.EDGES_PER_NODE // 2}"
    large = Workload("large", f"skewed {edges}", "p0/p0", node)
    tiny = Workload("tiny", "grid 4", "a/a", "0_0")
    times = best_of(lambda: bench.run(large).wall, lambda: bench.run(tiny).wall, rounds=30)
    name = f"two steps, whole process: {edges:,} edges / 48 edges"
    bench.ratio(name, times[0], times[1], at_most=3)


def scaling(bench: Bench) -> None:
    limited = [workload for workload in bench.workloads if workload.limit is not None]
    for workload in [*limited, across_grid(8, "grid", limit=bench.scaled(500_000))]:
        more = replace(workload, limit=10 * (workload.limit or 0), paths=None)
        slow, fast = best_of(bench.timer(more), bench.timer(workload))
        bench.ratio(f"{workload.name}: ten times the rows", slow, fast, at_most=12)
    edges = bench.scaled(LARGE_GRAPH_EDGES)
    slow, fast = best_of(*(bench.timer(through_hubs(size, 1)) for size in (edges, edges // 10)))
    bench.ratio("skewed: first row on ten times the edges", slow, fast, at_most=12)


def _evict(store: Path) -> None:
    """Asks the kernel to drop the store from its page cache, which needs no privilege."""
    for file in filter(Path.is_file, store.rglob("*")):
        with file.open("rb") as opened:
            os.fsync(opened.fileno())
            os.posix_fadvise(opened.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def cold_cache(bench: Bench) -> None:
    workload = bench.workload("skewed-first")

    def cold() -> float:
        _evict(bench.store(workload.graph))
        return bench.run(workload).wall

    slow, fast = best_of(cold, lambda: bench.run(workload).wall, rounds=3)
    bench.ratio(f"{workload.name}, whole process: cold page cache / warm", slow, fast)
