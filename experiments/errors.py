"""The errors that reach a user as one message, which names the place in the user's own code."""

import re
import sys
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

from datasets.dataset import DataUnavailableError

OUR_PACKAGES = {"evtkmeans", "baselines", "datasets", "experiments"}


class UsageError(Exception):
    """The command asks for something that cannot be done, or could be done only in part."""


# A user's code may also call `sys.exit`, which must not end the command as if all were well.
FAILURES = (Exception, SystemExit)
WORDED_BY_US = (UsageError, DataUnavailableError)


def one_line(error: BaseException, packages: Collection[str] = ()) -> str:
    """Return an error's message and, unless we worded that, its kind and its place."""
    if isinstance(error, UsageError):
        return str(error)
    text = f"{type(error).__name__}: {' '.join(str(error).split())}".removesuffix(": ")
    if isinstance(error, SystemExit):
        text = f"it called sys.exit({'' if error.code is None else repr(error.code)})"
    place = place_of(error, packages)
    return f"{text} (at {place})" if place else text


def place_of(error: BaseException, packages: Collection[str] = ()) -> str:
    """Return the last file and line of the user's code that ran or, failing that, of `packages`."""
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_code.co_filename.startswith("<")  # Generated, as by a dataclass.
    ]
    own = [(frame, line) for frame, line in frames if _is_the_users(frame)]
    own = own or [(frame, line) for frame, line in frames if _package_of(frame) in packages]
    if not own:
        return ""
    frame, line = own[-1]
    file = Path(frame.f_code.co_filename)
    with suppress(ValueError):
        file = file.relative_to(Path.cwd())
    return f"{file}:{line}"


def _package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _is_the_users(frame: FrameType) -> bool:
    is_known = _package_of(frame) in OUR_PACKAGES | sys.stdlib_module_names
    return not is_known and not is_an_installed_file(str(frame.f_globals.get("__file__")))


def is_an_installed_file(path: str) -> bool:
    return bool(re.search("(site|dist)-packages", path))


def original(error: BaseException) -> BaseException:
    """Unwrap the errors that we worded, down to the one that caused them."""
    while isinstance(error, WORDED_BY_US) and error.__cause__:
        error = error.__cause__
    return error


def traceback_of(error: BaseException) -> str:
    """Return the whole traceback. An error that we worded says all in its message, and has none."""
    fault = original(error)
    return "" if isinstance(fault, WORDED_BY_US) else "".join(traceback.format_exception(fault))


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Turn any error into one line about `what`."""
    try:
        yield
    except FAILURES as error:
        raise UsageError(f"{what}: {one_line(error)}") from error
