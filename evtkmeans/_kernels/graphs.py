"""Group the nodes of a weighted graph.

A group's *association* is the weight inside it over its volume, the weight of all its edges. Each
volume is padded by `prior`, so that a few outliers do not pass for a perfect cluster.
"""

import numpy as np

from evtkmeans._kernels.compiler import allocating, helper

_MAX_SWEEPS = 50


@helper
def _best_partner(affinities: np.ndarray) -> int:
    best = 0
    for other in range(affinities.size):
        if affinities[other] > affinities[best]:
            best = other
    return best


@allocating
def paris_tree(affinity: np.ndarray, volumes: np.ndarray) -> np.ndarray:
    """Merge the closest groups, by their affinity averaged over volume, until one is left.

    The merges are numbered as in SciPy's `linkage`. Both arguments are overwritten.
    """
    n = volumes.size
    merges = np.empty((n - 1, 2), np.int64)
    names = np.arange(n)
    partners = np.arange(n)
    closest = np.empty(n)
    for a in range(n):
        affinity[a, a] = -np.inf
        partners[a] = _best_partner(affinity[a])
        closest[a] = affinity[a, partners[a]]
    for step in range(n - 1):
        a = _best_partner(closest)
        b = partners[a]
        merges[step, 0], merges[step, 1] = names[a], names[b]
        names[a] = n + step
        share = volumes[b] / (volumes[a] + volumes[b])
        volumes[a] += volumes[b]
        for c in range(n):  # A group is at minus infinity from itself and from those that are gone.
            mean = (1.0 - share) * affinity[a, c] + share * affinity[b, c]
            affinity[a, c] = affinity[c, a] = mean
        closest[b] = -np.inf
        for c in range(n):
            affinity[c, b] = -np.inf
            if closest[c] > -np.inf and (partners[c] == a or partners[c] == b):
                partners[c] = _best_partner(affinity[c])
                closest[c] = affinity[c, partners[c]]
    return merges


@allocating
def cut_tree(merges: np.ndarray, n_groups: int) -> np.ndarray:
    """Return each leaf's group when only `n_groups` are left."""
    n = merges.shape[0] + 1
    groups = np.full(2 * n - n_groups, -1, np.int64)
    n_found = 0
    for node in range(groups.size - 1, -1, -1):
        if groups[node] < 0:
            groups[node] = n_found
            n_found += 1
        if node >= n:
            groups[merges[node - n, 0]] = groups[merges[node - n, 1]] = groups[node]
    return groups[:n]


@allocating
def between_groups(
    starts: np.ndarray, ends: np.ndarray, weights: np.ndarray, groups: np.ndarray, n_groups: int
) -> np.ndarray:
    """Return the weight between each two groups of a graph in CSR form."""
    between = np.zeros((n_groups, n_groups))
    for node in range(groups.size):
        for edge in range(starts[node], starts[node + 1]):
            between[groups[node], groups[ends[edge]]] += weights[edge]
    return between


@allocating
def within_groups(
    starts: np.ndarray, ends: np.ndarray, weights: np.ndarray, groups: np.ndarray, n_groups: int
) -> np.ndarray:
    """Return the weight inside each group of a graph in CSR form."""
    inside = np.zeros(n_groups)
    for node in range(groups.size):
        for edge in range(starts[node], starts[node + 1]):
            if groups[ends[edge]] == groups[node]:
                inside[groups[node]] += weights[edge]
    return inside


@allocating
def merge_greedily(
    between: np.ndarray, volumes: np.ndarray, n_groups: int, prior: float
) -> np.ndarray:
    """Merge the pieces that lose the least association, and return the piece that took each in."""
    n = volumes.size
    owners = np.arange(n)
    for _ in range(n - n_groups):
        best, keeper, leaver = -np.inf, 0, 0
        for a in range(n):
            if owners[a] != a:
                continue
            for b in range(a):
                if owners[b] == b:
                    inside = between[a, a] + between[b, b] + 2.0 * between[a, b]
                    gain = inside / (volumes[a] + volumes[b] + prior)
                    gain -= between[a, a] / (volumes[a] + prior)
                    gain -= between[b, b] / (volumes[b] + prior)
                    if gain > best:
                        best, keeper, leaver = gain, b, a
        volumes[keeper] += volumes[leaver]
        for c in range(n):
            between[keeper, c] += between[leaver, c]
        for c in range(n):
            between[c, keeper] += between[c, leaver]
            owners[c] = keeper if owners[c] == leaver else owners[c]
    return owners


@allocating
def refine(
    starts: np.ndarray,
    ends: np.ndarray,
    weights: np.ndarray,
    volumes: np.ndarray,
    groups: np.ndarray,
    n_groups: int,
    prior: float,
) -> None:
    """Move single nodes between `groups` while the summed association rises. None is emptied."""
    inside = within_groups(starts, ends, weights, groups, n_groups)
    held, sizes, links = np.zeros(n_groups), np.zeros(n_groups), np.zeros(n_groups)
    for node in range(groups.size):
        held[groups[node]] += volumes[node]
        sizes[groups[node]] += 1.0
    for _ in range(_MAX_SWEEPS):
        moved = False
        for node in range(groups.size):
            home, volume, loop = groups[node], volumes[node], 0.0
            if sizes[home] == 1.0:
                continue
            for edge in range(starts[node], starts[node + 1]):
                if ends[edge] == node:
                    loop = weights[edge]
                else:
                    links[groups[ends[edge]]] += 2.0 * weights[edge]
            left = inside[home] - links[home] - loop
            loss = inside[home] / (held[home] + prior) - left / (held[home] - volume + prior)
            best, target, joined = loss + 1e-12, home, 0.0
            for edge in range(starts[node], starts[node + 1]):
                other = groups[ends[edge]]
                if other != home and links[other] > 0.0:
                    grown = inside[other] + links[other] + loop
                    gain = grown / (held[other] + volume + prior)
                    gain -= inside[other] / (held[other] + prior)
                    if gain > best:
                        best, target, joined = gain, other, grown
                links[other] = 0.0
            if target != home:
                groups[node] = target
                inside[home], inside[target] = left, joined
                held[home] -= volume
                held[target] += volume
                sizes[home] -= 1.0
                sizes[target] += 1.0
                moved = True
        if not moved:
            return
