"""Hash labellings and rows."""

import numpy as np

from evtkmeans._kernels.compiler import inlined, kernel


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
        row_bits = np.uint64(first_row + i) << np.uint64(24)
        combined ^= _scrambled(row_bits + np.uint64(labels[i] + 1))
    return combined


@inlined
def _are_equal(words: np.ndarray, starts: np.ndarray, a: int, b: int) -> bool:
    length = starts[a + 1] - starts[a]
    if length != starts[b + 1] - starts[b]:
        return False
    for offset in range(length):  # noqa: SIM110  Numba compiles no generator.
        if words[starts[a] + offset] != words[starts[b] + offset]:
            return False
    return True


@kernel
def number_rows(
    words: np.ndarray, starts: np.ndarray, table: np.ndarray, numbers: np.ndarray
) -> None:
    """Number rows in the order in which they first occur. Equal ones share a number.

    Row `i` is `words[starts[i] : starts[i + 1]]`. The hash `table` gets the first row of each kind.
    It must hold -1, and its size be a power of two above the number of rows.
    """
    mask = np.uint64(table.size - 1)
    count = 0
    for i in range(numbers.size):
        slot = np.uint64(0)
        for place in range(starts[i], starts[i + 1]):
            slot = _scrambled(slot ^ np.uint64(words[place]))
        slot &= mask
        while table[slot] >= 0 and not _are_equal(words, starts, np.int64(table[slot]), i):
            slot = (slot + np.uint64(1)) & mask
        if table[slot] >= 0:
            numbers[i] = numbers[table[slot]]
        else:
            table[slot] = i
            numbers[i] = count
            count += 1
