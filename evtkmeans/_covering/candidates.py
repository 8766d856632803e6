"""The ways to part an ensemble's prototypes into `k` clusters."""

from typing import NamedTuple

import numpy as np

from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.convex import convex_groups
from evtkmeans._covering.graph import Graph, shares_by_cluster, shares_matrix
from evtkmeans._covering.voting import Covers, Partition
from evtkmeans._kernels.graphs import cut_tree

# A graph cut finds some gap even in noise, so its normalised cut must be this many times lower than
# that of k-means or a mixture. More favours round clusters, and less favours thin ones.
CONVEX_ADVANTAGE = 1.5
# Where no cut is clean, the consensus of the codebooks varies least. Its advantage grows with the
# normalised cut, up to a limit past which it would overrule a codebook that is plainly right.
CONSENSUS_ADVANTAGE_PER_NCUT, MOST_CONSENSUS_ADVANTAGE = 8.0, 1.4
PIECES_PER_CLUSTER, MOST_PIECES = 4, 2000
LEAST_COMPONENT_ROWS = 20  # A smaller piece may be unconnected by chance, unless it is remote.


class Candidate(NamedTuple):
    """A partition, and the factor by which its normalised cut is discounted."""

    partition: Partition
    advantage: float = 1.0


def nearest_components(graph: Graph, covers: Covers, k: int) -> Partition | None:
    """If the graph has more than `k` unconnected pieces, join the nearest of them."""
    if not graph.falls_into(k + 1, LEAST_COMPONENT_ROWS):
        return None
    partition = Partition({0: graph.cut(k, refined=False)}, k)
    return partition if len(np.unique(partition.labels(covers))) == k else None


def graph_cuts(graphs: list[Graph], covers: Covers, k: int, ncut: float) -> list[Candidate]:
    """Return the cuts of each graph, and their consensus: the cuts of a graph of all pieces."""
    found = [Candidate(Partition({i: x}, k)) for i, one in enumerate(graphs) for x in one.cuts(k)]
    if len(graphs) > 1 and PIECES_PER_CLUSTER * k * len(graphs) <= MOST_PIECES:
        pieces = [graph.cut(PIECES_PER_CLUSTER * k) for graph in graphs]
        firsts = np.cumsum([0, *(own.max() + 1 for own in pieces)])
        cuts = Graph(shares_matrix([*covers.values()], pieces)).cuts(k)
        advantages = min(1.0 + CONSENSUS_ADVANTAGE_PER_NCUT * ncut, MOST_CONSENSUS_ADVANTAGE), 1.0
        for groups, advantage in zip(cuts, advantages, strict=False):
            agreed = {index: groups[firsts[index] + own] for index, own in enumerate(pieces)}
            found.append(Candidate(Partition(agreed, k), advantage))
    return found


def convex(
    codebooks: dict[int, Codebook], covers: Covers, ward_tree: np.ndarray, best_cut: Partition
) -> list[Candidate]:
    """Return k-means and a Gaussian mixture, each fitted to the prototypes of all codebooks."""
    k, first = best_cut.n_clusters, codebooks[0].centres
    if not 1 < k <= len(first):
        return []
    owned = [np.bincount(cover.prototypes[:, 0]) for cover in covers.values()]
    branches, labels = cut_tree(ward_tree, k), best_cut.labels(covers)
    starts = [np.average(first[branches == j], 0, owned[0][branches == j]) for j in range(k)]
    as_cut = np.vstack([shares_by_cluster(x, labels, k) for x in covers.values()]).argmax(axis=1)
    points = np.vstack([codebook.centres for codebook in codebooks.values()])
    found = convex_groups(points, np.concatenate(owned) / len(owned), np.array(starts), as_cut)
    splits = (np.split(x.astype(np.int64), np.cumsum([*map(len, owned)])[:-1]) for x in found)
    return [Candidate(Partition(dict(enumerate(x)), k), CONVEX_ADVANTAGE) for x in splits]
