"""The entry point: every expected failure becomes one line and a status."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from typing import NoReturn

from evtkmeans._atomic import remove_scratches
from evtkmeans._command.arguments import parsed
from evtkmeans._command.paths import check_paths
from evtkmeans._files.errors import InputError, printable


@contextmanager
def _ending_at_ctrl_c() -> Iterator[None]:
    """Inside an import or the compiler, a `KeyboardInterrupt` is lost or becomes another error."""

    def end(*_: object) -> NoReturn:
        with suppress(OSError):
            remove_scratches()
        os._exit(130)

    is_unhandled = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    is_ours = is_unhandled and threading.current_thread() is threading.main_thread()
    if is_ours:
        signal.signal(signal.SIGINT, end)
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def _importing_quickly() -> Iterator[None]:
    """Spare the imports, and the exit, the garbage collector's rounds over all the modules."""
    atexit.register(gc.freeze)
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_ending_at_ctrl_c()
def main(argv: Sequence[str] | None = None) -> int:
    arguments = parsed(sys.argv[1:] if argv is None else argv)
    try:
        check_paths(arguments)
        # Only now is anything imported that takes time.
        with _importing_quickly():
            from evtkmeans._kernels.notice import announcing_compilation

            command = resolve_name(f"evtkmeans._command.{arguments.command}:{arguments.command}")
        with announcing_compilation():
            command(arguments)
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        return 141
    except KeyboardInterrupt:
        return 130
    except InputError as error:
        return _fail(f"{'standard input' if arguments.file == '-' else arguments.file}: {error}")
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _fail("there is not enough memory for this file")
    except ValueError as error:
        return _fail(str(error))
    return 0


def _fail(message: str) -> int:
    print("evtkmeans: error:", *map(printable, message.split()), file=sys.stderr)
    return 1
