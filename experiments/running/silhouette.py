"""The Silhouette of many labellings, from one pass over the pairs of rows."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.utils import gen_batches

from evtkmeans._internal_api import allocating, threads_for

BLOCK = 240  # Rows. A power of two would be slow to transpose.
MOST_BYTES = 1e9  # For the sums that are held at once.
LEAST_WIDTH_FOR_FLOAT32 = 128  # With fewer features, the products take little of the time.
RANGE_OF_FLOAT32 = 1e25  # Squared norms within this factor of 1 neither overflow nor vanish.
BITS_OF_A_MAGNITUDE = 40  # Rows of one magnitude differ in length by up to a million times.
# A squared distance is measured against the two rows' squared norms.
TOO_CLOSE_FOR_FLOAT32 = 0.1  # Under this share of them, it would lose too many digits.
EQUAL = 1e-14  # Under this, it is only rounding, which a square root would magnify.


@dataclass
class _Block:
    """Consecutive rows. Every cluster of every labelling has a number, which is its slot."""

    rows: np.ndarray
    slots: np.ndarray  # For each labelling, that of each row.

    def __post_init__(self) -> None:
        self.norms = np.einsum("nd,nd->n", self.rows, self.rows)
        is_wide = self.rows.shape[1] >= LEAST_WIDTH_FOR_FLOAT32
        is_in_range = np.all((self.norms > 1 / RANGE_OF_FLOAT32) & (self.norms < RANGE_OF_FLOAT32))
        self.in_float32 = self.rows.astype(np.float32) if is_wide and is_in_range else None
        # The slot, the start and the stop of each stretch of rows that share a cluster.
        labelling, starts = np.nonzero(np.diff(self.slots, prepend=-1))
        _, lasts = np.nonzero(np.diff(self.slots, append=-1))
        self.stretches = np.column_stack([self.slots[labelling, starts], starts, lasts + 1])


def silhouette_scores(X: np.ndarray, labellings: Sequence[np.ndarray]) -> list[float]:
    """Return each labelling's mean Silhouette: NaN for one label, or for as many as rows."""
    codes = np.array([np.unique(labels, return_inverse=True)[1] for labels in labellings])
    n_clusters = codes.max(axis=1) + 1
    bounds = np.append(0, np.cumsum(n_clusters))  # Of each labelling's slots.
    slots = codes + bounds[:-1, None]
    sizes = np.bincount(slots.ravel())
    blocks = _blocks(X, slots)

    totals = np.zeros(len(codes))
    blocks_at_once = max(1, int(MOST_BYTES / (8 * BLOCK * len(sizes))))
    for band in gen_batches(len(blocks), blocks_at_once):
        for block, sums in _distance_sums(blocks, range(band.start, band.stop), len(sizes)):
            _add_silhouettes(sums, block.slots, bounds, sizes, totals)
    is_defined = (n_clusters > 1) & (n_clusters < len(X))
    return np.where(is_defined, totals / len(X), np.nan).tolist()


def _blocks(X: np.ndarray, slots: np.ndarray) -> list[_Block]:
    """Sort the rows by their labels, for long stretches, and centre them, to lose few digits."""
    # A wild row comes after the others, or it would swamp the running sums of their distances.
    _, exponents = np.frexp(np.einsum("nd,nd->n", X, X, dtype=np.float64))
    order = np.lexsort([*slots, exponents // BITS_OF_A_MAGNITUDE])
    centre = np.median(X[:: len(X) // BLOCK + 1].astype(np.float64), axis=0)
    return [
        _Block(X[order[span]] - centre, np.ascontiguousarray(slots[:, order[span]]))
        for span in gen_batches(len(X), BLOCK)
    ]


def _distance_sums(
    blocks: list[_Block], band: range, n_slots: int
) -> list[tuple[_Block, np.ndarray]]:
    """Return each block of a band, with the sums of its rows' distances to each slot's rows.

    The distances between two blocks of the band are computed once, and serve both.
    """
    sums = {index: np.zeros((n_slots, len(blocks[index].rows))) for index in band}

    def pair_with(own: int, others: list[int]) -> np.ndarray:
        own_sums = np.zeros_like(sums[own])  # Several threads work for this block.
        for other in others:
            distances = _distances(blocks[other], blocks[own])
            _add_stretches(distances, blocks[other].stretches, own_sums)
            if other in band and other != own:
                _add_stretches(distances.T, blocks[own].stretches, sums[other])
        return own_sums

    with threads_for((BLOCK * len(blocks)) ** 2) as threads:
        for own in band:
            # The band's earlier blocks have already added theirs.
            others = [*range(band.start), *range(own, len(blocks))]
            shares = [others[first :: threads.count] for first in range(threads.count)]
            for part in threads.map(functools.partial(pair_with, own), shares):
                sums[own] += part
    return [(blocks[index], sums[index]) for index in band]


def _distances(first: _Block, second: _Block) -> np.ndarray:
    """Return those from each row of one block to each of another."""
    if first.in_float32 is not None and second.in_float32 is not None:
        products = first.in_float32 @ second.in_float32.T
        if not _to_distances(products, first.norms, second.norms, TOO_CLOSE_FOR_FLOAT32):
            return products
    products = first.rows @ second.rows.T
    _to_distances(products, first.norms, second.norms, EQUAL)
    return products


@allocating
def _to_distances(products: np.ndarray, left: np.ndarray, right: np.ndarray, least: float) -> int:
    """Turn dot products into distances. Those under `least` become 0, and are counted."""
    n_lost = 0
    for j in range(left.size):
        line = products[j]
        for i in range(right.size):
            both = left[j] + right[i]
            squared = both - 2.0 * line[i]
            is_kept = squared > least * both
            line[i] = math.sqrt(squared if is_kept else 0.0)
            n_lost += not is_kept
    return n_lost


@allocating
def _add_stretches(distances: np.ndarray, stretches: np.ndarray, sums: np.ndarray) -> None:
    """Add each stretch of rows to its slot, as the difference of two running sums."""
    n_rows, n_columns = distances.shape
    running = np.empty((n_rows + 1, n_columns))
    running[0] = 0.0
    for j in range(n_rows):
        before, after = running[j], running[j + 1]
        for i in range(n_columns):
            after[i] = before[i] + distances[j, i]
    for slot, start, stop in stretches:
        total, before, after = sums[slot], running[start], running[stop]
        for i in range(n_columns):
            total[i] += after[i] - before[i]


@allocating
def _add_silhouettes(
    sums: np.ndarray, slots: np.ndarray, bounds: np.ndarray, sizes: np.ndarray, totals: np.ndarray
) -> None:
    """Add the Silhouettes of a block's rows to each labelling's total."""
    for labelling in range(slots.shape[0]):
        for i in range(slots.shape[1]):
            own = slots[labelling, i]
            between = np.inf
            for slot in range(bounds[labelling], bounds[labelling + 1]):
                if slot != own:
                    between = min(between, sums[slot, i] / sizes[slot])
            within = sums[own, i] / (sizes[own] - 1)
            if sizes[own] > 1 and max(within, between) > 0.0:
                totals[labelling] += (between - within) / max(within, between)
