"""A codebook: many prototypes, each with a fitted GPD, which together cover the rows."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from evtkmeans._data.rows import Rows
from evtkmeans._kernels import cover, gpd

# A saved model is read by these two rules, so they belong to its format and must not change.
COVERS_PER_ROW = 10  # The prototypes that share a row. More would outvote a small cluster.
LEAST_OWN_CHANCE = 1e-3  # A row that no prototype covers still goes to the nearest.


class Cover(NamedTuple):
    """The prototypes that cover each row, the nearest first, and their shares, which sum to 1."""

    prototypes: np.ndarray
    shares: np.ndarray

    @classmethod
    def blank(cls, n_rows: int) -> Self:
        """Return room for the cover of so many rows."""
        shape = n_rows, COVERS_PER_ROW
        return cls(np.empty(shape, np.uint16), np.zeros(shape, np.float32))


@dataclass(frozen=True)
class Codebook:
    """Prototypes and their tails, in the coordinates of the fit."""

    centres: np.ndarray
    tails: np.ndarray

    @classmethod
    def of_excesses(cls, centres: np.ndarray, radii: np.ndarray, excesses: np.ndarray) -> Self:
        """Fit a GPD to how far each centre's neighbours lie within its radius.

        Those excesses descend, and are 0 past the last.
        """
        counts = np.count_nonzero(excesses, axis=1)
        tails = np.full((len(centres), 3), np.nan)
        tails[:, 0] = -radii
        cls.solve(excesses, counts, tails)
        return cls(centres, _with_lone_ones(tails, counts == 0))

    @classmethod
    def of_centres(cls, centres: np.ndarray, rows: Rows) -> Self:
        """Give all centres one exponential tail, so that the nearest is always the likeliest.

        It is fitted to the rows' distances from their second nearest centre.
        """
        second = np.empty(rows.n_rows)

        def keep(span: slice, squared: np.ndarray) -> None:
            second[span] = np.sqrt(np.partition(squared, 1, axis=0)[1])

        rows.scan(centres, keep)
        radius = np.median(second)
        scale = np.abs(radius - second).mean() or radius
        return cls(centres, np.tile((-radius, scale, 0.0), (len(centres), 1)))

    @staticmethod
    def solve(excesses: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> None:
        """Fit each tail's scale and shape."""
        gpd.solve_gpd_rows(excesses, counts, None, tails)

    def likeliest(self, distances: np.ndarray, nearest: np.ndarray, out: Cover) -> None:
        """Write the prototypes that most likely cover each row, and how likely."""
        cover.likeliest(distances, nearest, self.tails, *out)

    def cover(self, rows: Rows) -> Cover:
        """Share each row out among the prototypes that cover it."""
        whole = Cover.blank(rows.n_rows)
        nearest = np.empty(rows.n_rows, np.int32)
        radii = -self.tails[:, 0]

        def fill(span: slice, distances: np.ndarray) -> None:
            prototypes, shares = whole.prototypes[span], whole.shares[span]
            self.likeliest(distances, nearest[span], Cover(prototypes, shares))
            # A wide tail in sparse noise reaches into dense clusters, and must not join them.
            shares *= np.minimum(radii[prototypes[:, :1]] / radii[prototypes], 1.0)
            shares *= shares
            shares[:, 0] = np.maximum(shares[:, 0], LEAST_OWN_CHANCE)
            shares /= shares.sum(axis=1, keepdims=True)

        rows.scan(self.centres, fill, nearest)
        return whole


def _with_lone_ones(tails: np.ndarray, is_lone: np.ndarray) -> np.ndarray:
    """Give a prototype that has no neighbours the narrowest tail, so that it covers no others."""
    radius = -tails[~is_lone, 0].max() if not is_lone.all() else 1e-100
    tails[is_lone] = -radius, radius, -1.0
    return tails
