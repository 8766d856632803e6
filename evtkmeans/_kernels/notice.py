"""Say what a program is waiting for, when it has to compile the kernels."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager

from numba.core import event

NOTICE = "Compiling for this processor, which takes 10 to 30 seconds. Later runs reuse the result."


class _Announcer(event.Listener):
    has_spoken = False

    def on_start(self, compilation: event.Event) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("evtkmeans.") and not self.has_spoken:
            self.has_spoken = True
            print(NOTICE, file=sys.stderr, flush=True)

    def on_end(self, compilation: event.Event) -> None:
        pass


def announcing_compilation() -> AbstractContextManager[None]:
    """Print one line at the first kernel that is not in the cache."""
    return event.install_listener("numba:compile", _Announcer())


def timing_compilation(report: Callable[[float], None]) -> AbstractContextManager[None]:
    """If any function is compiled, or loaded from Numba's cache, report the seconds at the end."""
    return event.install_timer("numba:compiler_lock", report)
