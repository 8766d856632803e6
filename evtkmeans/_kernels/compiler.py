"""The one way in which this package compiles a function."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

Kernel = Callable[..., Any]

# Numba notices a change to a cached function's own file only, not to the kernels that it calls.
# A digest of them all, in the name of each cache entry, keeps stale machine code from loading.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:8]


def _compiler(fastmath: set[str], **extra: bool) -> Callable[[Kernel], Kernel]:
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "fastmath": fastmath,
        **extra,
    }

    def compile_lazily(function: Kernel) -> Kernel:
        function.__qualname__ += f"_{_DIGEST}"
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # No folder is writable: compile anew in each process.
            return numba.njit(**options)(function)

    return compile_lazily


kernel = _compiler({"contract"})
# Sums may be reordered, which lets them use vector instructions.
reduction = _compiler({"contract", "reassoc", "nsz"})
# Inlined into the caller, so that the caller's loop can be vectorised.
inlined = _compiler({"contract"}, forceinline=True)
