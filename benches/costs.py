"""What each feature costs or gains, as a ratio of two runs of Cairn."""

import itertools
import shutil
import tempfile
from pathlib import Path

import graphs
from harness import Bench, best_of, measure
from workloads import Workload, across_grid

SHARDS = 8


def yen(bench: Bench) -> None:
    for workload in bench.workloads:
        if workload.limit is not None:
            times = best_of(bench.timer(workload, "--strategy", "yen"), bench.timer(workload))
            bench.ratio(f"{workload.name}: yen / auto", times[0], times[1], at_most=10)


def cursor(bench: Bench) -> None:
    """The second workload is long enough to be saved several times."""
    long = across_grid(8, "grid-long", limit=bench.scaled(20_000_000))
    for workload in bench.workload("grid-all"), long:

        def with_cursor(workload: Workload = workload) -> float:
            with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
                return bench.run(workload, "--cursor", "bench", "--cursor-dir", folder).wall

        def without(workload: Workload = workload) -> float:
            return bench.run(workload).wall

        kept, plain = best_of(with_cursor, without, rounds=15)
        bench.ratio(f"{workload.name}: with a cursor / without", kept, plain, at_most=1.05)


def delta(bench: Bench) -> None:
    """The last hundredth of the edges is added to a store of the rest: the graph is the same."""
    for workload in bench.workload("skewed-first"), bench.workload("streets-first"):
        file = bench.graph(workload.graph)
        edges = sum(1 for _ in graphs.read(file))
        folder = Path(tempfile.mkdtemp(dir=bench.scratch))
        store, base, change = folder / "store", folder / "base.tsv", folder / "change.tsv"
        with file.open() as lines, base.open("w") as first, change.open("w") as rest:
            header = lines.readline()
            first.writelines([header, *itertools.islice(lines, edges - edges // 100)])
            rest.writelines([header, *lines])
        measure([bench.cairn, "load", store, base])
        measure([bench.cairn, "add", store, change])

        def changed(store: Path = store, workload: Workload = workload) -> float:
            return bench.query(store, *workload.words()).seconds

        after, whole = best_of(changed, bench.timer(workload), rounds=15)
        bench.ratio(f"{workload.name}: with a delta of 1 % / without", after, whole, at_most=1.25)
        shutil.rmtree(folder)


def threads(bench: Bench) -> None:
    both_open = Workload("open-ends", "streets 300", "a+", max_length=8 if bench.scale >= 1 else 3)
    for workload in bench.workload("grid-all"), both_open:
        one, two = best_of(*(bench.timer(workload, "--threads", count) for count in (1, 2)))
        bench.ratio(f"{workload.name}: one thread / two", one, two, at_least=1.6)


def shards(bench: Bench) -> None:
    workload = bench.workload("flights-all", "grid-all")

    def scanned(index: int, count: int) -> int:
        run = bench.run(workload, "--shard", f"{index}/{count}", "--threads", 1)
        return int(run.stats["edges_scanned"])

    busiest, whole = max(scanned(index, SHARDS) for index in range(SHARDS)), scanned(0, 1)
    name = f"{workload.name}: busiest of {SHARDS} shards / whole"
    bench.report(name, busiest / whole, f"{busiest:,} / {whole:,} edges scanned", at_most=0.25)
