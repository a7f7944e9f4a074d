"""The cheapest paths on real airline routes cost what networkx says.

Uses OpenFlights from ../shared/data, and is skipped where that is absent. CAIRN names the binary.
"""

import csv
import json
import os
import subprocess
from itertools import islice
from pathlib import Path

import networkx
import pytest

ROOT = Path(__file__).resolve().parents[2]
ROUTES = ROOT.parent / "shared/data/openflights.tsv"
CAIRN = os.environ.get("CAIRN", ROOT / "target/release/cairn")
PATHS = 200

pytestmark = pytest.mark.skipif(not ROUTES.exists(), reason="needs the OpenFlights routes")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = tmp_path_factory.mktemp("flights") / "store"
    subprocess.run([CAIRN, "load", store, ROUTES], check=True)
    return store


def network(airlines):
    """A node in the middle of each route keeps parallel routes apart."""
    graph = networkx.DiGraph()
    with ROUTES.open(newline="") as lines:
        for number, route in enumerate(csv.DictReader(lines, delimiter="\t")):
            if route["label"] in airlines:
                graph.add_edge(route["source"], number, km=int(route["weight"]))
                graph.add_edge(number, route["target"], km=0)
    return graph


@pytest.mark.parametrize(
    ("airlines", "source", "target"),
    [
        ("QF", "PER", "CNS"),
        ("LH", "LIS", "HEL"),
        ("AC", "YVR", "YHZ"),
        ("BA|IB|QF", "SYD", "LIS"),
    ],
)
def test_costs_equal_those_of_networkx(store, airlines, source, target):
    graph = network(airlines.split("|"))
    paths = islice(networkx.shortest_simple_paths(graph, source, target, "km"), PATHS)
    expected = [networkx.path_weight(graph, path, "km") for path in paths]
    assert len(expected) == PATHS

    query = f"({airlines})* --from {source} --to {target} --weight weight --limit {PATHS}"
    rows = subprocess.check_output([CAIRN, "query", store, *query.split(), "--format", "jsonl"])
    assert [json.loads(row)["cost"] for row in rows.splitlines()] == expected
