from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evtkmeans.metrics import clustering_accuracy


@pytest.mark.parametrize(
    ("classes", "clusters", "expected"),
    [
        ([-1, -1, 5, 5], [900, 900, -3, -3], 1.0),
        (["a", "a", "b", "b"], [0, 1, 2, 3], 0.5),
        ([0, 1, 2, 2], ["x", "x", "x", "x"], 0.5),
        ([1, 1, "1", None], [0, 0, 1, 2], 1.0),
        (np.array([np.nan, np.nan, 1.0]), [0, 0, 1], 1.0),
    ],
)
def test_any_labels(classes, clusters, expected):
    assert clustering_accuracy(classes, clusters) == expected


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1))
def test_the_match_is_the_best_one(pairs):
    best = max(np.mean([match[b] == a for a, b in pairs]) for match in permutations(range(4)))
    assert clustering_accuracy(*zip(*pairs, strict=True)) == pytest.approx(best)


@pytest.mark.parametrize(("classes", "clusters"), [([], []), ([1, 2], [1]), ([[1]], [[1]])])
def test_bad_labels_are_named(classes, clusters):
    with pytest.raises(ValueError, match="labels_true"):
        clustering_accuracy(classes, clusters)
