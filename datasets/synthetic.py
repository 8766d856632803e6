"""Synthetic data. The paper's are Gaussian clouds around uniform centres."""

import numpy as np
from scipy import stats
from sklearn.datasets import make_blobs

from datasets.dataset import Dataset


def make_gaussians(
    n: int, d: int, k: int, sigma: float, box: float = 1.0, noise_features: int = 0, seed: int = 0
) -> Dataset:
    """Draw `n / k` rows from N(0, sigma²) around each of `k` centres in [-box, box]^d.

    `noise_features` more columns come from N(0, 1) and leave the first `d` as they are.
    """
    if not 1 <= k <= n or d < 1:
        raise ValueError(f"synthetic data needs 1 <= k <= n and d >= 1, got {n=}, {k=}, {d=}")
    rng = np.random.default_rng(seed)
    centres = rng.uniform(-box, box, (k, d))
    y = np.arange(n) * k // n
    X = centres[y] + rng.normal(0.0, sigma, (n, d))
    return Dataset(np.hstack([X, rng.standard_normal((n, noise_features))]), y, k)


def make_unequal_blobs(sizes: list[int], d: int, seed: int = 0) -> Dataset:
    """Draw scikit-learn's blobs, with so many rows in each."""
    X, y = make_blobs(list(sizes), d, random_state=seed)
    return Dataset(X, y, len(sizes))


def make_unclustered(
    law: str,
    n: int,
    d: int,
    k: int,
    shape: float | None = None,
    seed: int = 0,
    step: float | None = None,
    yes_share: float | None = None,
) -> Dataset:
    """Draw independent features from a distribution of SciPy's: `norm`, or `t` with a shape.

    `step` rounds them to its multiples. `yes_share` adds a column that is 1 so often, and else 0.
    """
    shapes = [] if shape is None else [shape]
    X = getattr(stats, law).rvs(*shapes, size=(n, d), random_state=seed)
    X = X if step is None else step * np.round(X / step)
    if yes_share is not None:
        X = np.column_stack([X, np.random.default_rng(seed).random(n) < yes_share])
    return Dataset(X, None, k)
