"""The bulk load against Ladybug's: time, peak anonymous memory and bytes on disk for each edge.

The graph is generated, unless CAIRN_BENCH_GRAPH names a TSV file whose header starts with source,
label and target. With CAIRN_BENCH_HUGE=1, a generated graph ten times as large is loaded too.
"""

import os
import shutil
import time
from pathlib import Path

from harness import Bench, Run, best_of, measure
from workloads import LARGE_GRAPH_EDGES

MEMORY = "512MiB"
MOST_PEAK_MIB = 640


def _size(path: Path) -> int:
    return sum(file.stat().st_size for file in path.rglob("*") if file.is_file())


def _rows(file: Path) -> int:
    with file.open("rb") as data:
        return sum(block.count(b"\n") for block in iter(lambda: data.read(1 << 20), b"")) - 1


def _cairn(bench: Bench, file: Path, store: Path, *, watch_memory: bool = False) -> Run:
    shutil.rmtree(store, ignore_errors=True)
    return measure(
        [bench.cairn, "load", store, file, "--memory", MEMORY], watch_memory=watch_memory
    )


def _ladybug(file: Path, folder: Path, edges: int) -> float:
    """Seconds to copy the edges to disk. It needs the nodes first, and lists them by itself."""
    import ladybug

    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    literal = str(file).replace("\\", "\\\\").replace("'", "\\'")
    rows = f"LOAD FROM '{literal}' (file_format='csv', header=true, delim='\\t')"
    started = time.perf_counter()
    database = ladybug.Database(str(folder / "graph"))
    connection = ladybug.Connection(database)
    connection.execute("CREATE NODE TABLE Place(name STRING PRIMARY KEY)")
    connection.execute("CREATE REL TABLE Link(FROM Place TO Place, kind STRING)")
    connection.execute(
        f"COPY Place FROM ({rows} UNWIND [source, target] AS name RETURN DISTINCT name)"
    )
    connection.execute(f"COPY Link FROM ({rows} RETURN source, target, label)")
    connection.execute("CHECKPOINT")
    seconds = time.perf_counter() - started
    answer = connection.execute("MATCH ()-[link:Link]->() RETURN count(link)")
    if isinstance(answer, list) or answer.get_next() != [edges]:
        raise RuntimeError(f"Ladybug did not load all {edges} edges of {file}")
    connection.close()
    database.close()
    return seconds


def _footprint(bench: Bench, file: Path, store: Path, edges: int) -> Run:
    done = _cairn(bench, file, store, watch_memory=True)
    name = f"load of {edges:,} edges"
    bench.report(f"{name}: peak MiB under --memory {MEMORY}", done.peak_mib, at_most=MOST_PEAK_MIB)
    bench.report(f"{name}: bytes on disk per edge", _size(store) / edges)
    return done


def run(bench: Bench) -> None:
    size = bench.scaled(LARGE_GRAPH_EDGES)
    given = os.environ.get("CAIRN_BENCH_GRAPH")
    file = Path(given).resolve() if given else bench.graph(f"skewed {size}")
    store, folder, edges = bench.scratch / "load.cairn", bench.scratch / "load.ladybug", _rows(file)
    ours, theirs = best_of(
        lambda: _cairn(bench, file, store).wall,
        lambda: _ladybug(file, folder, edges),
        rounds=3,
        patience=40,
    )
    bench.ratio("load: Ladybug's time over Cairn's", theirs, ours, at_least=2)
    bench.report("load: Ladybug's bytes on disk per edge", _size(folder) / edges)
    shutil.rmtree(folder)
    _footprint(bench, file, store, edges)

    if os.environ.get("CAIRN_BENCH_HUGE") == "1":
        huge = _footprint(bench, bench.graph(f"skewed {10 * size}"), store, 10 * size)
        bench.ratio("load: time for ten times the edges", huge.wall, ours, at_most=13)
        query = bench.query(store, "p0/p1", "--from", f"v{size // 100}", "--count")
        detail = f"{query.stats['paths']} paths"
        bench.report("load: seconds for a two-step query on them", query.wall, detail)
    shutil.rmtree(store)
