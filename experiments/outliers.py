"""Whether outlier p-values keep to their level, and how well they detect, beside two peers."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import roc_auc_score

from datasets.progress import progress_bar
from experiments.analysis.sweep import csv_text, protocol_notes
from experiments.planning import data
from experiments.planning.targets import Settings, build
from experiments.session import Files, Session
from experiments.tables import markdown
from experiments.tables.outliers import outlier_sections

MOST_FRESH_ROWS = 20_000
OUTLIER_SHARE = 0.01
OUTLIER_DISTANCE = 3.0  # From the mean, in units of the rows' root mean square distance.
FLAG_LEVEL = 0.01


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
    seeds: int,
    training_rows: int,
    levels: list[float],
    algos: list[str],
    peers: dict[str, Settings],
    calibration: list[str],
    unseen_class: list[str],
    wild_rows: list[str],
) -> Files:
    """The last three list the data sets of each kind of trial."""
    kinds = {_fresh_rows: calibration, _unseen_classes: unseen_class, _planted_outliers: wild_rows}
    work = [(cases, entry) for cases, entries in kinds.items() for entry in entries]

    def measure() -> pd.DataFrame:
        rows = []
        with progress_bar() as bar:
            for cases, entry in bar.track(work, description="Trials"):
                dataset = session.specs.dataset(entry)
                ours = {(x := session.specs.algo(algo, entry)).label: x.settings for algo in algos}
                for case in cases(data.load(dataset.settings), training_rows, seeds):
                    for algo, settings in (
                        ours if case.is_outlier is None else ours | peers
                    ).items():
                        for fact, value in _facts(settings, case, levels).items():
                            rows.append((case.task, dataset.name, algo, fact, case.seed, value))
        return pd.DataFrame(rows, columns=["task", "dataset", "algo", "fact", "seed", "value"])

    trials = session.trials(name, measure)
    cells = trials.groupby(["task", "dataset", "algo", "fact"], sort=False).value
    summary = cells.agg(["mean", "min", "max"]).reset_index()
    sections = outlier_sections(title, summary, training_rows, seeds)
    sections[0].notes.extend(said := protocol_notes(session.protocols))
    session.show(sections, said)
    return {
        "trials.csv": csv_text(trials),
        f"{name}.csv": csv_text(summary),
        f"{name}.md": markdown.document(sections),
    }


def _facts(settings: Settings, case: Case, levels: Sequence[float]) -> dict[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model: Any = build(settings, case.k, case.seed).fit(case.training)
    rows = case.training if case.fresh is None else case.fresh
    if not hasattr(model, "outlier_pvalues"):
        # LocalOutlierFactor would take a training row for its own neighbour.
        own = getattr(model, "negative_outlier_factor_", None) if case.fresh is None else None
        return {
            "auc": roc_auc_score(
                case.is_outlier, -(model.score_samples(rows) if own is None else own)
            )
        }
    pvalues = model.outlier_pvalues(rows)
    if case.is_outlier is None:
        return {f"at {level:g}": np.mean(pvalues < level) / level for level in levels}
    flagged = np.mean(pvalues[case.is_outlier] < FLAG_LEVEL)
    return {"auc": roc_auc_score(case.is_outlier, -pvalues), "flagged": flagged}


def _split(X: np.ndarray, size: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    order, size = np.random.default_rng(seed).permutation(len(X)), min(size, len(X) * 3 // 4)
    return X[order[:size]], X[order[size : size + MOST_FRESH_ROWS]]


def _fresh_rows(loaded: data.Loaded, size: int, seeds: int) -> Iterator[Case]:
    for seed in range(seeds):
        yield Case("fresh", *_split(loaded.X, size, seed), None, loaded.raw.n_clusters, seed)


def _unseen_classes(loaded: data.Loaded, size: int, seeds: int) -> Iterator[Case]:
    """Leave each class out in turn. Its number is the seed."""
    for unseen in range(k := loaded.raw.n_clusters):
        training, regular = _split(loaded.X[loaded.raw.y != unseen], size, unseen)
        fresh = np.vstack([regular, loaded.X[loaded.raw.y == unseen]])
        yield Case("unseen", training, fresh, np.arange(len(fresh)) >= len(regular), k - 1, unseen)


def _planted_outliers(loaded: data.Loaded, size: int, seeds: int) -> Iterator[Case]:
    for task in ("scattered", "clump"):
        for seed in range(seeds):
            X, rng = _split(loaded.X, size, seed)[0], np.random.default_rng(seed)
            is_planted = np.arange(len(X)) < OUTLIER_SHARE * len(X)
            noise = rng.normal(size=X[is_planted].shape)
            ways = noise if task == "scattered" else noise[0] + 0.05 * noise
            length = OUTLIER_DISTANCE * np.sqrt(X.shape[1])
            X[is_planted] = length * ways / np.linalg.norm(ways, axis=1, keepdims=True)
            yield Case(task, X, None, is_planted, loaded.raw.n_clusters, seed)
