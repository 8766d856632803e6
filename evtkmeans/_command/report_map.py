"""The report's map of the rows, and the clusters' colours."""

import colorsys
import math
from typing import Any, NamedTuple

import numpy as np
from sklearn.decomposition import PCA

from evtkmeans._data.matrices import dense
from evtkmeans._data.sampling import sample_indices
from evtkmeans.plot import _COLOURS

MAP_ROWS = 4000
MAP_ROWS_PER_CLUSTER = 20
MAP_SIZE = np.array([720, 440])
FEW_LABELS = 12  # More are set in smaller type.
GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


class Map(NamedTuple):
    """Places are in the units of `size`, from the top left."""

    size: np.ndarray
    n_rows: int
    radius: float
    font_size: int
    clusters: dict[int, np.ndarray]
    middles: dict[int, np.ndarray]
    labels: dict[int, np.ndarray]
    ringed: np.ndarray
    axes: list[str]


def colour_of(cluster: int) -> str:
    """Return one of a palette that suits colour blindness or, past its end, one that is new."""
    if cluster < len(_COLOURS):
        return _COLOURS[cluster]
    hue = cluster * GOLDEN_RATIO % 1
    lightness = (0.3, 0.42, 0.56)[cluster % 3]
    return "#" + bytes(round(255 * x) for x in colorsys.hls_to_rgb(hue, lightness, 0.75)).hex()


def map_of(
    X: Any, labels: np.ndarray, ringed: np.ndarray, names: list[str], named: list[int]
) -> Map:
    """Place some rows on the page. Each of the `named` clusters has a few, and a label."""
    members = (np.flatnonzero(labels == cluster) for cluster in named)
    each = [own[sample_indices(len(own), MAP_ROWS_PER_CLUSTER, 0)] for own in members]
    shown = np.unique(np.concatenate([sample_indices(len(labels), MAP_ROWS, 0), ringed, *each]))
    labels = labels[shown]
    is_ringed = np.isin(shown, ringed)
    # Far rows would squeeze the others into a dot.
    is_framed = ~is_ringed if (~is_ringed).sum() > 2 else np.ones(len(shown), bool)
    points, axes = _in_two_dimensions(X[shown], labels, is_framed, names)
    low, high = np.quantile(points[is_framed], [0.002, 0.998], axis=0)
    width = np.where(high > low, high - low, 1.0)
    unit = 0.02 + 0.96 * np.clip(0.1 + 0.8 * (points - low) / width, 0.0, 1.0)
    places = (np.column_stack([unit[:, 0], 1.0 - unit[:, 1]]) * MAP_SIZE).round(1)
    clusters = {int(cluster): places[labels == cluster] for cluster in np.unique(labels)}
    middles = {cluster: np.median(clusters[cluster], axis=0).round(1) for cluster in named}
    font_size = 18 if len(named) <= FEW_LABELS else 11
    return Map(
        size=MAP_SIZE,
        n_rows=len(shown),
        radius=4.5 if len(shown) < 300 else 2.2,
        font_size=font_size,
        clusters=clusters,
        middles=middles,
        labels=_set_apart(middles, font_size),
        ringed=places[is_ringed],
        axes=axes,
    )


def _in_two_dimensions(
    points: Any, labels: np.ndarray, is_framed: np.ndarray, names: list[str]
) -> tuple[np.ndarray, list[str]]:
    """Return two coordinates for each row, and what they are."""
    if points.shape[1] == 1 or len(labels) < 3:
        spread = labels + 0.5 * np.random.default_rng(0).random(len(labels))
        return np.column_stack([dense(points[:, [0]]), spread]), [names[0], "the cluster"]
    if points.shape[1] == 2:
        return dense(points), names
    with np.errstate(invalid="ignore"):
        pca = PCA(2, random_state=0).fit(points[is_framed])
    axes = []
    for axis, share in zip(pca.components_, pca.explained_variance_ratio_, strict=True):
        leading = dict.fromkeys(names[column] for column in np.argsort(-np.abs(axis))[:2])
        mix = "a mix led by" if len(leading) > 1 else "a direction in"
        axes.append(
            f"{mix} {' and '.join(leading)}, with {np.nan_to_num(share):.0%} of the variance"
        )
    return pca.transform(points), axes


def _set_apart(middles: dict[int, np.ndarray], font_size: int) -> dict[int, np.ndarray]:
    """Give each label the place nearest to its cluster's middle at which it overlaps no other."""
    box = font_size * np.array([0.75 * len(str(max(middles))) + 0.4, 1.4])
    across, down = (
        np.arange(side / 2, end - side / 2, 3) for side, end in zip(box, MAP_SIZE, strict=True)
    )
    free = np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2)
    places = {}
    for cluster, middle in middles.items():
        places[cluster] = free[np.square(free - middle).sum(axis=1).argmin()].round(1)
        free = free[(np.abs(free - places[cluster]) >= box).any(axis=1)]
    return places
