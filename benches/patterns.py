"""Patterns: against the same query as an expression, against Ladybug, and finding a start."""

import csv
import dataclasses
import os
import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import graphs
from harness import Bench, best_of, measure
from peers.systems import BUFFER_BYTES, Task
from workloads import Workload

ACCOUNTS = 200_000
SEARCHED_NODES = 1_000_000
SYSTEMS = ["linux", "mac", "windows 10", "windows 11", "windows server"]
COLUMNS = {"id": "STRING", "name": "STRING", "site": "INT64", "os": "STRING"}
EDGE_TYPES = {
    "MemberOf": [("Account", "Team"), ("Team", "Team")],
    "AdminTo": [("Team", "Host")],
    "HasSession": [("Host", "Account")],
}
TO_ADMINS = "1..10]->(t:Team) WHERE t.name STARTS WITH 'admins' RETURN p"
QUERIES = {
    "shortest paths between classes": f"MATCH p = (a:Account {{site: 7}})-[* SHORTEST {TO_ADMINS}",
    "all shortest paths between classes": (
        f"MATCH p = (a:Account {{site: 7}})-[* ALL SHORTEST {TO_ADMINS}"
    ),
    "shortest paths from one node to a class": (
        f"MATCH p = (a:Account {{name: 'account 77'}})-[* SHORTEST {TO_ADMINS}"
    ),
    "typed chain from one node": (
        "MATCH (a:Account {name: 'account 77'})-[:MemberOf]->(:Team)-[:AdminTo]->"
        "(:Host {os: 'linux'})-[:HasSession]->(b:Account) RETURN b.name"
    ),
    "typed chain between classes": (
        "MATCH p = (a:Account {site: 7})-[:MemberOf]->(:Team)-[:AdminTo]->"
        "(:Host {os: 'linux'})-[:HasSession]->(b:Account) WHERE b.site < 100 RETURN p"
    ),
    "typed chain with a repetition": (
        "MATCH p = (a:Account {name: 'account 77'})-[:MemberOf*1..6]->(:Team)-[:AdminTo]->"
        "(:Host {os: 'linux'}) RETURN p"
    ),
    "distinct ends": (
        "MATCH (a:Account {name: 'account 77'})-[*1..8]->(h:Host {os: 'mac'}) "
        "RETURN DISTINCT h.name"
    ),
    "grouped count of a chain": (
        "MATCH (a:Account)-[:MemberOf]->(:Team)-[:AdminTo]->(h:Host) WHERE a.site < 500 "
        "RETURN h.os, count(*)"
    ),
    "grouped count of a repetition": (
        "MATCH (a:Account {site: 7})-[:MemberOf*1..6]->(:Team)-[:AdminTo]->(h:Host) "
        "RETURN h.os, count(*)"
    ),
}

Row = Sequence[str | int]


def _write(file: Path, rows: Iterable[Row]) -> Path:
    with file.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerows(rows)
    return file


def _as_pattern(workload: Workload) -> Workload | None:
    """The same query, with its ends and its mode in the pattern."""
    factors = Task(workload, Path(), 0).factors()
    labels = ["|".join(f"`{label}`" for label in sorted(one.labels or [])) for one in factors]
    edges = "".join(
        f"-[{names and ':'}{names}]->{one.repeat}"
        for one, names in zip(factors, labels, strict=True)
    )
    start, end = (
        "" if name is None else f"{{id: {name!r}}}" for name in (workload.source, workload.target)
    )
    text = f"MATCH {workload.mode} ({start}){edges}({end})"
    pattern = dataclasses.replace(workload, expression=text, source=None, target=None)
    return pattern if factors else None


def against_expressions(bench: Bench) -> None:
    for workload in bench.workloads:
        if pattern := _as_pattern(workload):
            times = best_of(bench.timer(pattern), bench.timer(workload), rounds=25)
            bench.ratio(f"{workload.name}: pattern / expression", *times, at_most=1.1)


