"""The one rule for *vectors*: many numbers that mean something only together, as an embedding's do.

A vector has at least `LEAST_LENGTH` numbers. They stand in a list or else in a run of numbered
columns, such as `e1`, `e2`, whose values then have to show that they belong together.
"""

from itertools import groupby
from string import digits

import numpy as np

LEAST_LENGTH = 24  # Fewer numbers may be measurements, or the coordinates of a place.
# Of a large coordinate, over the median. Measurements in their own units vary more.
MOST_SIZE = 3.0
SAMPLE_ROWS = 1000


def vectors_among(names: list[str], X: np.ndarray, elements: list[int]) -> dict[str, list[int]]:
    """Return each vector's name and columns. Those among `elements` come from lists."""
    lists: dict[str, list[int]] = {}
    for place in elements:
        lists.setdefault(names[place].rpartition("[")[0], []).append(place)
    vectors = {name: places for name, places in lists.items() if len(places) >= LEAST_LENGTH}
    X = X[:SAMPLE_ROWS]
    others = sorted({*range(len(names))} - {*elements})
    numbered = [place for place in others if names[place][-1].isdigit()]
    for _, run in groupby(numbered, key=lambda place: names[place].rstrip(digits)):
        places = list(run)
        # In a file without a header, a key or a class is numbered like the coordinates.
        for end in (0, -1):
            if places and (X[:, places[end]] % 1 == 0).all() and X[:, places[end]].any():
                places.pop(end)
        if are_coordinates(X[:, places]):
            vectors[f"{names[places[0]]} to {names[places[-1]]}"] = places
    return vectors


def are_coordinates(X: np.ndarray) -> bool:
    """Tell whether there are many columns, of signed fractions of about one size."""
    X = X[np.isfinite(X).all(axis=1)]
    if X.shape[1] < LEAST_LENGTH or not len(X):
        return False
    with np.errstate(all="ignore"):
        median, large = np.quantile(np.abs(X).mean(axis=0), [0.5, 0.9])
    are_signed_fractions = (X < 0).any(axis=0).mean() > 0.5 and (X % 1 > 0).mean() > 0.5
    return bool(are_signed_fractions and large <= MOST_SIZE * median)
