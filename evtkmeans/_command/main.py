"""The entry point: every expected failure becomes one line and a status."""

import os
import sys
from collections.abc import Sequence

from evtkmeans._command.arguments import parser
from evtkmeans._command.cluster import cluster
from evtkmeans._command.predict import predict
from evtkmeans._files.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    try:
        (cluster if arguments.command == "cluster" else predict)(arguments)
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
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
    print("evtkmeans: error:", *message.split(), file=sys.stderr)
    return 1
