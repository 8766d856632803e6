"""`make audit`: try what the authors may have done, and give Table 1's differences their causes."""

import functools
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from experiments.analysis.causes import audit_table
from experiments.analysis.sweep import Sweep, csv_text, merged
from experiments.analysis.trials import PICKS, Trial
from experiments.block_search import leaves_blocks
from experiments.errors import UsageError, blaming
from experiments.figures.causes import picture
from experiments.figures.common import files_of
from experiments.session import Files, Session
from experiments.tables import markdown, terminal
from experiments.tables.audit import details, overview


def audit(
    session: Session,
    name: str,
    caption: str,
    source: str,
    trials: dict[str, dict[str, Any]],
    min_blocks: int,
    only: list[str] | None = None,
) -> Files:
    """`source` holds the runs of Table 1, which no trial repeats. `only` names trials to make."""
    ours = Sweep.load(Path(source))
    if unknown := set(only or []) - trials.keys():
        raise UsageError(f"{', '.join(unknown)} is not among the trials: {', '.join(trials)}.")
    if not ours.datasets.keys() <= ours.class_sizes.keys():
        raise UsageError(f"{source} is not a Table 1 of this release. Run `make table1`.")
    planned = {}
    for key in only or trials:
        with blaming(f"the trial {key}"):
            planned[key] = _trial(session, ours, **trials[key])
    sweep = _measure(session, name, ours, list(planned.values()), min_blocks)
    if session.problems:
        return {}
    found = audit_table(ours, sweep, planned)
    terminal.show(sections := overview(found.counts, found.trials))
    frames = {key: x for key, x in found._asdict().items() if key != "table"}
    return {
        **sweep.files(),
        **files_of(name, picture(found.table, found.counts, ours), caption, **frames),
        f"{name}.md": markdown.document([*sections, *details(found)]),
        f"{ours.name}.csv": csv_text(found.table),
    }


def _trial(
    session: Session,
    ours: Sweep,
    algos: list[str] | dict[str, Any],
    datasets: list[str] | dict[str, str] | None = None,
    change: str = "",
    seeds: list[int] | None = None,
    **options: Any,
) -> Trial:
    """Resolve a trial's config. See `conf/experiment/audit.yaml` for its keys."""
    if options.get("pick", PICKS[0]) not in PICKS:
        raise UsageError(f"pick must be one of {', '.join(PICKS)}.")
    specs, rows = session.specs, {}
    sets = _pairs(datasets or [*ours.datasets])
    for (dataset, stand_in), (algo, instead) in product(sets, _pairs(algos)):
        if dataset not in ours.datasets or algo not in ours.algos:
            raise UsageError(f"{ours.name} has no row for {algo} on {dataset}.")
        rows[dataset, algo] = [
            (specs.dataset(stand_in).name, specs.algo(f"{entry} {change}", stand_in).name)
            for entry in _entries(algo, instead)
        ]
    return Trial(rows=rows, seeds=seeds or session.seeds, **options)


def _pairs(names: list[str] | dict[str, Any]) -> list[tuple[str, Any]]:
    return list(names.items()) if isinstance(names, dict) else [(name, name) for name in names]


def _entries(algo: str, instead: str | dict[str, Any]) -> list[str]:
    """Return an entry, or an entry for each point of a grid."""
    if isinstance(instead, str):
        return [instead]
    grid = [[f"{key}={x}" for x in values] for key, values in instead.items() if key != "of"]
    return [" ".join([instead.get("of", algo), *point]) for point in product(*grid)]


def _measure(
    session: Session, name: str, ours: Sweep, trials: list[Trial], min_blocks: int
) -> Sweep:
    """Make the runs that Table 1 lacks, in one sweep for each list of seeds."""
    sweeps, done = [], set(zip(ours.rows.dataset, ours.rows.algo, strict=True))
    for seeds in dict.fromkeys(tuple(trial.seeds) for trial in trials):
        cells = [x for t in trials if t.seeds == [*seeds] for some in t.rows.values() for x in some]
        new = [x for x in cells if x not in done or not {*seeds} <= {*ours.rows.seed}]
        wanted = functools.partial(leaves_blocks, least=min_blocks)
        sweeps.append(session.cells(name, new, [*ours.metrics], seeds, wanted))
    return replace(merged(sweeps), name=name, title="Trials of what the authors may have done")
