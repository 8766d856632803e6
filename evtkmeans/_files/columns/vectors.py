"""Recognise *vectors*: many numbers that mean something only together, as in an embedding."""

import re
from itertools import groupby

import numpy as np

from evtkmeans._files.formats.lists import LEAST_LENGTH


def vectors_among(names: list[str], X: np.ndarray, elements: list[int]) -> dict[str, list[int]]:
    """Return each vector's name, and the positions of its coordinates among the features.

    Besides a list, that is a long run of numbered columns of signed fractions, such as `e1`, `e2`.
    """
    vectors: dict[str, list[int]] = {}
    for position in elements:
        vectors.setdefault(names[position].rpartition("[")[0], []).append(position)
    numbered = [i for i in sorted({*range(len(names))} - {*elements}) if names[i][-1].isdigit()]
    for _, run in groupby(numbered, key=lambda position: re.sub(r"\d+$", "", names[position])):
        positions = list(run)
        values = X[:1000, positions]
        is_embedding = (values < 0).any(axis=0).mean() > 0.5 and (values % 1 > 0).mean() > 0.5
        if len(positions) >= LEAST_LENGTH and is_embedding:
            vectors[f"{names[positions[0]]} to {names[positions[-1]]}"] = positions
    return vectors
