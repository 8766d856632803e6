"""The method written the plain way, against which the fast one is tested and timed."""

import numpy as np
from scipy import stats
from scipy.spatial.distance import cdist


def scipy_gpd(excesses):
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    return 0.0, scale, shape


def scipy_gev(maxima):
    c, loc, scale = stats.genextreme.fit(maxima)
    return loc, scale, -c


def gpd_tail(values, outside, fit, alpha):
    ordered = np.sort(values[outside])[::-1]
    threshold = ordered[int(alpha * len(ordered))]
    _, scale, shape = fit(ordered[ordered > threshold] - threshold)
    return threshold, scale, shape


def gev_tail(values, outside, fit, blocks):
    maxima = np.full(blocks.max() + 1, -np.inf)
    np.maximum.at(maxima, blocks[outside], values[outside])
    return fit(maxima[np.isfinite(maxima)])


def assign(X, centres, fit, alpha=None, blocks=None, ties="nearest"):
    """Return the labels and the tails: GPD's if `alpha` is given, GEV's if `blocks` is."""
    distances = cdist(X, centres)
    groups = distances.argmin(axis=1)
    tail, setting = (gpd_tail, alpha) if alpha else (gev_tail, blocks)
    tails = np.array([tail(-d, groups != j, fit, setting) for j, d in enumerate(distances.T)])
    loc, scale, shape = tails.T
    z = (-distances - loc) / scale
    with np.errstate(divide="ignore", invalid="ignore"):
        levels = np.where(1 + shape * z > 1e-12, np.log1p(shape * z) / shape, -shape * np.inf)
    if alpha:
        levels[z <= 0] = -np.inf
    best = levels == levels.max(axis=1, keepdims=True)
    labels = (
        np.where(best, distances, np.inf).argmin(axis=1)
        if ties == "nearest"
        else best.argmax(axis=1)
    )
    return labels, tails


def cluster(X, centres, max_iter=300, tol=1e-4, **method):
    """Return the labels, the tails, the centres and the number of iterations."""
    seen, n_iter = set(), 0
    while n_iter < max_iter:
        n_iter += 1
        labels, _ = assign(X, centres, **method)
        previous = centres
        centres = np.array([X[labels == j].mean(axis=0) for j in range(len(centres))])
        settled = np.square(centres - previous).sum() <= tol * X.var(axis=0).mean()
        if settled or labels.tobytes() in seen:
            break
        seen.add(labels.tobytes())
    return *assign(X, centres, **method), centres, n_iter
