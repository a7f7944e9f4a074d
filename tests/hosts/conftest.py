"""The stores that the hosts are tested on, made by the command."""

import faulthandler
import random
import signal

import pytest
from support import command, write_csv

# On both sides of the twelve bytes up to which names are copied inline.
NAMES = [
    "A",
    "B",
    "007",
    "it's",
    'say "hi"',
    "a\\b",
    "twelve bytes",
    "thirteen byte",
    "ünï😀\u2028",
]


@pytest.fixture(autouse=True)
def interruptible():
    """A background job inherits an ignored SIGINT, and a search that is not stopped never ends."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    faulthandler.dump_traceback_later(1200, exit=True)
    yield
    faulthandler.cancel_dump_traceback_later()


def make(directory, header, edges, *flags):
    store = directory / "graph.db"
    command("load", store, write_csv(directory / "edges.csv", header, edges), *flags)
    return str(store)


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """A small multigraph with loops, awkward names and attributes."""
    directory, pick = tmp_path_factory.mktemp("small"), random.Random(7)
    labels = ["a", "b", "a label that is long"]
    edges = [
        (pick.choice(NAMES), pick.choice(labels), pick.choice(NAMES), pick.randint(1, 9), n / 4)
        for n in range(1, 49)
    ]
    sizes = [(name, size) for size, name in enumerate(NAMES)]
    nodes = write_csv(directory / "nodes.csv", ["id", "size"], sizes)
    return make(directory, ["source", "label", "target", "km", "toll"], edges, "--nodes", nodes)


@pytest.fixture(scope="session")
def wide(tmp_path_factory):
    """A ring with more nodes than the hosts' cache of names has slots."""
    edges = [(f"n{n}", "e", f"n{(n * 7 + 1) % 9000}") for n in range(9000)]
    return make(tmp_path_factory.mktemp("wide"), ["source", "label", "target"], edges)


@pytest.fixture(scope="session")
def hard(tmp_path_factory):
    """A complete bipartite graph, whose smaller side is too small for a path of 28 edges."""
    pairs = [(f"left{i}", f"right{j}") for i in range(13) for j in range(30)]
    edges = [(u, "e", v) for pair in pairs for u, v in (pair, pair[::-1])]
    return make(tmp_path_factory.mktemp("hard"), ["source", "label", "target"], edges)
