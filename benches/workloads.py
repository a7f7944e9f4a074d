"""The queries that are measured: built in on generated graphs, or read from a TSV file."""

import csv
from dataclasses import dataclass
from pathlib import Path

import graphs

LARGE_GRAPH_EDGES = 10_000_000


@dataclass(frozen=True)
class Workload:
    """A query, and the number of paths that it gives if that is known."""

    name: str
    graph: str
    expression: str
    source: str | None = None
    target: str | None = None
    mode: str = "acyclic"
    max_length: int | None = None
    limit: int | None = None
    paths: int | None = None
    weight: str | None = None

    def words(self) -> list[str]:
        """The arguments of `cairn query` that follow the store."""
        flags = {
            "--from": self.source,
            "--to": self.target,
            "--mode": self.mode,
            "--max-length": self.max_length,
            "--limit": self.limit,
            "--weight": self.weight,
        }
        given = [(flag, str(value)) for flag, value in flags.items() if value is not None]
        return [self.expression, *(word for pair in given for word in pair)]


def across_grid(
    side: int, name: str, limit: int | None = None, paths: int | None = None
) -> Workload:
    """The acyclic paths from one corner of a grid to the opposite one."""
    corner = f"{side - 1}_{side - 1}"
    return Workload(name, f"grid {side}", "a*", "0_0", corner, limit=limit, paths=paths or limit)


def through_hubs(edges: int, limit: int) -> Workload:
    """The first paths between two ordinary nodes of a skewed graph."""
    nodes = edges // graphs.EDGES_PER_NODE
    ends = f"v{nodes // 2}", f"v{nodes * 3 // 5}"
    return Workload("skewed-first", f"skewed {edges}", "(p0|p1|p2)*", *ends, limit=limit)


def generated(scale: float) -> list[Workload]:
    """Workloads that need no data. Below scale 1 they are smaller."""
    many, few = (max(1, round(rows * scale)) for rows in (100_000, 1000))
    # The counts of paths across a grid are OEIS A007764.
    side, across = (6, 1_262_816) if scale >= 1 else (5, 8512)
    return [
        across_grid(side, "grid-all", paths=across),
        Workload("diamonds-first", "diamonds 40", "a*", "d0", "d40", "trail", None, many, many),
        Workload("streets-first", "streets 300", "a*", "20_20", "280_280", limit=few, paths=few),
        through_hubs(round(LARGE_GRAPH_EDGES * scale), many),
    ]


def read(file: Path) -> list[Workload]:
    """The columns are name, graph, expression, from, to, mode, max_length, limit and paths.

    A graph is a file in the data folder, or a name such as `grid 6`. `-` means not given.
    """

    def workload(row: dict[str, str]) -> Workload:
        given = {key: value for key, value in row.items() if value not in ("", "-")}
        max_length, limit, paths = (
            int(given[key]) if key in given else None for key in ("max_length", "limit", "paths")
        )
        ends = given.get("from"), given.get("to")
        mode = given.get("mode", "acyclic")
        query = row["name"], row["graph"], row["expression"]
        return Workload(*query, *ends, mode, max_length, limit, paths)

    with file.open(encoding="utf-8", newline="") as lines:
        return [workload(row) for row in csv.DictReader(lines, delimiter="\t")]
