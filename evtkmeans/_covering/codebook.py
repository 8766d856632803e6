"""A codebook: many prototypes, each with a fitted GPD, which together cover the rows."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from evtkmeans._covering.sample import Sample, visit_distances
from evtkmeans._data.rows import Rows
from evtkmeans._kernels import cover, gpd

COVERS_PER_ROW = 10  # More give a smoother graph, which joins more across narrow gaps.
LEAST_OWN_CHANCE = 1e-3
# More of each of these places the prototypes better, and takes longer.
LLOYD_STEPS = 3
PLACING_ROWS_PER_PROTOTYPE = 8
MOST_PROTOTYPES = 1000


class Scale(NamedTuple):
    """How finely one codebook sees the data."""

    per_root: float  # Prototypes for each square root of the rows.
    least_rows: float  # Rows for each prototype.
    depth: float  # The outsiders in a tail, in prototypes' worths of rows.

    def n_prototypes(self, n_rows: int, n_clusters: int) -> int:
        """Return the number of prototypes for so many distinct rows."""
        wanted = max(min(self.per_root * math.sqrt(n_rows), MOST_PROTOTYPES), 3 * n_clusters)
        return int(min(max(min(wanted, n_rows / self.least_rows), n_clusters), n_rows))


# Coarse codebooks see through noise, and fine ones keep thin shapes apart.
SCALES = (Scale(8, 3, 3), Scale(24, 1, 4), Scale(4, 5, 3), Scale(14, 1.5, 3))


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
    def fitted(cls, sample: Sample, centres: np.ndarray, depth: float) -> Self:
        """Fit a GPD to the nearest outsiders of each centre that has rows."""
        rows = sample.rows
        used, first, nearest = np.unique(
            rows.nearest(centres), return_index=True, return_inverse=True
        )
        centres, nearest = centres[used], nearest.astype(np.int32)
        size = max(1, min(int(depth * rows.n_rows / len(centres)), rows.n_rows // 2))
        excesses, counts = np.empty((len(centres), size)), np.empty(len(centres), np.int64)
        tails = np.full((len(centres), 3), np.nan)

        def fit(part: slice, distances: np.ndarray) -> None:
            taken = excesses[part], counts[part], tails[part]
            cover.take_neighbours(distances, nearest, part.start, *taken)
            cls.solve(*taken)

        visit_distances(rows, sample.remote, centres, sample.remote[first], fit)
        return cls(centres, _with_lone_ones(tails, counts == 0))

    @classmethod
    def of_excesses(cls, centres: np.ndarray, radii: np.ndarray, excesses: np.ndarray) -> Self:
        """Fit a GPD to each centre's excesses, which descend, and are 0 past the last."""
        tails, counts = np.full((len(centres), 3), np.nan), np.count_nonzero(excesses, axis=1)
        tails[:, 0] = -radii
        cls.solve(excesses, counts, tails)
        return cls(centres, _with_lone_ones(tails, counts == 0))

    @staticmethod
    def solve(excesses: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> None:
        """Fit each tail's scale and shape."""
        gpd.solve_gpd_rows(excesses, counts, tails)

    def likeliest(self, distances: np.ndarray, nearest: np.ndarray, out: Cover) -> None:
        """Write the prototypes that most likely cover each row, and how likely."""
        cover.likeliest(distances, nearest, self.tails, *out)

    def cover(self, rows: Rows) -> Cover:
        """Share each row out among the prototypes that cover it."""
        whole = Cover.blank(rows.n_rows)
        nearest, radii = np.empty(rows.n_rows, np.int32), -self.tails[:, 0]

        def fill(span: slice, distances: np.ndarray) -> None:
            prototypes, shares = part = Cover(whole.prototypes[span], whole.shares[span])
            self.likeliest(distances, nearest[span], part)
            # A wide tail in sparse noise reaches into dense clusters, and must not join them.
            shares *= np.minimum(radii[prototypes[:, :1]] / radii[prototypes], 1.0)
            shares *= shares
            shares[:, 0] = np.maximum(shares[:, 0], LEAST_OWN_CHANCE)
            shares /= shares.sum(axis=1, keepdims=True)

        rows.scan(self.centres, fill, nearest)
        return whole


def _with_lone_ones(tails: np.ndarray, is_lone: np.ndarray) -> np.ndarray:
    """Give a prototype that has no outsiders the narrowest tail, so that it covers no others."""
    radius = -tails[~is_lone, 0].max() if not is_lone.all() else 1e-100
    tails[is_lone] = -radius, radius, -1.0
    return tails


def placed(rows: Rows, starts: np.ndarray, least: int, rng: np.random.RandomState) -> np.ndarray:
    """Return prototypes, at least `least` of them, after a few Lloyd steps from these rows."""
    centres = rows.take(starts)
    some = rng.permutation(rows.n_rows)[: PLACING_ROWS_PER_PROTOTYPE * len(starts)]
    return lloyd(rows.subset(np.union1d(starts, some)), centres, LLOYD_STEPS, least)


def lloyd(rows: Rows, centres: np.ndarray, steps: int, least: int) -> np.ndarray:
    """Move centres to their rows' means. Those left empty go, as long as `least` remain."""
    kept, before = centres, np.empty(0, np.int32)
    for _ in range(steps):
        labels = rows.nearest(centres)
        totals, masses = rows.totals(labels, len(centres))
        if np.count_nonzero(masses) < least:
            return kept
        if np.array_equal(labels, before):
            break
        kept, before = centres, labels
        centres = totals[masses > 0] / masses[masses > 0, None]
    return centres
