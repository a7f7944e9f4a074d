"""One exception for each kind of failure. The native module finds them here by name."""


class Error(Exception):
    """Any failure of Cairn's."""


class StoreError(Error, OSError):
    """Reading or writing failed, or there is no store at the path."""


class CorruptError(StoreError):
    """A store or cursor is damaged, or is not Cairn's."""


class NewerFormatError(StoreError):
    """A file was written by a newer release."""


class LockedError(StoreError):
    """Another writer, or another reader of the same cursor, holds the lock."""


class InvalidError(Error, ValueError):
    """An option or an input is wrong."""


class ExpressionError(InvalidError):
    """An expression or a condition is malformed."""


class UnknownNodeError(InvalidError, LookupError):
    """A query names a node that the graph lacks."""


class QueryTimeoutError(Error, TimeoutError):
    """The time ran out. The rows so far are right, but not all."""


class MemoryLimitError(Error, MemoryError):
    """The memory bound is too small to go on. The rows so far are right, but not all."""


class CancelledError(Error):
    """The query was cancelled. The rows so far are right, but not all."""
