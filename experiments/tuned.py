"""Tune every algorithm by each of several metrics, with a table of scores for each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from experiments.analysis.choices import tuned_names
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.figures.comparison import rank_figure
from experiments.session import Files, Session
from experiments.tables import markdown, overall
from experiments.tables import scores as layout
from experiments.tables.files import score_files
from experiments.tables.grid import Section
from experiments.tuning import Tuner


def tuned(
    session: Session,
    name: str,
    title: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str],
    tune: list[str],
    overall_against: list[str],
    notes: Sequence[str] = (),
) -> Files:
    """`overall_against` names the baselines of the tests across the data sets."""
    tuner = Tuner(datasets, algos, tune)
    sweep = session.sweep(name, datasets, algos, metrics, prepare=tuner)
    if sweep.rows.empty:
        return {}
    baselines = [session.specs.algo(entry).name for entry in overall_against]
    sweep.baselines = [one for name in baselines for one in tuned_names(name, sweep.tuning)]
    sweep.title, sweep.notes = title, list(notes)

    files: dict[str, Any] = sweep.files()
    summary = []
    for metric in map(session.specs.metric, tune):
        part = _tuned_by(sweep, metric.label)
        part.name, part.title = f"{name}_{metric.name}", f"{title} by {metric.label}"
        scores = Scores(part)
        files |= {**score_files(scores), **rank_figure(scores)}
        sections = _summary(scores)
        session.show(sections, [note for section in sections[:1] for note in section.notes])
        summary += sections
    summary[0].notes.extend(notes)
    return files | {f"{name}.md": markdown.document(summary)}


def _tuned_by(sweep: Sweep, metric: str) -> Sweep:
    """Return the algorithms that one metric tuned, and any with no grid, by their plain labels."""
    algos = {
        algo: label.partition(" (tune=")[0]
        for algo, label in sweep.algos.items()
        if sweep.tuning.get(algo, {}).get("metric", metric) == metric
    }
    latex_labels = {
        algo: [latex, rest.partition("(tune=")[0].strip()]
        for algo, (latex, rest) in sweep.latex_labels.items()
    }
    rows = sweep.rows[sweep.rows.algo.isin(algos)]
    return replace(sweep, rows=rows, algos=algos, latex_labels=latex_labels)


def _summary(scores: Scores) -> list[Section]:
    """Return the mean ranks and their test or, if there is one data set, its scores."""
    ranks = layout.ranks(scores)
    if not ranks.tables:
        return [layout.measured(scores)]
    title = f"{scores.sweep.title}: mean ranks"
    notes = [*ranks.notes, *scores.sweep.caveats()]
    return [Section(title, ranks.tables, notes), overall.friedman(scores)]
