"""Whether outlier p-values keep to their level, and how well they detect, beside two peers."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import roc_auc_score

from datasets.progress import showing
from experiments.analysis.paths import table_without_folders
from experiments.analysis.sweep import csv_text, protocol_notes
from experiments.output import Files
from experiments.planning import data
from experiments.planning.targets import Settings, build
from experiments.session import Session, seeds_of
from experiments.tables import markdown
from experiments.tables.outliers import outlier_sections

MOST_FRESH_ROWS = 20_000
OUTLIER_SHARE = 0.01
OUTLIER_DISTANCE = 3.0  # From the mean, in units of the rows' root mean square distance.
FLAG_LEVEL = 0.01
CLUMP_SPREAD = 0.05  # Of the directions of a clump's rows, about their common one.


class Case(NamedTuple):
    """Rows to fit, and rows to judge. Without `fresh` rows, the training rows are judged."""

    task: str
    training: np.ndarray
    fresh: np.ndarray | None
    is_outlier: np.ndarray | None
    k: int
    seed: int


def outliers(
    session: Session,
    name: str,
    title: str,
    seeds: int | list[int],
    training_rows: int,
    levels: list[float],
    algos: list[str],
    peers: dict[str, Settings],
    calibration: list[str],
    unseen_class: list[str],
    wild_rows: list[str],
) -> Files:
    """The last three arguments list the data sets for each kind of trial."""
    seeds = seeds_of(seeds)
    work = [(_fresh_rows, entry) for entry in calibration]
    work += [(_unseen_classes, entry) for entry in unseen_class]
    work += [(_planted_outliers, entry) for entry in wild_rows]

    def measure() -> pd.DataFrame:
        rows: list[tuple] = []
        for cases_of, entry in work:
            dataset = session.specs.dataset(entry)
            specs = [session.specs.algo(algo, entry) for algo in algos]
            ours = {spec.label: spec.settings for spec in specs}
            with showing(f"{name}: {dataset.label}"):
                for case in cases_of(data.load(dataset.settings), training_rows, seeds):
                    # The peers have no p-values, so they take part only in detection.
                    models = ours if case.is_outlier is None else ours | peers
                    rows += _rows_of(case, dataset.name, models, levels)
        return pd.DataFrame(rows, columns=["task", "dataset", "algo", "fact", "seed", "value"])

    trials = session.trials(name, measure)
    cells = trials.groupby(["task", "dataset", "algo", "fact"], sort=False).value
    summary = table_without_folders(cells.agg(["mean", "min", "max"]).reset_index())
    sections = outlier_sections(title, summary, training_rows, len(seeds))
    notes = protocol_notes(session.protocols)
    sections[0].notes.extend(notes)
    session.show(sections, notes)
    return {
        "trials.csv": csv_text(trials),
        f"{name}.csv": csv_text(summary),
        f"{name}.md": markdown.document(sections),
    }


def _rows_of(
    case: Case, dataset: str, models: dict[str, Settings], levels: Sequence[float]
) -> Iterator[tuple]:
    """Yield the rows of `trials.csv` for one case."""
    for algo, settings in models.items():
        for fact, value in _facts(settings, case, levels).items():
            yield case.task, dataset, algo, fact, case.seed, value


def _facts(settings: Settings, case: Case, levels: Sequence[float]) -> dict[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model: Any = build(settings, case.k, case.seed).fit(case.training)
    rows = case.training if case.fresh is None else case.fresh
    if not hasattr(model, "outlier_pvalues"):
        if case.fresh is None and hasattr(model, "negative_outlier_factor_"):
            # LocalOutlierFactor's `score_samples` would take a training row for its own neighbour.
            normality = model.negative_outlier_factor_
        else:
            normality = model.score_samples(rows)
        return {"auc": roc_auc_score(case.is_outlier, -normality)}
    pvalues = model.outlier_pvalues(rows)
    if case.is_outlier is None:
        return {f"at {level:g}": np.mean(pvalues < level) / level for level in levels}
    flagged = np.mean(pvalues[case.is_outlier] < FLAG_LEVEL)
    return {"auc": roc_auc_score(case.is_outlier, -pvalues), "flagged": flagged}


def _split(X: np.ndarray, size: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return training rows, which are at most three quarters of all, and fresh rows."""
    order = np.random.default_rng(seed).permutation(len(X))
    size = min(size, len(X) * 3 // 4)
    return X[order[:size]], X[order[size : size + MOST_FRESH_ROWS]]


def _fresh_rows(loaded: data.Loaded, size: int, seeds: list[int]) -> Iterator[Case]:
    for seed in seeds:
        training, fresh = _split(loaded.X, size, seed)
        yield Case("fresh", training, fresh, None, loaded.raw.n_clusters, seed)


def _unseen_classes(loaded: data.Loaded, size: int, seeds: list[int]) -> Iterator[Case]:
    """Leave each class out in turn. Its number is the seed."""
    n_classes = loaded.raw.n_clusters
    for unseen in range(n_classes):
        training, regular = _split(loaded.X[loaded.raw.y != unseen], size, unseen)
        fresh = np.vstack([regular, loaded.X[loaded.raw.y == unseen]])
        is_unseen = np.arange(len(fresh)) >= len(regular)
        yield Case("unseen", training, fresh, is_unseen, n_classes - 1, unseen)


def _planted_outliers(loaded: data.Loaded, size: int, seeds: list[int]) -> Iterator[Case]:
    for task in ("scattered", "clump"):
        for seed in seeds:
            X, _ = _split(loaded.X, size, seed)
            is_planted = np.arange(len(X)) < OUTLIER_SHARE * len(X)
            directions = np.random.default_rng(seed).normal(size=X[is_planted].shape)
            if task == "clump":
                directions = directions[0] + CLUMP_SPREAD * directions
            length = OUTLIER_DISTANCE * np.sqrt(X.shape[1])
            X[is_planted] = length * directions / np.linalg.norm(directions, axis=1, keepdims=True)
            yield Case(task, X, None, is_planted, loaded.raw.n_clusters, seed)
