"""Nearest neighbours, and the moves of Louvain's method (Blondel et al., 2008)."""

import numpy as np

from evtkmeans._kernels.compiler import allocating, kernel

_MAX_SWEEPS = 20


@kernel
def nearest_neighbours(
    distances: np.ndarray, selves: np.ndarray, neighbours: np.ndarray, squared: np.ndarray
) -> None:
    """Write the columns nearest to each row of `distances`, in order, but for its own.

    `squared` must hold infinity.
    """
    last = neighbours.shape[1] - 1
    for j in range(distances.shape[0]):
        row, found, kept = distances[j], neighbours[j], squared[j]
        farthest = np.inf
        for i in range(row.size):
            if row[i] < farthest and i != selves[j]:
                place = last
                while place > 0 and row[i] < kept[place - 1]:
                    kept[place], found[place] = kept[place - 1], found[place - 1]
                    place -= 1
                kept[place], found[place] = row[i], i
                farthest = kept[last]


@allocating
def move_nodes(
    starts: np.ndarray,
    ends: np.ndarray,
    weights: np.ndarray,
    volumes: np.ndarray,
    order: np.ndarray,
    groups: np.ndarray,
    penalty: float,
    may_empty: bool,
) -> None:
    """Move single nodes of a graph in CSR form between `groups`, while the modularity rises.

    `penalty` is the resolution over the graph's whole volume. A node is tried again only once a
    neighbour has moved to another group than its own.
    """
    held, sizes, links = np.zeros(groups.size), np.zeros(groups.size), np.zeros(groups.size)
    for node in range(groups.size):
        held[groups[node]] += volumes[node]
        sizes[groups[node]] += 1.0
    is_due = np.ones(groups.size, np.bool_)
    for _ in range(_MAX_SWEEPS):
        moves = 0
        for node in order:
            home, volume = groups[node], volumes[node]
            if not is_due[node] or (sizes[home] == 1.0 and not may_empty):
                continue
            is_due[node] = False
            for edge in range(starts[node], starts[node + 1]):
                if ends[edge] != node:
                    links[groups[ends[edge]]] += weights[edge]
            held[home] -= volume
            target = home
            best = links[home] - penalty * volume * held[home] + 1e-9 * volume
            for edge in range(starts[node], starts[node + 1]):
                other = groups[ends[edge]]
                gain = links[other] - penalty * volume * held[other]
                if links[other] > 0.0 and gain > best:
                    best, target = gain, other
                links[other] = 0.0
            held[target] += volume
            sizes[home] -= 1.0
            sizes[target] += 1.0
            if target != home:
                groups[node] = target
                moves += 1
                for edge in range(starts[node], starts[node + 1]):
                    is_due[ends[edge]] |= groups[ends[edge]] != target
        if moves <= groups.size // 500:
            return
