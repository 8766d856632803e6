"""Choose between the least cut and communities, and choose `k`."""

from typing import NamedTuple

import numpy as np

from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.communities import Communities, NeighbourGraph
from evtkmeans._covering.ensemble import Ensemble
from evtkmeans._covering.sample import Sample

# Up to this local dimension, clusters are parted by the least cut. With more, it would chip small
# groups off texts and images; with less, communities would cut long shapes across.
MOST_THIN_DIMENSION = 4.5
LEAST_COMMUNITY_ROWS, LEAST_ROWS_PER_COMMUNITY = 60, 4
MOST_SCORED = 50  # The values of k whose least cuts are compared.
CLEAR_RISE = 2.0  # A lower score shows no gap. With more, touching rings would be cut into arcs.


class Choice(NamedTuple):
    """What can part the sample, the number of clusters, and each `k` that was scored."""

    structure: Ensemble | Communities
    k: int
    k_scores: dict[int, float]


def choose(
    sample: Sample, ks: range, n_init: int, rng: np.random.RandomState, kind: type[Codebook]
) -> Choice:
    """Return the structure of the sample, and the best of `ks`."""
    has_rows = len(sample.distinct) >= max(LEAST_COMMUNITY_ROWS, LEAST_ROWS_PER_COMMUNITY * ks[0])
    if has_rows and sample.local_dimension > MOST_THIN_DIMENSION:
        graph = NeighbourGraph(sample, n_init, rng)
        natural = graph.natural() if len(ks) > 1 else np.array([-1])
        k = int(np.clip(natural.max() + 1, ks[0], ks[-1]))
        groups = natural if natural.max() + 1 == k else graph.exactly(k)
        return Choice(Communities(sample, graph, groups, kind), k, {})
    ensemble = Ensemble(sample, n_init, ks[0], rng, kind)
    scores = ensemble.k_scores(max(ks[0], 2), ks[:MOST_SCORED][-1]) if len(ks) > 1 else {}
    k = max(scores, key=scores.__getitem__, default=ks[0])
    if scores and scores[k] < CLEAR_RISE:
        clouds = NeighbourGraph(sample, n_init, rng).natural().max() + 1 if has_rows else 1
        if clouds >= ks[0]:
            return Choice(ensemble, int(min(clouds, ks[-1], ensemble.most_clusters)), {})
    return Choice(ensemble, k, scores)
