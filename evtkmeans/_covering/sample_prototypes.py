"""What a fit keeps of its sample: the pool, and the prototypes."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from evtkmeans._core.model import open_rows
from evtkmeans._covering.bunches import LEAST_ROWS_IN_A_MEAN, bunches_of
from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.groups import intersected
from evtkmeans._covering.judge import relative_cut
from evtkmeans._covering.neighbours import Neighbours, excesses_within
from evtkmeans._covering.pool import Pool
from evtkmeans._covering.projection import Projection
from evtkmeans._covering.tuning import THINNING
from evtkmeans._covering.voting import Covering, Partition, with_every_cluster
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.rows import Rows

_ROWS, _MEANS = 0, 1  # The indices of the codebooks.


class SamplePrototypes:
    """Turns the pool's labels of the sample into prototypes, which can label any row.

    The fit's own are means, since a saved model holds them. Rows serve the finer cuts.
    """

    def __init__(self, pool: Pool, k: int, rows: Rows, kind: type[Codebook]) -> None:
        """`rows` are the sample as it was given, with its copies."""
        best = pool.best(k)
        self._pool = pool
        self._labels = labels = best.labels
        neighbours = pool.neighbours
        needs_detail = _needs_detail(neighbours, labels)
        sizes = np.where(needs_detail, LEAST_ROWS_IN_A_MEAN, THINNING)
        bunches = bunches_of(neighbours, labels, sizes)
        firsts = np.array([bunch[0] for bunch in bunches])
        self._kept = np.union1d(firsts, np.flatnonzero(needs_detail))
        self.most_clusters = len(self._kept)
        of_rows = self._codebook(kind, neighbours.points[self._kept], self._kept)
        if best.centres is None:
            means = np.array([neighbours.points[bunch].mean(axis=0) for bunch in bunches])
            of_means = self._codebook(kind, means, firsts)
            self._votes = labels[firsts]
        else:  # Many votes would blur the borders of k-means, which its own centres draw exactly.
            of_means = kind.of_centres(best.centres, rows)
            self._votes = np.arange(k)
        self.codebooks = {_ROWS: of_rows, _MEANS: of_means}
        self.covers = {index: codebook.cover(rows) for index, codebook in self.codebooks.items()}

    def _codebook(self, kind: type[Codebook], centres: np.ndarray, rows: np.ndarray) -> Codebook:
        """Fit each centre's tail to the neighbours of one of `rows`."""
        neighbours = self._pool.neighbours
        near = neighbours.indices[rows]
        distances = np.column_stack(
            [np.linalg.norm(neighbours.points[others] - centres, axis=1) for others in near.T]
        )
        # Only those of the same cluster count, so that a tail reaches across no gap.
        is_kin = self._labels[near] == self._labels[rows, None]
        distances[~is_kin | np.isinf(neighbours.distances[rows])] = np.inf
        radii, excesses = excesses_within(np.sort(distances), neighbours.tuning.most_neighbours)
        return kind.of_excesses(centres, radii, excesses)

    def own_covering(self, projection: Projection) -> Covering:
        """Return the model of the fit's own clusters."""
        k = int(self._labels.max()) + 1
        partition = with_every_cluster(_MEANS, self._votes, k, self.covers)
        return Covering({_MEANS: self.codebooks[_MEANS]}, partition, projection)

    def best_partition(self, k: int) -> Partition:
        """Return the rows' votes for `k` clusters, of which the largest is first."""
        return with_every_cluster(_ROWS, self._pool.best(k).labels[self._kept], k, self.covers)

    def parts(self) -> np.ndarray:
        """Return the fit's clusters, with each divided where no edge joins its rows."""
        neighbours = self._pool.neighbours
        graph = neighbours.graph(neighbours.tuning.least_neighbours)
        return intersected(self._labels, connected_components(graph, directed=False)[1])

    def relative_cut(self) -> float:
        """Return the weight between the fit's clusters, over what chance would give."""
        neighbours = self._pool.neighbours
        k = self._labels.max() + 1
        count = neighbours.count_for(k)  # More than the judge's, whose cut is noisier.
        return relative_cut(neighbours.outgoing(self._labels, count, least_size=2), self._labels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Keep of a pool from before release 1.1 only what it takes to build today's."""
        own = vars(self)
        own.update(state)
        if "_graph" in own:  # Release 0.1 had one search, for communities.
            self._labels = own.pop("_groups")
            search = own.pop("_graph")
            self._former_search = search.points, search._n_runs, search._seed
        elif "_pool" in own and not _is_current(own["_pool"]):
            pool = own.pop("_pool")
            search = (vars(pool).get("_proposers") or pool._others)[0]  # For communities.
            self._former_search = pool.neighbours.points, search._n_runs, search._seed

    @cached_property
    def _pool(self) -> Pool:
        """A fit sets this. An old pickle builds it at its first cut, so that loading is quick."""
        points, n_runs, seed = self._former_search
        k = int(self._labels.max()) + 1
        with open_rows(points, Coordinates(np.zeros(points.shape[1])), len(points)) as rows:
            neighbours = Neighbours(rows)
        neighbours.tame_wild_rows(2)
        return Pool(neighbours, k, n_runs, seed)


def _is_current(pool: object) -> bool:
    return isinstance(pool, Pool) and hasattr(pool.neighbours, "tuning")


def _needs_detail(neighbours: Neighbours, labels: np.ndarray) -> np.ndarray:
    """Return a mask of the rows at a border or in a small cluster."""
    crosses = labels[neighbours.indices] != labels[:, None]
    is_at_a_border: np.ndarray = crosses.any(axis=1)
    is_at_a_border[neighbours.indices[crosses]] = True  # The far side of one that one side sees.
    is_in_a_small_one = np.bincount(labels)[labels] < THINNING * neighbours.tuning.most_neighbours
    return is_at_a_border | is_in_a_small_one
