"""Lazy answers. A row that was found waits in a queue until it is taken, whatever is raised."""

from __future__ import annotations

import json
import operator
import sys
import time
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from cairn import _convert, _native
from cairn._display import Drawing, Preview
from cairn._errors import Error, InvalidError
from cairn._nodes import NodeObjects
from cairn._path import Distance, Path, Snapshot

if TYPE_CHECKING:
    import networkx
    import pandas
    import pyarrow
    from typing_extensions import Self

Row = TypeVar("Row")

_BATCH_SIZE = 16384
_SHOWN_ROWS = 10
# How long a display waits for its rows. The next may be very far away.
_PREVIEW_SECONDS = 2.0
_SPENT = "these rows have all been read; run the query again"


class Rows(Generic[Row]):
    """An answer, read once: by iteration, by `fetch`, or as a table or a graph.

    Showing it in a notebook, or drawing it, reads none of it. One thread reads at a time.
    """

    # Reading ahead doubles, so that the first rows cost no more than they must. It begins at two,
    # which finds the end of an answer of one row in the same call.
    _prefetch = 2
    _MAX_PREFETCH = 256

    def __init__(
        self, search: _native.Search, objects: NodeObjects | None = None, title: str = "Paths"
    ) -> None:
        self._search = search
        self._answer = search.answer
        self._snapshot = Snapshot(search.graph(), NodeObjects() if objects is None else objects)
        self._has_objects = bool(objects)
        self._columns = search.columns
        self._are_paths = self._answer == "paths" and not self._columns
        self._title = title
        self._has_given_rows = False
        # How the end of the answer was reached, if it has been.
        self._spent_by: Literal["loop", "table"] | None = None
        self._buffer: deque[tuple[Any, ...]] = deque()
        for warning in search.warnings:
            warnings.warn(warning, stacklevel=3)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Row:
        if not self._buffer:
            if not self._search.rows_into(self._buffer, self._prefetch):
                self._spent_by = self._spent_by or "loop"
                raise StopIteration
            self._prefetch = min(self._prefetch * 2, self._MAX_PREFETCH)
        row: Row = self._path(self._buffer[0]) if self._are_paths else self._row(self._buffer[0])
        self._has_given_rows = True
        del self._buffer[0]
        return row

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.close()

    def _row(self, fields: tuple[Any, ...]) -> Any:
        """A row of a table, a distance or a pair of ends."""
        if self._columns:
            cells = zip(self._columns, fields, strict=True)
            return {name: self._cell(kind, cell) for (name, kind), cell in cells}
        if self._has_objects:
            fields = (*map(self._snapshot.objects.node, fields[:2]), *fields[2:])
        return Distance(*fields) if self._answer == "distances" else fields

    def _cell(self, kind: str, cell: Any) -> Any:
        node = self._snapshot.objects.node
        if self._has_objects and kind in ("node", "nodes"):
            return node(cell) if kind == "node" else list(map(node, cell))
        return self._path(cell) if kind == "path" else cell

    def _path(self, fields: tuple[Any, ...]) -> Any:
        path = Path(*fields)
        path._snapshot = self._snapshot  # type: ignore[misc]  # mypy misses the inherited slot
        if self._has_objects:
            path.nodes = list(map(self._snapshot.objects.node, path.nodes))
        return path

    def _refuse_if_spent(self) -> None:
        """A table of the remaining rows would be empty, and look like an empty answer."""
        if self._has_given_rows and self._spent_by == "table":
            raise InvalidError(_SPENT)
        # A loop may take the first rows and a table the rest, however few there are.
        if self._has_given_rows and self._spent_by == "loop":
            warnings.warn(_SPENT, stacklevel=4)

    def _refuse_table(self) -> None:
        if self._columns:
            raise InvalidError("the rows of a table are no paths; write RETURN p")

    def _rest(self) -> list[Any]:
        self._refuse_if_spent()
        rows = self.fetch(sys.maxsize)
        self._spent_by = "table"
        return rows

    def _discard(self, count: int) -> None:
        """Takes rows off the queue that have been given in another form."""
        self._has_given_rows = True
        for _ in range(count):
            self._buffer.popleft()

    def fetch(self, count: int) -> list[Row]:
        """The next `count` rows. There are fewer only at the end."""
        count = _size("count", count, least=0)
        while (missing := count - len(self._buffer)) > 0:
            if not self._search.rows_into(self._buffer, missing):
                break
        return [next(self) for _ in range(min(count, len(self._buffer)))]

    def batches(self, size: int = _BATCH_SIZE) -> Iterator[pyarrow.RecordBatch]:
        """The remaining rows, as Arrow record batches of at most `size` rows."""
        from cairn import _arrow

        size = _size("size", size, least=1)
        answer = self._answer
        self._refuse_if_spent()

        def generate() -> Iterator[pyarrow.RecordBatch]:
            while self._columns:
                if not self._buffer and not self._search.rows_into(self._buffer, size):
                    self._spent_by = "table"
                    return
                batch = _arrow.from_cells(islice(self._buffer, size), self._columns)
                self._discard(len(batch))
                yield batch
            while True:
                if self._buffer:
                    count = min(size, len(self._buffer))
                    # Arrow holds the nodes' names, and not the user's objects.
                    fields = islice(self._buffer, count)
                    batch = _arrow.from_rows(
                        [Path(*it) if answer == "paths" else it for it in fields], answer
                    )
                    self._discard(count)
                    yield batch
                    continue
                count, buffers = self._search.batch(size)
                if not count:
                    self._spent_by = "table"
                    return
                self._has_given_rows = True
                yield _arrow.from_buffers(count, buffers, answer)

        return generate()

    def reader(self, size: int = _BATCH_SIZE) -> pyarrow.RecordBatchReader:
        """`batches` with their schema, as other engines take them."""
        from cairn import _arrow

        return _arrow.reader(self.batches(size), self._search)

    def to_arrow(self) -> pyarrow.Table:
        """All remaining rows, as one Arrow table."""
        return self.reader().read_all()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.reader().__arrow_c_stream__(requested_schema)

    def to_pandas(
        self, *, steps: bool = False, attributes: bool | str | Iterable[str] = False
    ) -> pandas.DataFrame:
        """All remaining rows as a data frame: one for each path, or with `steps` for each edge.

        `attributes` is True for all attributes of nodes and edges, or names those wanted. For `km`
        of edges and `city` of nodes, paths gain the lists `edge_km` and `node_city`, steps gain
        `edge_km`, `from_city` and `to_city`, and pairs of ends `start_city` and `end_city`.
        """
        if self._columns:
            if steps or attributes:
                raise InvalidError("a table has only the columns that its pattern returns")
            return _convert.table_maker([name for name, _ in self._columns])(self._rest())
        shape: _convert.Shape = "steps" if steps else "paths"
        if self._answer != "paths":
            if steps:
                raise InvalidError("pairs of ends have no steps")
            shape = "distances" if self._answer == "distances" else "pairs"
        convert = _convert.frame_maker(self._snapshot, shape, attributes)
        return convert(self._rest())

    def to_networkx(self) -> networkx.MultiGraph[Any]:
        """The union of all remaining paths, with attributes. An edge's key is its id.

        It is a `MultiDiGraph`, or a `MultiGraph` if the graph is undirected.
        """
        self._refuse_table()
        if self._answer != "paths":
            raise InvalidError("pairs of ends have no edges; use `networkx.DiGraph(list(rows))`")
        union = _convert.empty_graph(self._snapshot)
        _convert.add_paths(union, self._rest(), self._snapshot)
        return union

    def draw(self, limit: int = 50) -> Drawing:
        """A picture of the next `limit` paths, for a notebook or a file. They can still be read."""
        self._refuse_table()
        if self._has_given_rows and self._spent_by:
            raise InvalidError(_SPENT)
        return Drawing(self._preview(_size("limit", limit, least=1)))

    def _repr_html_(self) -> str | None:
        return self._preview(_SHOWN_ROWS).table()

    def _preview(self, count: int) -> Preview:
        """The next `count` rows, which stay in the queue, and a note unless they are all."""
        deadline, note = time.monotonic() + _PREVIEW_SECONDS, ""
        try:
            # One more, to tell whether there are more.
            while (missing := count + 1 - len(self._buffer)) > 0 and not self._search.is_done():
                if (left := deadline - time.monotonic()) <= 0:
                    note = "The search is not finished, so there may be more."
                    break
                self._search.rows_into(self._buffer, min(missing, sys.maxsize), left)
        except Error as error:
            note = f"Incomplete: {error}."
        if len(self._buffer) > count:
            note = f"Only the first {count:,} are shown, and there are more."
        if self._has_given_rows:
            note = f"Rows that were read earlier are left out. {note}".strip()
        rows = list(islice(self._buffer, count))
        return Preview(self._title, rows, self._answer, note, self._columns)

    def stats(self) -> dict[str, Any]:
        """What the command's `--stats` prints but `seconds`, for the search so far."""
        return dict(json.loads(self._search.stats()))

    def cancel(self) -> None:
        """Makes the search raise `CancelledError`. Any thread may call this."""
        self._search.cancel()

    def close(self) -> None:
        """Frees the search's memory and files."""
        self._search.close()
        self._buffer.clear()


