"""The one way in which this package compiles a function."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

import numba

Kernel = Callable[..., Any]

# Numba notices a change to a cached function's own file only, not to the kernels that it calls.
# A digest of them all, in the name of each cache entry, keeps stale machine code from loading.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:8]
_UNDOCUMENTED = {"_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"}


def _uninterrupted(compile_: Kernel) -> Kernel:
    """Spare a compilation the garbage collector's rounds, which take a tenth of its time."""

    def paused(signature: Any) -> Any:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return compile_(signature)
        finally:
            if was_enabled:
                gc.enable()

    return paused


def _forgiving(cache: Any) -> None:
    """Have a cache that is damaged, or cannot be written, cost only a compilation."""
    load, save, flush = cache.load_overload, cache.save_overload, cache.flush

    def load_overload(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                flush()
            return None

    def save_overload(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    cache.load_overload, cache.save_overload = load_overload, save_overload


def _named_by_key(files: Any) -> None:
    """Name each file of machine code by what it was compiled for, and write it before the index.

    Numba takes the first free number. Two processes that compile one function for different types
    can take the same, and leave the index of one pointing at the code of the other.
    """
    name_of, save_code = files._data_name, files._save_data
    load_index, save_index = files._load_index, files._save_index

    def save(key: Any, code: Any) -> None:
        name = name_of(int(hashlib.sha256(repr(key).encode()).hexdigest()[:12], 16))
        save_code(name, code)
        save_index(load_index() | {key: name})

    files.save = save


@contextmanager
def relying_on_numba() -> Iterator[None]:
    """Say what to do if a name is missing that we need of Numba, and have no way round."""
    try:
        yield
    except (AttributeError, ImportError) as error:
        raise RuntimeError(
            f"evtkmeans needs a part of Numba that release {numba.__version__} lacks ({error}). "
            f'Upgrade evtkmeans, or run `pip install "numba<{numba.__version__}"`.'
        ) from error


def _needs_jit(*_: Any) -> NoReturn:
    raise RuntimeError("evtkmeans' kernels cannot run uncompiled. Unset NUMBA_DISABLE_JIT.")


def _known_options(options: dict[str, Any]) -> dict[str, Any]:
    """Leave out the undocumented options that this Numba lacks. They only shorten compiling."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {name: value for name, value in options.items() if name not in _UNDOCUMENTED}
    unknown = {name for name in _UNDOCUMENTED if not hasattr(CPUTargetOptions, name)}
    return {name: value for name, value in options.items() if name not in unknown}


def _compiler(**extra: Any) -> Callable[[Kernel], Kernel]:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options = _known_options(options | {"fastmath": {"contract"}, "_nrt": False} | extra)

    def compile_lazily(function: Kernel) -> Kernel:
        if numba.config.DISABLE_JIT:
            return _needs_jit
        function.__qualname__ += f"_{_DIGEST}"
        try:
            dispatcher = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # No folder is writable: compile anew in each process.
            dispatcher = numba.njit(**options)(function)
        # These three reach into Numba, and the kernels are right without them.
        with suppress(AttributeError):
            _forgiving(dispatcher._cache)
        with suppress(AttributeError):
            _named_by_key(dispatcher._cache._cache_file)
        with suppress(AttributeError):
            dispatcher.compile = _uninterrupted(dispatcher.compile)
        return dispatcher

    return compile_lazily


# A kernel works in arrays that it is given. Counting references to them would slow its compiling.
kernel = _compiler()
# One that makes, or returns, an array.
allocating = _compiler(_nrt=True)
# Sums may be reordered, which lets them use vector instructions.
reduction = _compiler(fastmath={"contract", "reassoc", "nsz"})
# The last two have no way in from Python, which would have to be compiled too.
helper = _compiler(no_cpython_wrapper=True)
# Inlined into the caller, so that the caller's loop can be vectorised.
inlined = _compiler(no_cpython_wrapper=True, forceinline=True)
