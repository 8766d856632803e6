"""Judge a hypothesis of what the authors did: what it gains, breaks, and would gain by chance.

Chance is measured on decoys. A decoy takes the place of a published score that differs from ours:
it lies on either side of ours, up to twice as far off, and differs too. The hypothesis is judged on
the decoys just as on the paper, choices included. A row's decoys move together, as its metrics do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis import summary
from experiments.analysis.published import Paper

N_DECOYS = 200
LEVEL = 0.05
PICKS = ("best", "closest")

Row = tuple[str, str]  # The names of a data set and an algorithm.


@dataclass(frozen=True)
class Hypothesis:
    """`rows` gives each row of Table 1 those that may stand for it."""

    title: str
    rows: dict[Row, list[Row]]
    seeds: list[int]
    protocol: str  # That of its runs and, unless it is a setting, of the table that it must better.
    is_setting: bool = False  # Of a fitted protocol. It is then judged against the audited table.
    single_runs: bool = False  # Whether each run is a candidate, or each cell's mean.
    pick: str = "best"  # Or "closest" to the published row.
    by: str = "acc"  # The metric by which a candidate is the best.
    metrics: list[str] | None = None
    factors: Sequence[float] = (1,)  # A candidate's scores may be multiplied by any of these.
    evidence: str = ""  # What speaks for it, other than the published scores.


class Candidates(NamedTuple):
    """What may stand for one row of Table 1. The arrays have a row for each candidate."""

    names: list[str]
    scores: np.ndarray  # A column for each metric.
    tolerances: np.ndarray  # Likewise.
    merits: np.ndarray  # The score by which a candidate is the best.


def judge(
    hypothesis: Hypothesis, runs: pd.DataFrame, table: pd.DataFrame, paper: Paper
) -> tuple[pd.DataFrame, dict]:
    """Return the hypothesis's cells, and its totals. `table` holds the cells of a Table 1."""
    runs = runs[runs.seed.isin(hypothesis.seeds)]
    measured = dict(iter(runs.groupby(["dataset", "algo"])))
    if hypothesis.metrics:
        table = table[table.metric.isin(hypothesis.metrics)]
    cells = []
    chances = np.ones(1)  # The probability of gaining 0, 1, 2, ... cells on the decoys.
    for row, ours in table.groupby(["dataset", "algo"], sort=False):
        stand_ins = [
            (one, measured[one]) for one in hypothesis.rows.get(row, []) if one in measured
        ]
        if stand_ins:
            candidates = _candidates(hypothesis, stand_ins, list(ours.metric), paper)
            row_cells, row_chances = _judge_row(hypothesis, candidates, ours)
            cells.append(row_cells)
            chances = np.convolve(chances, row_chances)
    frame = pd.concat(cells)
    return frame, _totals(frame, chances)


def _judge_row(
    hypothesis: Hypothesis, candidates: Candidates, ours: pd.DataFrame
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the cells of one row, and the probability of each number of gains on its decoys."""
    differs = (ours.verdict != "matches").to_numpy()
    versions = np.vstack([ours.paper, _decoys(ours)])  # The first is the paper's own.
    chosen, hits = _choose(hypothesis, candidates, versions)
    matches = hits[0]
    cells = ours[[*summary.CELL, "paper", "mean"]].assign(
        figure=candidates.scores[chosen[0]],
        candidate=candidates.names[chosen[0]],
        matches=matches,
        gained=matches & differs,
        broken=~matches & ~differs,
    )
    gains_on_decoys = (hits[1:] & differs).sum(axis=1)
    return cells, np.bincount(gains_on_decoys) / N_DECOYS


def _totals(cells: pd.DataFrame, chances: np.ndarray) -> dict:
    gained = int(cells.gained.sum())
    broken = int(cells.broken.sum())
    still_differing = int((~cells.matches).sum()) - broken
    p = chances[gained:].sum()
    return {
        "cells": len(cells),
        "differed": gained + still_differing,
        "gained": gained,
        "broken": broken,
        "chance": chances @ np.arange(len(chances)),
        "p": p,
        "holds": bool(p < LEVEL and gained > broken),
    }


def _candidates(
    hypothesis: Hypothesis,
    stand_ins: list[tuple[Row, pd.DataFrame]],
    metrics: list[str],
    paper: Paper,
) -> Candidates:
    least = [paper.least_difference(metric) for metric in metrics]
    names: list[str] = []
    scores: list[list[float]] = []
    tolerances: list[list[float]] = []
    merits: list[float] = []
    for (dataset, algo), runs in stand_ins:
        if hypothesis.single_runs:
            names += [f"{algo} on {dataset}, seed {seed}" for seed in runs.seed]
            scores += runs[metrics].to_numpy().tolist()
            tolerances += [least] * len(runs)
            merits += runs[hypothesis.by].tolist()
        else:
            noises = [summary.noise(runs, metric, paper.seeds) for metric in metrics]
            names.append(f"{algo} on {dataset}")
            scores.append(runs[metrics].mean().tolist())
            tolerances.append(np.maximum(least, noises).tolist())
            merits.append(runs[hypothesis.by].mean())
    unscaled = Candidates(names, np.array(scores), np.array(tolerances), np.array(merits))
    return _multiplied(unscaled, hypothesis.factors)


def _multiplied(candidates: Candidates, factors: Sequence[float]) -> Candidates:
    """Return each candidate once for each factor."""
    names = []
    for factor in factors:
        suffix = "" if factor == 1 else f", times {factor}"
        names += [name + suffix for name in candidates.names]
    return Candidates(
        names,
        np.vstack([candidates.scores * factor for factor in factors]),
        np.vstack([candidates.tolerances] * len(factors)),
        np.concatenate([candidates.merits * factor for factor in factors]),
    )


def _choose(
    hypothesis: Hypothesis, candidates: Candidates, versions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each version of a published row, return the one candidate chosen, and what it matches."""
    # The axes are versions, candidates and metrics.
    gaps = np.nan_to_num(np.abs(candidates.scores - versions[:, None]), nan=1.0)
    hits = summary.within(gaps, candidates.tolerances)
    if hypothesis.pick == "closest":
        nearness = hits.sum(axis=2) - gaps.mean(axis=2) / 2  # The gaps only break ties.
        chosen = nearness.argmax(axis=1)
    else:
        best = np.nan_to_num(candidates.merits, nan=-np.inf).argmax()
        chosen = np.full(len(versions), best)
    return chosen, hits[np.arange(len(versions)), chosen]


def _decoys(ours: pd.DataFrame) -> np.ndarray:
    """Return `N_DECOYS` versions of a published row."""
    columns = []
    for cell in ours.itertuples():
        mean = np.nan_to_num(cell.mean)
        gap = (cell.paper - mean) or 2 * cell.tolerance  # Only an undefined score has no gap.
        places = mean + gap * np.linspace(-2, 2, 20 * N_DECOYS)
        possible = (places <= 1) & (places >= min(0.0, cell.paper, mean))
        places = places[possible & (np.abs(places - mean) > cell.tolerance)]
        if cell.verdict == "matches" or not len(places):
            places = np.array([cell.paper])
        columns.append(places[np.linspace(0, len(places) - 1, N_DECOYS).astype(int)])
    return np.column_stack(columns)
