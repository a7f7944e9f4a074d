"""One query through DuckDB, Arrow batches, SQLite and Python objects, against the command.

Every host makes every column of every row. Opening the store counts only against the hosts.
"""

import time
from collections.abc import Callable
from typing import Any

import apsw
import cairn
import duckdb
from harness import Bench, best_of

COLUMNS = ["start_node", "end_node", "length", "nodes", "edges", "labels", "forward", "cost"]


def run(bench: Bench) -> None:
    workload = bench.workload("flights-all", "grid-all")
    store, build = str(bench.store(workload.graph)), bench.cairn.parent
    expected = int(bench.run(workload).stats["paths"])
    options: dict[str, Any] = {"mode": workload.mode, "max_length": workload.max_length or None}
    values = [store, workload.expression, workload.source, workload.target, *options.values()]
    counts = ", ".join(f"count({column})" for column in COLUMNS)
    select = f"SELECT {counts} FROM cairn_paths(?, ?, ?, ?"

    duck = duckdb.connect(config={"allow_unsigned_extensions": True})
    duck.load_extension(str(build / "cairn.duckdb_extension"))
    sqlite = apsw.Connection(":memory:")
    sqlite.enable_load_extension(True)
    sqlite.load_extension(str(build / "libcairn_sqlite"))

    def through_duckdb() -> int:
        return int(duck.execute(f"{select}, mode := ?, max_length := ?)", values).fetchall()[0][0])

    def through_sqlite() -> int:
        return int(sqlite.execute(f"{select}) WHERE mode = ? AND max_length = ?", values).get[0])

    def paths() -> cairn.Rows[cairn.Path]:
        ends = {"source": workload.source, "target": workload.target}
        return cairn.open(store).paths(workload.expression, **(options | ends))

    def timer(count_rows: Callable[[], int]) -> Callable[[], float]:
        def timed() -> float:
            started = time.perf_counter()
            if (rows := count_rows()) != expected:
                raise RuntimeError(f"a host gave {rows} paths, and the command {expected}")
            return time.perf_counter() - started

        return timed

    hosts: list[tuple[str, Callable[[], int], dict[str, float]]] = [
        ("DuckDB", through_duckdb, {"at_most": 3}),
        ("Arrow batches", lambda: sum(map(len, paths().batches())), {"at_most": 3}),
        ("SQLite", through_sqlite, {}),
        ("Python objects", lambda: sum(1 for _ in paths()), {}),
    ]
    for name, count_rows, target in hosts:
        host, command = best_of(timer(count_rows), bench.timer(workload))
        bench.ratio(f"{workload.name} through {name} / jsonl", host, command, **target)
