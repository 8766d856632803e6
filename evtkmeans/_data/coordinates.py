"""The origin and unit in which distances are computed."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from evtkmeans._data.matrices import Matrix

SAMPLE_ROWS = 65


@dataclass(frozen=True)
class Coordinates:
    """Dot products lose digits far from the origin, and squares overflow in extreme units.

    The origin is a median, which a remote row cannot drag along, and has the dtype of the fit.
    The unit is a power of two, so dividing by it is exact.
    """

    origin: np.ndarray
    unit: float = 1.0

    @classmethod
    def around(cls, X: Matrix) -> "Coordinates":
        """Choose for `X`: the identity, which spares a copy, wherever that is safe."""
        origin = np.zeros(X.shape[1], X.dtype)
        if sparse.issparse(X):
            return cls(origin, _unit_for(np.abs(X.data).max(initial=0.0)))
        sample = X[np.linspace(0, len(X) - 1, min(len(X), SAMPLE_ROWS)).astype(int)]
        median = np.partition(sample, len(sample) // 2, axis=0)[len(sample) // 2].copy()
        deviations = np.abs(sample - median).max(axis=1)
        typical = np.median(deviations)
        if np.abs(median).max() > 2.0 * typical:
            origin = median
        return cls(origin, _unit_for(typical or deviations.max()))

    @property
    def resolution(self) -> float:
        """The relative difference below which two squared distances count as equal."""
        return 2.0**-18 if self.origin.dtype == np.float32 else 2.0**-34

    def suited_to(self, X: Matrix) -> "Coordinates":
        """Return these, without the origin if shifting would make `X` dense."""
        return Coordinates(np.zeros_like(self.origin), self.unit) if sparse.issparse(X) else self

    def enter(self, X: Matrix) -> Matrix:
        """Return rows in these coordinates, copied only if they change."""
        if sparse.issparse(X):
            return X if self.unit == 1.0 else X / self.unit
        if self.unit == 1.0 and not self.origin.any():
            return np.require(X, self.origin.dtype, ["C", "A", "E"])
        shifted = np.subtract(X, self.origin, dtype=self.origin.dtype, order="C")
        if self.unit != 1.0:
            shifted /= self.unit
        return shifted

    def enter_centres(self, centres: np.ndarray) -> np.ndarray:
        """Return centres in these coordinates, in float64."""
        return (np.ascontiguousarray(centres, np.float64) - self.origin) / self.unit

    def leave_centres(self, centres: np.ndarray) -> np.ndarray:
        """Return centres in the caller's coordinates and dtype."""
        return (centres * self.unit + self.origin).astype(self.origin.dtype)

    def enter_tails(self, tails: np.ndarray) -> np.ndarray:
        """Return locations and scales in this unit."""
        return tails / (self.unit, self.unit, 1.0)

    def leave_tails(self, tails: np.ndarray) -> np.ndarray:
        """Return locations and scales in the caller's unit."""
        return tails * (self.unit, self.unit, 1.0)


def _unit_for(size: float) -> float:
    exponent = math.frexp(size)[1] - 1
    return 2.0**exponent if abs(exponent) > 30 else 1.0
