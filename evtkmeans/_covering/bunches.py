"""Gather neighbouring rows of one cluster in *bunches*, whose means stand for them."""

import numpy as np

from evtkmeans._covering.neighbours import Neighbours

# A mean of fewer would give its rows away in a saved model. Only a smaller cluster has one.
LEAST_ROWS_IN_A_MEAN = 3


def bunches_of(neighbours: Neighbours, labels: np.ndarray, sizes: np.ndarray) -> list[np.ndarray]:
    """Return bunches that share no row, with at least one in each cluster.

    Each row that is still free takes its nearest free neighbours, if there are enough to make a
    bunch of its own entry in `sizes`. So the bunches are spread evenly, in any order of the rows.
    """
    is_free = np.ones(len(labels), bool)
    bunches = []
    radii = neighbours.distances[:, neighbours.tuning.least_neighbours]
    for row in np.argsort(-radii, kind="stable"):  # The rows with the fewest others near go first.
        if not is_free[row]:
            continue
        near = neighbours.indices[row][np.isfinite(neighbours.distances[row])]
        near = near[is_free[near] & (labels[near] == labels[row])]
        bunch = np.append(row, near)[: sizes[row]]
        if len(bunch) == sizes[row]:
            bunches.append(bunch)
            is_free[bunch] = False
    without_a_bunch = np.setdiff1d(labels, labels[~is_free])
    return bunches + [np.flatnonzero(labels == cluster) for cluster in without_a_bunch]
