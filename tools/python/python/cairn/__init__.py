"""Streams the paths that match a regular path query.

>>> db = cairn.load("people.db", [("Ada", "knows", "Bo"), ("Bo", "knows", "Cy")])
>>> [path.nodes for path in db.paths("knows+", source="Ada", target="Cy")]
[['Ada', 'Bo', 'Cy']]
"""

from cairn._database import Database, explain, open
from cairn._errors import (
    CancelledError,
    CorruptError,
    Error,
    ExpressionError,
    InvalidError,
    LockedError,
    MemoryLimitError,
    NewerFormatError,
    QueryTimeoutError,
    StoreError,
    UnknownNodeError,
)
from cairn._load import load
from cairn._native import VERSION as __version__
from cairn._options import QueryOptions
from cairn._rows import Cursor, Path, Rows

__all__ = [
    "CancelledError",
    "CorruptError",
    "Cursor",
    "Database",
    "Error",
    "ExpressionError",
    "InvalidError",
    "LockedError",
    "MemoryLimitError",
    "NewerFormatError",
    "Path",
    "QueryOptions",
    "QueryTimeoutError",
    "Rows",
    "StoreError",
    "UnknownNodeError",
    "__version__",
    "explain",
    "load",
    "open",
]
