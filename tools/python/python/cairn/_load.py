"""Builds a store from files, or from anything that can be read as named columns and rows."""

import math
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import closing
from datetime import date, time
from decimal import Decimal
from itertools import chain, islice
from numbers import Integral, Real
from typing import Any, Literal
from uuid import UUID

from cairn import _native
from cairn._database import Database
from cairn._errors import InvalidError
from cairn._options import Location, given

Cells = tuple[object, ...]

# Rows cross into the native module this many at a time. Ctrl-C is noticed in between.
_CHUNK = 4096
_PLAIN_TYPES = {str, int, float, bool, type(None)}


def load(
    path: Location,
    edges: object,
    *more_files: Location,
    nodes: object = None,
    columns: Sequence[str] | None = None,
    source: str | None = None,
    label: str | None = None,
    target: str | None = None,
    replace: bool = False,
    dedup: bool = False,
    memory: int | str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    node_id: str | None = None,
    node_name: str | None = None,
    on_error: Literal["fail", "skip"] | None = None,
) -> Database:
    """Makes a store at `path` and opens it. A load that fails leaves the old store, or none.

    `edges` is a file or a list of files; a pandas frame; an Arrow table, or anything else with an
    Arrow stream; or an iterable of dicts or tuples. Tuples are (source, target) or (source, label,
    target) unless `columns` names their fields. `nodes` is a file where the edges are files, and
    otherwise a table with the names in `id` or first. The other options are those of `cairn load`,
    and those from `format` on are only for files.
    """
    if not isinstance(header, bool | None):
        raise TypeError(f"header is True or False, not {header!r}")
    options = given(source=source, label=label, target=target, memory=memory)
    options += given(replace=bool(replace), dedup=bool(dedup))
    file_options = given(format=format, encoding=encoding, delimiter=delimiter, header=header)
    file_options += given(node_id=node_id, node_name=node_name, on_error=on_error)
    if files := _files(edges):
        node_files = _files(nodes)
        if columns is not None or (nodes is not None and not node_files):
            raise InvalidError("with edges from files, nodes must be files and columns left out")
        files += more_files
        for warning in _native.load_files(path, files, node_files, options + file_options):
            warnings.warn(warning, stacklevel=2)
        return Database(path)
    if more_files or file_options or _files(nodes):
        raise InvalidError("files and their options need edges that are files too")
    with closing(_native.TableLoad(path, options)) as loading:
        if nodes is not None:
            _add(loading, nodes, None, of_nodes=True)
        _add(loading, edges, columns, of_nodes=False)
        loading.finish()
    return Database(path)


def _files(data: object) -> list[Location]:
    items: Sequence[Any] = data if isinstance(data, list | tuple) else [data]
    return list(items) if all(isinstance(item, str | os.PathLike) for item in items) else []


def _add(
    loading: _native.TableLoad, data: object, columns: Sequence[str] | None, of_nodes: bool
) -> None:
    names, rows = _table(data, columns, of_nodes)
    loading.table(of_nodes, names)
    while chunk := list(islice(rows, _CHUNK)):
        if not _PLAIN_TYPES.issuperset(map(type, chain.from_iterable(chunk))):
            chunk = [tuple(map(_plain, row)) for row in chunk]
        loading.rows(chunk)


def _table(
    data: Any, columns: Sequence[str] | None, of_nodes: bool
) -> tuple[list[str], Iterator[Cells]]:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.DataFrame):
        names, rows = [str(name) for name in data.columns], _frame_rows(data)
    elif hasattr(data, "__arrow_c_stream__"):
        from cairn import _arrow

        names, rows = _arrow.read(data, _CHUNK)
    # The edges of a networkx graph are a set of pairs, though a mapping too.
    elif isinstance(data, Set) or (
        isinstance(data, Iterable) and not isinstance(data, Mapping | bytes)
    ):
        return _records(iter(data), columns, of_nodes)
    else:
        raise TypeError(f"cannot load a {type(data).__name__}: give files, a table or rows")
    return list(columns or names), rows


def _frame_rows(frame: Any) -> Iterator[Cells]:
    for first in range(0, len(frame), _CHUNK):
        part = frame.iloc[first : first + _CHUNK]
        yield from zip(*(_series_cells(series) for _, series in part.items()), strict=True)


def _series_cells(series: Any) -> Iterable[object]:
    if str(series.dtype).lower() == "float32":
        return list(series.to_numpy("float32", na_value=math.nan))
    return list(series.astype(object).where(series.notna(), None).tolist())


def _records(
    records: Iterator[Any], columns: Sequence[str] | None, of_nodes: bool
) -> tuple[list[str], Iterator[Cells]]:
    head = list(islice(records, 1))
    names = list(columns or _names_of(head[0] if head else None, of_nodes))

    def cells(number: int, record: Any) -> Cells:
        if isinstance(record, tuple):
            return tuple(record)
        if isinstance(record, Mapping):
            if not columns and (strangers := record.keys() - names):
                message = f"row {number} has keys that the first lacks: {strangers}; give columns="
                raise InvalidError(message)
            return tuple(map(record.get, names))
        if isinstance(record, str | bytes) or not isinstance(record, Iterable):
            raise TypeError(f"row {number} is a {type(record).__name__}, not a tuple or a dict")
        return tuple(record)

    return names, (cells(*numbered) for numbered in enumerate(chain(head, records), 1))


def _names_of(record: Any, of_nodes: bool) -> Sequence[str]:
    if isinstance(record, Mapping):
        return list(record)
    if hasattr(record, "_fields"):
        return list(record._fields)
    if of_nodes:
        return ["name"]
    # A row of another width is then refused with its number.
    return ["1", "2"] if hasattr(record, "__len__") and len(record) == 2 else ["1", "2", "3"]


def _plain(value: Any) -> object:
    """The built-in form of NumPy's scalars and the like. What has none is refused natively."""
    if type(value) in _PLAIN_TYPES:
        return value
    if (pandas := sys.modules.get("pandas")) and (value is pandas.NA or value is pandas.NaT):
        return None
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Decimal) and value.as_tuple().exponent == 0 and abs(value) < 2**63:
        return int(value)
    if isinstance(value, Real | Decimal):
        # A narrow float counts as it prints, as in a file: 0.1 stays 0.1.
        return float(str(value) if hasattr(value, "dtype") else value)
    if isinstance(value, date | time | UUID):
        return str(value)
    if getattr(value, "dtype", None) == "bool" and value.shape == ():
        return bool(value)
    return value
