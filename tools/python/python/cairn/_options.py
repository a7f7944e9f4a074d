"""Turns keyword arguments into the (name, text) pairs that the library parses."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

from cairn._errors import InvalidError

Location: TypeAlias = str | PathLike[str]
Nodes: TypeAlias = str | int | Iterable[str | int]


class QueryOptions(TypedDict, total=False):
    """The options of a query, which mean what the command's flags do. None leaves the default."""

    source: Nodes | None
    target: Nodes | None
    avoid: Nodes | None
    mode: Literal["walk", "trail", "acyclic", "simple"] | None
    select: str | None
    selector: str | None
    min_length: int | None
    max_length: int | None
    where_edge: str | None
    where_node: str | None
    weight: str | None
    undirected: bool | None
    prefix: Mapping[str, str] | str | None
    limit: int | None
    timeout: float | timedelta | str | None
    memory: int | str | None
    shard: tuple[int, int] | str | None
    strategy: str | None
    threads: int | None


_NODE_OPTIONS = {"source": "from", "target": "to", "avoid": "avoid"}


def text_of(name: str, value: object) -> str:
    """One value as the command line would spell it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}"
    if isinstance(value, float):
        # Not 1e-05, which no flag takes.
        return f"{Decimal(str(value)):f}"
    if isinstance(value, str | Real):
        return str(value)
    raise TypeError(f"{name} cannot be a {type(value).__name__}")


def given(**options: object) -> list[tuple[str, str]]:
    """The options that are not None, each of which has one value."""
    return [(name, text_of(name, value)) for name, value in options.items() if value is not None]


def query_options(options: Mapping[str, object]) -> list[tuple[str, str]]:
    """The pairs for `QueryOptions`."""
    return [pair for name, value in options.items() for pair in _pairs(name, value)]


def _pairs(name: str, value: object) -> Iterator[tuple[str, str]]:
    if name not in QueryOptions.__annotations__:
        known = ", ".join(QueryOptions.__annotations__)
        raise TypeError(f"unknown option {name!r}; a query takes {known}")
    if value is None:
        return
    if name in _NODE_OPTIONS:
        nodes = _node_names(name, value)
        if not nodes and name != "avoid":
            raise InvalidError(f"{name} is empty; leave it out to mean any node")
        yield from ((_NODE_OPTIONS[name], node) for node in nodes)
    elif name == "prefix" and isinstance(value, Mapping):
        yield from (("prefix", f"{short}={iri}") for short, iri in value.items())
    elif name == "shard" and isinstance(value, tuple | list):
        yield ("shard", "/".join(text_of(name, part) for part in value))
    else:
        yield (name, text_of(name, value))


def _node_names(option: str, value: object) -> list[str]:
    nodes = [value]
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray):
        nodes = list(value)
    for node in nodes:
        if isinstance(node, bool) or not isinstance(node, str | Integral):
            raise TypeError(f"{option} takes names as text or integers, not {node!r}")
    return [str(node) for node in nodes]