class Cursor(Rows[Path]):
    """An answer that can be saved, and resumed later by any process.

    A `with` block saves it unless the block raises. Rows read since the last save come again.
    """

    # A row that was read ahead would be saved as given.
    _prefetch = 1
    _MAX_PREFETCH = 1
    _finished_at_close: bool | None = None

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None:
                self.save()
        finally:
            self.close()

    def _repr_html_(self) -> None:
        return None

    def _preview(self, count: int) -> Preview:
        raise InvalidError("a cursor cannot look ahead; draw the same query from `paths`")

    @property
    def finished(self) -> bool:
        """Whether the whole answer has been given, and not merely a limit reached."""
        if self._finished_at_close is not None:
            return self._finished_at_close
        return not self._buffer and self._search.is_exhausted()

    def close(self) -> None:
        """Lets go of the cursor without saving it."""
        self._finished_at_close = self.finished
        super().close()

    def save(self) -> None:
        """Records durably that the rows read so far are done with."""
        if self._buffer:
            raise InvalidError(
                f"an interrupted call left {len(self._buffer)} rows unread; fetch them, then save"
            )
        self._search.save()


def _size(name: str, value: int, least: int) -> int:
    if operator.index(value) < least:
        raise InvalidError(f"{name} must be at least {least}, not {value}")
    return min(value, sys.maxsize)
