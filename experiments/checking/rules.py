"""When a cell has drifted. Each table here has a row for each run and a column for each score."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from experiments.analysis.published import scale_of

# Another processor rounds differently, which now and then sends a run to another local optimum.
# A change to an algorithm moves most runs.
RUN_ALLOWANCE = 0.002
MOVED_SHARE = 0.2
# A mean may move by this much, or by two standard errors of a difference of two ten-seed means.
MEAN_ALLOWANCE = 0.02
SHARE_OF_THE_SPREAD = 2 * math.sqrt(2 / 10)
# For a cell whose spread between networks or machines is unknown. Between sound LeNets that were
# trained in float32, DBSCAN's scores differ by nearly this much.
RANGE_ALLOWANCE = 0.2
# A network's own scores vary far less, so it is these that tell when its training is broken.
ERROR_ALLOWANCE = 0.002
ERROR_SHARE = 0.1
SILHOUETTE_ALLOWANCE = 0.05


@dataclass(frozen=True)
class Drift:
    score: str
    was: float
    now: float
    allowed: str


@dataclass(frozen=True)
class Verdict:
    n_runs: int
    n_moved: int = 0
    drift: Drift | None = None
    needs_more_runs: bool = False


def run_by_run(recorded: pd.DataFrame, measured: pd.DataFrame) -> Verdict:
    """Judge runs on the same data. `measured` may have only some of the recorded runs."""
    was = recorded.loc[measured.index]
    allowances = RUN_ALLOWANCE * was.map(scale_of)
    moves = (measured - was).abs() / allowances
    moves = moves.fillna(0).mask(measured.isna() != was.isna(), math.inf)
    n_moved = int((moves > 1).any(axis=1).sum())
    is_whole = len(measured) == len(recorded)

    drift = _drift_of_a_mean(recorded, measured) if is_whole else None
    if drift is None and n_moved > MOVED_SHARE * len(recorded):
        score = moves.max().idxmax()
        run = moves[score].idxmax()
        seed = run[-1] if isinstance(run, tuple) else run
        allowed = f"± {allowances.loc[run, score]:.3g}"
        drift = Drift(f"{score}, seed {seed}", was[score][run], measured[score][run], allowed)
    is_unsure = n_moved > 0 and not drift and not is_whole
    return Verdict(len(measured), n_moved, drift, needs_more_runs=is_unsure)


def _drift_of_a_mean(recorded: pd.DataFrame, measured: pd.DataFrame) -> Drift | None:
    for score, values in recorded.items():
        was, now = values.mean(), measured[score].mean()
        spread = values[values.abs() < math.inf].std()
        allowance = np.nanmax([MEAN_ALLOWANCE * scale_of(was), SHARE_OF_THE_SPREAD * spread])
        if now != was and abs(now - was) > allowance:
            return Drift(f"{score}, mean", was, now, f"± {allowance:.3g}")
    return None


def within_range(
    recorded: pd.DataFrame,
    measured: pd.DataFrame,
    is_whole: bool,
    allowance: float = RANGE_ALLOWANCE,
) -> Verdict:
    """Judge runs that cannot agree one by one, as those on another network cannot."""
    for score, values in recorded.items():
        scaled = allowance * scale_of(values.mean())
        drift = _outside(f"{score}, mean", values, measured[score].mean(), scaled)
        if drift and is_whole:
            return Verdict(len(measured), len(measured), drift)
        if drift:
            return Verdict(len(measured), needs_more_runs=True)
    return Verdict(len(measured))


def drift_of_a_network(recorded: pd.DataFrame, measured: pd.DataFrame) -> Drift | None:
    """Judge the facts of networks, such as their accuracy. Each network has a row."""
    facts = recorded.filter(regex="(accuracy|silhouette)$").columns
    for fact in facts.intersection(measured.columns):
        allowance = SILHOUETTE_ALLOWANCE
        if fact.endswith("accuracy"):
            allowance = ERROR_ALLOWANCE + ERROR_SHARE * (1 - recorded[fact].mean())
        for value in measured[fact]:
            if drift := _outside(fact, recorded[fact], value, allowance):
                return drift
    return None


def _outside(score: str, recorded: pd.Series, now: float, allowance: float) -> Drift | None:
    low, high = recorded.min() - allowance, recorded.max() + allowance
    is_still_undefined = math.isnan(now) and recorded.isna().any()
    if low <= now <= high or is_still_undefined:
        return None
    return Drift(score, recorded.mean(), now, f"{low:.4g} to {high:.4g}")
