"""Keep the pickles of earlier releases loading, though they name what has since been renamed."""

import pkgutil
import sys
from types import ModuleType
from typing import Any

# Classes whose module is gone, and where each is now.
_MOVED = {
    "_core.outliers.Calibration": "_pvalues.calibration:Calibration",
    "_covering.communities.Communities": "_covering.sample_prototypes:SamplePrototypes",
    "_covering.communities.NeighbourGraph": "_pickles:Retired",
    "_covering.convex.KMeans": "_pickles:Retired",
    "_covering.convex.Ward": "_pickles:Retired",
    "_covering.ensemble.Ensemble": "_pickles:Retired",
    "_covering.model.Ballot": "_covering.voting:Partition",
    "_covering.model.Covering": "_covering.voting:Covering",
    "_covering.prototypes.Cover": "_covering.codebook:Cover",
    "_covering.prototypes.Draw": "_covering.codebook:Codebook",
    "_covering.released.Communities": "_covering.sample_prototypes:SamplePrototypes",
    "_covering.released.Ensemble": "_pickles:Retired",
    "_covering.released.NeighbourGraph": "_pickles:Retired",
    "_covering.released_pool.ReleasedPool": "_pickles:Retired",
    "_covering.space.Space": "_covering.projection:Projection",
    "_covering.structure.Structure": "_pickles:Retired",
    "_drift.Drift": "_streaming:Drift",
    "_frame.Frame": "_data.coordinates:Coordinates",
    "_laws.GEV": "_core.distributions:GEV",
    "_laws.GPD": "_core.distributions:GPD",
    "_outliers.Gauge": "_pvalues.calibration:Calibration",
    "_reservoir.Reservoir": "_streaming:Reservoir",
}
# For each class, the attributes that had other names before release 1.0.
_RENAMED = {
    "Calibration": {"frame": "coords"},
    "CentreClusterer": {"_frame": "_coords", "_law": "_family"},
    "Clusterer": {"_gauge": "_calibration"},
    "Covering": {"ballot": "partition", "draws": "codebooks", "space": "projection"},
    "CoveringClustering": {
        "_clearness": "k_scores_",
        "_ensemble": "_prototypes",
        "_k_scores": "k_scores_",
        "_structure": "_prototypes",
    },
    "MiniBatchGPDKMeans": {"_stream": "_rng"},
    "Projection": {"frame": "coords"},
    "Reservoir": {"_stream": "_rng"},
}


def renamed(kind: type, state: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes in an old pickle of a class under today's names."""
    new_names: dict[str, str] = {}
    for base in kind.__mro__:
        if base.__module__.startswith("evtkmeans."):
            new_names |= _RENAMED.get(base.__name__, {})
    return {new_names.get(name, name): value for name, value in state.items()}


class Renames:
    """For a private class that had other attributes when it was first released."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(renamed(type(self), state))


class Retired:
    """Holds the attributes of a class that is gone, until its owner has taken what it needs."""


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> type:
        old_place = f"{self.__name__}.{name}".removeprefix("evtkmeans.")
        if old_place not in _MOVED:
            raise AttributeError(name)
        return pkgutil.resolve_name(f"evtkmeans.{_MOVED[old_place]}")


def register_moved_modules() -> None:
    """Put a stand-in for each module that is gone where `pickle` will look for it."""
    for module in {f"evtkmeans.{name.rpartition('.')[0]}" for name in _MOVED}:
        sys.modules[module] = _MovedModule(module)
