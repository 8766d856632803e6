"""The errors that reach a user as one message, without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class UsageError(Exception):
    """The command asks for something that cannot be done, or could be done only in part."""


# A user's code may also call `sys.exit`, which must not end the command as if all were well.
FAILURES = (Exception, SystemExit)


def one_line(error: BaseException) -> str:
    """Return an error's message and, unless we worded that, its kind."""
    if isinstance(error, UsageError):
        return str(error)
    if isinstance(error, SystemExit):
        return f"it called sys.exit({'' if error.code is None else repr(error.code)})"
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Turn any error into one line about `what`."""
    try:
        yield
    except FAILURES as error:
        raise UsageError(f"{what}: {one_line(error)}") from error
