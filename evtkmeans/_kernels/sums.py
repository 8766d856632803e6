"""Update the clusters' sums from the rows that changed cluster."""

import numpy as np

from evtkmeans._kernels.compiler import kernel
from evtkmeans._kernels.summary import weight_of

NO_CLUSTER = -1


@kernel
def move_dense(
    X: np.ndarray,
    weights: np.ndarray | None,
    old: np.ndarray,
    new: np.ndarray,
    sums: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Move the rows whose label changed from their old cluster's totals to their new one's."""
    for i in range(new.size):
        source, target = old[i], new[i]
        if source != target:
            gains = np.uint64(target)  # Unsigned, which spares the test for a negative index.
            weight = weight_of(weights, i)
            counts[gains] += 1
            for f in range(X.shape[1]):
                sums[gains, f] += weight * X[i, f]
            if source != NO_CLUSTER:
                loses = np.uint64(source)
                counts[loses] -= 1
                for f in range(X.shape[1]):
                    sums[loses, f] -= weight * X[i, f]


@kernel
def move_sparse(
    data: np.ndarray,
    indices: np.ndarray,
    indptr: np.ndarray,
    weights: np.ndarray | None,
    old: np.ndarray,
    new: np.ndarray,
    sums: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Do what `move_dense` does, for CSR rows."""
    for i in range(new.size):
        for cluster, sign in ((old[i], -1), (new[i], 1)):
            if old[i] != new[i] and cluster != NO_CLUSTER:
                counts[cluster] += sign
                for entry in range(indptr[i], indptr[i + 1]):
                    sums[cluster, indices[entry]] += sign * weight_of(weights, i) * data[entry]
