"""Update the clusters' sums from the rows that changed cluster, and hash rows."""

import numpy as np

from evtkmeans._kernels.compiler import allocating, inlined, kernel
from evtkmeans._kernels.summary import weight_of

NO_CLUSTER = -1


@inlined
def _scrambled(bits: np.uint64) -> np.uint64:
    """Mix 64 bits, with SplitMix64's constants."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def fingerprint(labels: np.ndarray, first_row: int) -> np.uint64:
    """Hash a labelling, such that the hashes of its parts combine by exclusive or."""
    combined = np.uint64(0)
    for i in range(labels.size):
        combined ^= _scrambled(
            (np.uint64(first_row + i) << np.uint64(24)) + np.uint64(labels[i] + 1)
        )
    return combined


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


@allocating
def number_rows(bits: np.ndarray) -> np.ndarray:
    """Number rows in the order in which they first occur, by a hash table. Equal ones share one."""
    mask = np.uint64((1 << int(np.log2(bits.shape[0] + 1.0) + 2)) - 1)
    firsts, numbers = np.full(mask + np.uint64(1), -1, np.int32), np.empty(bits.shape[0], np.int64)
    count = 0
    for i in range(bits.shape[0]):
        slot = np.uint64(0)
        for f in range(bits.shape[1]):
            slot = _scrambled(slot ^ np.uint64(bits[i, f]))
        while firsts[slot & mask] >= 0:
            first, is_equal = firsts[slot & mask], True
            for f in range(bits.shape[1]):
                is_equal &= bits[first, f] == bits[i, f]
            if is_equal:
                break
            slot += np.uint64(1)
        if firsts[slot & mask] < 0:
            firsts[slot & mask], numbers[i], count = i, count, count + 1
        else:
            numbers[i] = numbers[firsts[slot & mask]]
    return numbers
