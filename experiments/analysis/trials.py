"""Judge a trial of what the authors may have done: what it gains, breaks, and would gain by chance.

Chance is measured on decoys. A decoy takes the place of a figure that differs from ours: it lies on
either side of ours, up to twice as far off, and differs too. The trial is judged on the decoys just
as on the paper, choices included. A row's decoys move together, since its metrics do.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from experiments.analysis import summary

N_DECOYS = 200
LEVEL = 0.05
PICKS = ("best", "closest")


@dataclass(frozen=True)
class Trial:
    """`rows` gives each row of Table 1 the (data set, algorithm) that may stand for it."""

    title: str
    rows: dict[tuple[str, str], list[tuple[str, str]]]
    seeds: list[int]
    single_runs: bool = False  # Whether each run is a candidate, or each cell's mean.
    pick: str = "best"  # Or "closest" to the published row.
    by: str = "acc"  # The metric by which a candidate is the best.
    metrics: list[str] | None = None
    undefined: float | None = None  # What an undefined score is written as.
    factors: Sequence[float] = (1,)  # A candidate's figures may be multiplied by any of these.
    protocol: str = "fair"  # That of its runs, and of the table against which it is judged.
    evidence: str = ""  # What speaks for it, other than the published scores.


def judge(trial: Trial, runs: pd.DataFrame, table: pd.DataFrame) -> tuple[pd.DataFrame, dict]:
    """Return the trial's cells, and its totals. `table` holds the cells of a Table 1."""
    cells, chances = [], np.ones(1)
    measured = dict(iter(runs[runs.seed.isin(trial.seeds)].groupby(["dataset", "algo"])))
    if trial.metrics:
        table = table[table.metric.isin(trial.metrics)]
    for row, ours in table.groupby(["dataset", "algo"], sort=False):
        if found := [(x, measured[x]) for x in trial.rows.get(row, []) if x in measured]:
            names, figures, allowed = _candidates(trial, found, list(ours.metric))
            differs = (ours.verdict != "matches").to_numpy()
            papers = np.vstack([ours.paper, _decoys(ours)])
            chosen, hits = _try(trial, figures, allowed, papers)
            gains = (hits[1:] & differs).sum(axis=1)
            chances = np.convolve(chances, np.bincount(gains) / N_DECOYS)
            cells.append(
                ours[[*summary.CELL, "paper", "mean"]].assign(
                    figure=figures[chosen[0], : len(ours)],
                    candidate=names[chosen[0]],
                    matches=hits[0],
                    gained=hits[0] & differs,
                    broken=~hits[0] & ~differs,
                )
            )
    frame = pd.concat(cells)
    gained, broken = int(frame.gained.sum()), int(frame.broken.sum())
    p = chances[gained:].sum()
    return frame, {
        "cells": len(frame),
        "differed": gained + int((~frame.matches).sum()) - broken,
        "gained": gained,
        "broken": broken,
        "chance": chances @ np.arange(len(chances)),
        "p": p,
        "holds": bool(p < LEVEL and gained > broken),
    }


def _candidates(
    trial: Trial, found: list[tuple[tuple[str, str], pd.DataFrame]], metrics: list[str]
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Return the candidates' names, their figures with `trial.by` at the end, and tolerances."""
    names, figures, allowed = [], [], []
    for (dataset, algo), runs in found:
        if trial.undefined is not None:
            runs = runs.fillna(dict.fromkeys(metrics, trial.undefined))
        if trial.single_runs:
            names += [f"{algo} on {dataset}, seed {seed}" for seed in runs.seed]
            figures += runs[[*metrics, trial.by]].to_numpy().tolist()
            allowed += [[summary.LEAST_TOLERANCE] * len(metrics)] * len(runs)
        else:
            spreads = [summary.spread(runs, metric) for metric in metrics]
            names.append(f"{algo} on {dataset}")
            figures.append([*(one["mean"] for one in spreads), runs[trial.by].mean()])
            allowed.append([one["tolerance"] for one in spreads])
    return (
        [name + f", times {x}" * (x != 1) for x in trial.factors for name in names],
        np.vstack([np.array(figures) * x for x in trial.factors]),
        np.vstack([allowed] * len(trial.factors)),
    )


def _try(
    trial: Trial, figures: np.ndarray, allowed: np.ndarray, papers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each version of a published row, return the one candidate chosen, and what it matches."""
    gaps = np.nan_to_num(np.abs(figures[:, :-1] - papers[:, None]), nan=1.0)
    hits = summary.within(gaps, allowed)
    nearness = hits.sum(axis=2) - gaps.mean(axis=2) / 2
    best = np.full(len(papers), np.nan_to_num(figures[:, -1], nan=-np.inf).argmax())
    chosen = nearness.argmax(axis=1) if trial.pick == "closest" else best
    return chosen, hits[np.arange(len(papers)), chosen]


def _decoys(ours: pd.DataFrame) -> np.ndarray:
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
