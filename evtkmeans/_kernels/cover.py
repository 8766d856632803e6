"""Find the prototypes that cover each row, and count their votes.

A cover is two arrays with a row for each row of the data: prototypes, and their shares in it.
"""

import math

import numpy as np

from evtkmeans._kernels.compiler import allocating, kernel
from evtkmeans._kernels.vecmath import off_zero

_TIED = 1e-9  # The relative difference below which two squared distances are one.


@allocating
def likeliest(
    distances: np.ndarray,
    nearest: np.ndarray,
    tails: np.ndarray,
    prototypes: np.ndarray,
    chances: np.ndarray,
) -> None:
    """List each row's nearest prototype, then the others that most likely cover it.

    `chances` must hold zeros. It gets the covering probabilities.
    """
    last = prototypes.shape[1] - 1
    for i in range(nearest.size):
        for place in range(last + 1):
            prototypes[i, place] = nearest[i]
    for j in range(distances.shape[0]):
        radius, scale, shape = -tails[j, 0], tails[j, 1], off_zero(tails[j, 2])
        row = distances[j]
        edge = radius * radius * (1.0 - _TIED)
        for i in range(nearest.size):
            if row[i] >= edge:
                continue
            stretched = shape * (radius - math.sqrt(row[i])) / scale
            chance = 1.0 if stretched <= -1.0 else -math.expm1(-math.log1p(stretched) / shape)
            if j == nearest[i]:
                chances[i, 0] = chance
            elif chance > chances[i, last]:
                place = last
                while place > 1 and chance > chances[i, place - 1]:
                    chances[i, place] = chances[i, place - 1]
                    prototypes[i, place] = prototypes[i, place - 1]
                    place -= 1
                chances[i, place], prototypes[i, place] = chance, j


@kernel
def add_votes(
    prototypes: np.ndarray, shares: np.ndarray, groups: np.ndarray, votes: np.ndarray
) -> None:
    """Add to `votes`, rows by groups, the shares of each group's prototypes."""
    for i in range(prototypes.shape[0]):
        for place in range(prototypes.shape[1]):
            votes[i, groups[prototypes[i, place]]] += shares[i, place]
