"""The iteration itself, for data in memory and on Dask alike."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from evtkmeans._core.model import Model, Outcome, Rule
from evtkmeans._data.coordinates import Coordinates

# A fit to a sample has converged once a step is this small beside the centres' sampling error, in
# squared terms. Further steps gain little, but a higher share costs accuracy on embeddings.
NOISE_SHARE = 0.03
# It gives up once so many steps have followed its smallest, since it is then wandering.
PATIENCE = 20


class Stopping(NamedTuple):
    """When the iteration ends, and whether it reports its steps."""

    max_iter: int
    tol: float
    verbose: int
    is_sample: bool  # Whether the rows are a sample of those that are to be labelled.


class Totals(NamedTuple):
    """What an assignment leaves: the clusters' sums and counts, and a hash of the labels."""

    sums: np.ndarray
    counts: np.ndarray
    fingerprint: int


class Passes(Protocol):
    """The passes over the rows that the iteration needs. All positions are in `coords`."""

    coords: Coordinates
    rule: Rule
    n_features: int

    @property
    def variance(self) -> float:
        """The rows' variance, summed over the features."""

    def fit_tails(self, centres: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Return each centre's tail, NaN where none can be fitted."""

    def assign(self, centres: np.ndarray, tails: np.ndarray) -> Totals:
        """Assign the rows to the centres that `fit_tails` has just seen."""

    def farthest(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows farthest from their assigned centres, and the squared distances."""

    def finish(self, model: Model, as_predict: bool) -> Outcome:
        """Do as `assign` for the last time. With `as_predict`, round just as `predict` does."""


@dataclass(frozen=True)
class Fit:
    """The result of one start."""

    model: Model
    outcome: Outcome
    n_iter: int
    converged: bool


def total_variance(total: np.ndarray, squares: float, n_rows: float) -> float:
    """Return the variance summed over the features, from the sums of rows and of squares."""
    return max(squares / n_rows - float(np.square(total / n_rows).sum()), 0.0)


def unfitted(n_clusters: int) -> np.ndarray:
    """Return tails from which a solver starts afresh."""
    return np.full((n_clusters, 3), np.nan)


def with_fallback(tails: np.ndarray, data: Passes) -> np.ndarray:
    """Return the tails or, if one is missing, one tail for all, which picks the nearest centre."""
    if not np.isnan(tails).any():
        return tails
    spread = math.sqrt(data.variance) or 1.0
    return np.tile((-2.0 * spread, 0.5 * spread, 0.0), (len(tails), 1))


def iterate(data: Passes, centres: np.ndarray, stopping: Stopping) -> Fit:
    """Alternate tails, assignment and means from `centres`, then assign once more."""
    tails = unfitted(len(centres))
    seen: set[int] = set()  # The labellings so far. The iteration can cycle.
    steps: list[float] = []  # Their sizes beside the sampling error.
    n_iter, converged = 0, False
    while not converged and n_iter < stopping.max_iter:
        n_iter += 1
        tails = data.fit_tails(centres, tails)
        totals = data.assign(centres, with_fallback(tails, data))
        previous = centres
        centres = _means(totals, previous)
        refilled = refill_empty(data, centres, totals.counts)

        shifts = np.square(centres - previous).sum(axis=1)
        shift = float(shifts.sum())
        if stopping.verbose:
            moved = math.sqrt(shift) * data.coords.unit
            print(f"Iteration {n_iter}: the centres moved {moved:.6g}")
        settled = shift <= stopping.tol * data.variance / data.n_features
        if stopping.is_sample and stopping.tol > 0:
            steps.append(_over_sampling_error(shifts, centres, totals.counts, data.variance))
            settled = settled or steps[-1] <= NOISE_SHARE
        converged = (settled and not refilled) or totals.fingerprint in seen
        seen.add(totals.fingerprint)
        if len(steps) > PATIENCE and min(steps) < min(steps[-PATIENCE:]):
            break

    # Rounded as the caller will hold them, so that `predict` sees what this pass sees.
    published = data.coords.leave_centres(centres)
    centres = data.coords.enter_centres(published)
    tails = with_fallback(data.fit_tails(centres, tails), data)
    model = Model(published, data.coords.leave_tails(tails), data.rule, data.coords)
    # A sample's own labels are dropped, so they need not be exactly those of `predict`.
    outcome = data.finish(model, as_predict=not stopping.is_sample)
    return Fit(model, outcome, n_iter, converged)


def _over_sampling_error(
    shifts: np.ndarray, centres: np.ndarray, counts: np.ndarray, variance: float
) -> float:
    """Return the centres' squared shifts over their squared error as means of a sample, on average.

    The mean of `m` rows has a squared error of their variance over `m`.
    """
    shares = counts / counts.sum()
    between = shares @ np.square(centres - shares @ centres).sum(axis=1)
    within = variance - between
    return float(counts @ shifts / len(centres) / within) if within > 0 else math.inf


def _means(totals: Totals, previous: np.ndarray) -> np.ndarray:
    counts = totals.counts[:, None]
    if counts.all():
        return totals.sums / counts
    return np.divide(totals.sums, counts, out=previous.copy(), where=counts > 0)


def refill_empty(data: Passes, centres: np.ndarray, counts: np.ndarray) -> bool:
    """Move the empty clusters' centres to the farthest rows, and tell whether any moved."""
    if counts.all():
        return False
    empty = np.flatnonzero(counts == 0)
    rows, squared = data.farthest(centres, len(empty))
    rows = rows[squared > 1e-24 * data.variance]  # A row that is off its centre by rounding stays.
    centres[empty[: len(rows)]] = rows
    return len(rows) > 0
