"""How each peer is asked for a workload's paths.

Each is helped: it gets only the edges that the query can use, and where it needs a cap on the
length, the least that holds the answer. Most of these calls return paths in no order.
"""

import csv
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import graphs
from workloads import Workload

BUFFER_BYTES = 6 << 30

# Runs the query, and returns the number of paths.
Query = Callable[[], int]


@dataclass(frozen=True)
class Factor:
    """One of a set of labels (`None`: any label), once or repeated by `*` or `+`."""

    labels: frozenset[str] | None
    repeat: str

    @property
    def least(self) -> int:
        return int(self.repeat != "*")


@dataclass(frozen=True)
class Task:
    """A workload, its edge file, and the length of the longest path of its answer."""

    workload: Workload
    file: Path
    longest: int

    def factors(self) -> list[Factor]:
        """The expression as a sequence of factors, or none if it has another form."""
        factors = []
        for text in self.workload.expression.split("/"):
            form = re.fullmatch(r"(?:(\.)|(\w+)|\(([\w|]+)\))([*+]?)", text)
            if form is None:
                return []
            labels = None if form[1] else frozenset((form[2] or form[3]).split("|"))
            factors.append(Factor(labels, form[4]))
        return factors

    def star(self) -> Factor | None:
        """The only factor, if the query is of the kind that needs no automaton."""
        query, factors = self.workload, self.factors()
        is_plain = len(factors) == 1 and factors[0].repeat == "*"
        is_plain &= query.mode in ("acyclic", "trail")
        return factors[0] if is_plain and query.source and query.target else None

    def edges(self, factor: Factor) -> list[list[str]]:
        rows = graphs.read(self.file)
        return [row for row in rows if factor.labels is None or row[1] in factor.labels]


def igraph(task: Task) -> Query | None:
    import igraph

    star, query = task.star(), task.workload
    if star is None:
        return None
    edges = task.edges(star)
    graph = igraph.Graph.TupleList([(row[0], row[2]) for row in edges], directed=True)
    if query.mode == "trail" and not graph.is_dag():
        return None
    ends = query.source, query.target
    if query.limit is not None:
        weights = [float(row[3]) for row in edges] if query.weight else None
        return lambda: len(
            graph.get_k_shortest_paths(*ends, k=query.limit, weights=weights, output="epath")
        )
    # This call lists nodes, so it cannot tell parallel edges apart.
    if graph.has_multiple():
        return None
    return lambda: len(graph.get_all_simple_paths(*ends, maxlen=task.longest))


def _write_csv(file: Path, rows: Iterable[Sequence[str]]) -> Path:
    with file.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerows(rows)
    return file


def _limit(query: Workload) -> str:
    return "" if query.limit is None else f"LIMIT {query.limit}"


def ladybug(task: Task) -> Query | None:
    """It applies the mode to each factor apart, and not to the ends, so it may give more rows."""
    import ladybug

    factors, query = task.factors(), task.workload
    if not factors or query.mode == "simple":
        return None
    database = ladybug.Database(":memory:", buffer_pool_size=BUFFER_BYTES, max_db_size=1 << 33)
    connection = ladybug.Connection(database)
    tables = [[(row[0], row[2]) for row in task.edges(factor)] for factor in factors]
    names = {name for table in tables for edge in table for name in edge}
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "rows.csv")
        connection.execute("CREATE NODE TABLE Place(name STRING PRIMARY KEY)")
        connection.execute(f"COPY Place FROM '{_write_csv(file, zip(names))}' (header=false)")
        for index, table in enumerate(tables):
            connection.execute(f"CREATE REL TABLE F{index}(FROM Place TO Place)")
            connection.execute(f"COPY F{index} FROM '{_write_csv(file, table)}' (header=false)")
    connection.execute(f"CALL var_length_extend_max_depth={task.longest + 1}")

    slack = task.longest - sum(factor.least for factor in factors)
    mode = "" if query.mode == "walk" else query.mode.upper()

    def hop(index: int, factor: Factor) -> str:
        repeat = f"* {mode} {factor.least}..{factor.least + slack}" if factor.repeat else ""
        return f"-[:F{index}{repeat}]->"

    def end(name: str | None) -> str:
        return "(:Place)" if name is None else f"(:Place {{name: {name!r}}})"

    hops = "()".join(hop(index, factor) for index, factor in enumerate(factors))
    text = (
        f"MATCH path = {end(query.source)}{hops}{end(query.target)} "
        f"RETURN properties(nodes(path), 'name') {_limit(query)}"
    )
    return lambda: int(connection.execute(text).get_num_tuples())


def duckdb(task: Task) -> Query | None:
    import duckdb

    star, query = task.star(), task.workload
    if star is None:
        return None
    connection = duckdb.connect(config={"memory_limit": f"{BUFFER_BYTES}B", "temp_directory": ""})
    connection.execute(
        """CREATE TABLE link AS SELECT row_number() OVER ()::VARCHAR AS id, tail, head
           FROM read_csv($file, delim = '\t', quote = '', header = true, all_varchar = true)
                AS edge(tail, label, head)
           WHERE $labels::VARCHAR[] IS NULL OR list_contains($labels, label)""",
        {"file": str(task.file), "labels": star.labels and sorted(star.labels)},
    )
    is_trail = query.mode == "trail"
    used, first = ("id", "''") if is_trail else ("head", "$source")
    text = f"""
        CREATE OR REPLACE TEMP TABLE answer AS
        WITH RECURSIVE prefix(last, used) AS (
            SELECT $source, [{first}]
            UNION ALL
            SELECT head, used || [{used}] FROM prefix JOIN link ON tail = last
            WHERE len(used) <= {task.longest} AND NOT list_contains(used, {used})
                AND ({is_trail} OR last <> $target)
        )
        SELECT used FROM prefix WHERE last = $target {_limit(query)}"""
    ends = {"source": query.source, "target": query.target}
    return lambda: int(connection.execute(text, ends).fetchall()[0][0])


SYSTEMS: dict[str, Callable[[Task], Query | None]] = {
    "igraph": igraph,
    "ladybug": ladybug,
    "duckdb": duckdb,
}
