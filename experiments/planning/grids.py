"""An algorithm's grid: the values among which `tune` chooses its settings."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from experiments.errors import UsageError
from experiments.planning.configs import differences
from experiments.planning.specs import Specs


@dataclass(frozen=True)
class Grid:
    """An entry, and the values to try for each of its settings."""

    entry: str
    values: dict[str, list[Any]]

    def candidates(self) -> dict[str, str]:
        """Return an entry for each combination of values, by the text of that combination."""
        if not self.values:
            return {}
        points = (
            dict(zip(self.values, one, strict=True)) for one in product(*self.values.values())
        )
        texts = (" ".join(_setting(*item) for item in point.items()) for point in points)
        return {text: f"{self.entry} {text}" for text in texts}

    def ends(self) -> dict[str, str]:
        """Return the settings, such as `alpha=0.4`, beyond which no number is tried."""
        ends = {}
        for key, values in self.values.items():
            numbers = {value for value in values if type(value) in (int, float)}
            if len(numbers) > 1:
                ends[_setting(key, min(numbers))] = "lowest"
                ends[_setting(key, max(numbers))] = "highest"
        return ends


def grid_of(specs: Specs, entry: str) -> Grid:
    """Return the grid of an entry's config, without the settings that the user has fixed."""
    algo = specs.algo(entry)
    given = algo.about.get("grid") or {}
    has_lists = isinstance(given, dict) and all(isinstance(x, list) and x for x in given.values())
    if not has_lists:
        raise UsageError(
            f"the grid of {algo.name} must give a list of values for each setting, "
            "as {alpha: [0.1, 0.2]} does."
        )
    fixed = specs.fixed_keys(entry)
    return Grid(entry, {key: values for key, values in given.items() if key not in fixed})


def _setting(key: str, value: Any) -> str:
    return differences({key: value}, {})[key]