class Directory:
    """Accounts in nested teams, which administer hosts, on which accounts are logged in."""

    def __init__(self, accounts: int) -> None:
        self.sizes = {"Account": accounts, "Team": accounts // 20 + 9, "Host": accounts // 4 + 9}

    def nodes(self, kind: str) -> Iterator[Row]:
        chance = random.Random(f"{graphs.SEED} {kind}")
        for index in range(self.sizes[kind]):
            word = "admins" if kind == "Team" and index % 1000 == 5 else kind.lower()
            system = chance.choice(SYSTEMS) if kind == "Host" else ""
            yield f"{kind[0]}{index}", f"{word} {index}", index % 1000, system

    def edges(self, source: str, target: str) -> Iterator[Row]:
        """Three from each node. A team is a member only of earlier ones, so they form no cycle."""
        chance = random.Random(f"{graphs.SEED} {source} {target}")
        for index in range(self.sizes[source]):
            choices = index if source == target else self.sizes[target]
            for other in chance.sample(range(choices), min(3, choices)):
                yield f"{source[0]}{index}", f"{target[0]}{other}"

    def store(self, bench: Bench) -> Path:
        folder, store = bench.scratch, bench.scratch / "directory.cairn"
        nodes: list[Row] = [(*row, kind) for kind in self.sizes for row in self.nodes(kind)]
        edges: list[Row] = [
            (*row, label)
            for label, ends in EDGE_TYPES.items()
            for pair in ends
            for row in self.edges(*pair)
        ]
        node_file = _write(folder / "directory-nodes.csv", [[*COLUMNS, "kind"], *nodes])
        edge_file = _write(folder / "directory.csv", [["source", "target", "label"], *edges])
        measure([bench.cairn, "load", store, edge_file, "--nodes", node_file, "--replace"])
        return store

    def in_ladybug(self, folder: Path) -> Callable[[str], int]:
        """What runs a query, and gives the number of its rows."""
        import ladybug

        database = ladybug.Database(":memory:", buffer_pool_size=BUFFER_BYTES, max_db_size=1 << 33)
        run, file = ladybug.Connection(database).execute, folder / "directory-part.csv"
        columns = ", ".join(f"{name} {kind}" for name, kind in COLUMNS.items())
        for kind in self.sizes:
            run(f"CREATE NODE TABLE {kind}({columns}, PRIMARY KEY(id))")
            run(f"COPY {kind} FROM '{_write(file, self.nodes(kind))}' (header=false)")
        for label, ends in EDGE_TYPES.items():
            run(f"CREATE REL TABLE {label}({', '.join(f'FROM {a} TO {b}' for a, b in ends)})")
            for source, target in ends:
                options = f"header=false, from='{source}', to='{target}'"
                run(f"COPY {label} FROM '{_write(file, self.edges(source, target))}' ({options})")
        return lambda text: int(run(text).get_num_tuples())


def against_ladybug(bench: Bench) -> None:
    """Both are open in Python and keep their rows. Cairn's command, which starts afresh, runs too.

    Ladybug's patterns match walks, so Cairn is given that mode.
    """
    import cairn

    directory = Directory(bench.scaled(ACCOUNTS))
    store, ladybug = directory.store(bench), directory.in_ladybug(bench.scratch)
    db = cairn.open(store)

    def ours(text: str) -> int:
        return len(db.paths(text, mode="walk", threads=os.cpu_count()).to_arrow())

    def timed(system: Callable[[str], int], text: str, wanted: int) -> float:
        started = time.perf_counter()
        if (rows := system(text)) != wanted:
            raise RuntimeError(f"{rows} rows, and {wanted} from Cairn's command: {text}")
        return time.perf_counter() - started

    for name, text in QUERIES.items():
        rows = int(bench.query(store, text, "--mode", "walk").stats["paths"])
        theirs, warm, fresh = best_of(
            *(partial(timed, system, text, rows) for system in (ladybug, ours)),
            partial(_seconds, bench, store, text, "--mode", "walk"),
            patience=30,
        )
        bench.ratio(f"{name} ({rows:,} rows): Ladybug / Cairn", theirs, warm, at_least=10)
        bench.ratio(f"{name}: Ladybug / a new process of Cairn", theirs, fresh)


def _seconds(bench: Bench, store: Path, *words: str) -> float:
    return bench.query(store, *words).seconds


def start_by_attribute(bench: Bench) -> None:
    """Each run is a new process, so it also verifies the checksums of the column."""
    count, store = bench.scaled(SEARCHED_NODES), bench.scratch / "people.cairn"
    people = ((f"v{i}", f"person {i}", i * 7, "Person") for i in range(count))
    links = ((f"v{i}", f"v{(i * 31 + 7) % count}") for i in range(count))
    nodes = _write(bench.scratch / "people-nodes.csv", [("id", "name", "number", "kind"), *people])
    edges = _write(bench.scratch / "people.csv", [("source", "target"), *links])
    measure([bench.cairn, "load", store, edges, "--nodes", nodes, "--replace"])
    one = count * 2 // 3
    by_name = partial(_seconds, bench, store, "./.", "--from", f"v{one}")
    for what, test in [("text", f"name: 'person {one}'"), ("a number", f"number: {one * 7}")]:
        text = f"MATCH (:Person {{{test}}})-[*2]->(:Person)"
        found, named = best_of(partial(_seconds, bench, store, text), by_name, rounds=25)
        name = f"one start among {count:,} by {what} / (10 by name + 5 ms)"
        bench.ratio(name, found, 10 * named + 0.005, at_most=1)


def run(bench: Bench) -> None:
    against_expressions(bench)
    start_by_attribute(bench)
    against_ladybug(bench)
