"""k-means in which each cluster covers rows by an extreme value distribution."""

import pkgutil as _pkgutil
import typing as _typing

from evtkmeans._pickles import register_moved_modules as _register_moved_modules

if _typing.TYPE_CHECKING:
    from evtkmeans._covering.estimator import CoveringClustering
    from evtkmeans._kmeans import GEVKMeans, GPDKMeans
    from evtkmeans._minibatch import MiniBatchGPDKMeans
    from evtkmeans._persistence.saved_models import load_model, save_model

__all__ = [
    "CoveringClustering",
    "GEVKMeans",
    "GPDKMeans",
    "MiniBatchGPDKMeans",
    "load_model",
    "save_model",
]
__version__ = "2.0.0"

# Each is imported on first use, so that the command answers at once when it needs none of them.
_MODULES = {
    "CoveringClustering": "_covering.estimator",
    "GEVKMeans": "_kmeans",
    "GPDKMeans": "_kmeans",
    "MiniBatchGPDKMeans": "_minibatch",
    "load_model": "_persistence.saved_models",
    "save_model": "_persistence.saved_models",
}


def __getattr__(name: str) -> _typing.Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _pkgutil.resolve_name(f"{__name__}.{_MODULES[name]}:{name}")


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])


_register_moved_modules()
