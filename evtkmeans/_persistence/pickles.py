"""Keep the pickles of earlier releases loading, though they name what has since been renamed."""

import pkgutil
import sys
from types import ModuleType
from typing import Any

# Classes whose module is gone, and where each is now.
_MOVED = {
    "_covering.model.Ballot": "_covering.voting:Partition",
    "_covering.model.Covering": "_covering.voting:Covering",
    "_covering.prototypes.Cover": "_covering.codebook:Cover",
    "_covering.prototypes.Draw": "_covering.codebook:Codebook",
    "_covering.space.Space": "_covering.projection:Projection",
    "_covering.structure.Structure": "_covering.ensemble:Ensemble",
    "_drift.Drift": "_streaming:Drift",
    "_frame.Frame": "_data.coordinates:Coordinates",
    "_laws.GEV": "_core.distributions:GEV",
    "_laws.GPD": "_core.distributions:GPD",
    "_outliers.Gauge": "_core.outliers:Calibration",
    "_reservoir.Reservoir": "_streaming:Reservoir",
}
_RENAMED = {
    "_clearness": "_k_scores",
    "_frame": "_coords",
    "_gauge": "_calibration",
    "_law": "_family",
    "_stream": "_rng",
    "_structure": "_ensemble",
    "ballot": "partition",
    "draws": "codebooks",
    "frame": "coords",
    "space": "projection",
}


def renamed(state: dict[str, Any]) -> dict[str, Any]:
    """Return a pickled object's attributes under today's names."""
    return {_RENAMED.get(name, name): value for name, value in state.items()}


class Renames:
    """For a class that had other attributes when it was first released."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(renamed(state))


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> type:
        if (place := _MOVED.get(f"{self.__name__}.{name}".removeprefix("evtkmeans."))) is None:
            raise AttributeError(name)
        return pkgutil.resolve_name(f"evtkmeans.{place}")


def register_moved_modules() -> None:
    for module in {f"evtkmeans.{name.rpartition('.')[0]}" for name in _MOVED}:
        sys.modules[module] = _MovedModule(module)
