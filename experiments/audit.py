"""`make audit`: try what the authors may have done, and give Table 1's differences their causes."""

import functools
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from experiments.analysis.causes import RECONSTRUCTED, audit_table, settings_as_trials
from experiments.analysis.sweep import Sweep, beside, csv_text, merged
from experiments.analysis.trials import PICKS, Trial
from experiments.block_search import leaves_blocks
from experiments.errors import UsageError, blaming
from experiments.figures.causes import by_cause, by_verdict
from experiments.figures.common import files_of
from experiments.session import Files, Session, seeds_of
from experiments.tables import markdown
from experiments.tables.audit import details, overview


def audit(
    session: Session,
    name: str,
    caption: str,
    source: str,
    trials: dict[str, dict[str, Any]],
    min_blocks: int,
    only: list[str] | None = None,
    second_caption: str = "",
) -> Files:
    """`source` holds the runs of Table 1, which no trial repeats. `only` names trials to make."""
    ours = Sweep.load(Path(source))
    if not ours.datasets.keys() <= ours.class_sizes.keys() or "fair" not in ours.protocols:
        raise UsageError(f"{source} is not a fair Table 1 of this release. Run `make table1`.")
    tables, settings = {"fair": ours}, {}
    if (second := beside(Path(source), RECONSTRUCTED)).exists():
        tables[RECONSTRUCTED] = Sweep.load(second)
        settings = settings_as_trials(tables[RECONSTRUCTED])
    if unknown := set(only or []) - set(known := [*settings, *trials]):
        raise UsageError(f"{', '.join(unknown)} is not among the trials: {', '.join(known)}.")
    planned = {}
    for key in only or [key for key in known if not trials.get(key, {}).get("retired")]:
        with blaming(f"the trial {key}"):
            planned[key] = settings.get(key) or _trial(session, tables, **trials[key])
    sweep = _measure(session, name, tables, list(planned.values()), min_blocks)
    if session.problems:
        return {}
    found = audit_table(tables, sweep, planned)
    sections = overview(found.counts, found.trials)
    session.show(sections)
    frames = {key: x for key, x in found._asdict().items() if key != "table"}
    picture = functools.partial(by_cause, found.table, found.counts, ours)
    files = {**sweep.files(), **files_of(name, picture, caption, ours.protocols, **frames)}
    if fitted := tables.get(RECONSTRUCTED):
        picture = functools.partial(by_verdict, fitted, found.impossible)
        files |= files_of(RECONSTRUCTED, picture, second_caption, fitted.protocols)
    return files | {
        f"{name}.md": markdown.document([*sections, *details(found)]),
        f"{ours.name}.csv": csv_text(found.table),
    }


def _trial(
    session: Session,
    tables: dict[str, Sweep],
    algos: list[str] | dict[str, Any],
    datasets: list[str] | dict[str, str] | None = None,
    change: str = "",
    by_set: dict[str, dict[str, Any]] | None = None,
    seeds: int | list[int] | None = None,
    protocol: str | None = None,
    retired: bool = False,
    **options: Any,
) -> Trial:
    """Resolve a trial's config. See `conf/experiment/audit.yaml` for its keys."""
    if options.get("pick", PICKS[0]) not in PICKS:
        raise UsageError(f"pick must be one of {', '.join(PICKS)}.")
    if (protocol := protocol or session.protocol) not in tables:
        raise UsageError(
            f"the source has no table under the protocol {protocol}. Run `make table1`."
        )
    ours, specs, rows = tables[protocol], session.under(protocol).specs, {}
    sets = _pairs(datasets or [*ours.datasets])
    for dataset, stand_in in sets:
        for algo, instead in _pairs((by_set or {}).get(dataset, algos)):
            if dataset not in ours.datasets or algo not in ours.algos:
                raise UsageError(f"{ours.name} has no row for {algo} on {dataset}.")
            rows[dataset, algo] = [
                (specs.dataset(stand_in).name, specs.algo(f"{entry} {change}", stand_in).name)
                for entry in _entries(algo, instead)
            ]
    chosen = seeds_of(seeds) if seeds else session.seeds
    return Trial(rows=rows, seeds=chosen, protocol=protocol, **options)


def _pairs(names: list[str] | dict[str, Any]) -> list[tuple[str, Any]]:
    return list(names.items()) if isinstance(names, dict) else [(name, name) for name in names]


def _entries(algo: str, instead: str | dict[str, Any]) -> list[str]:
    """Return an entry, or an entry for each point of a grid."""
    if isinstance(instead, str):
        return [instead]
    grid = [[f"{key}={x}" for x in values] for key, values in instead.items() if key != "of"]
    return [" ".join([instead.get("of", algo), *point]) for point in product(*grid)]


def _measure(
    session: Session, name: str, tables: dict[str, Sweep], trials: list[Trial], min_blocks: int
) -> Sweep:
    """Make the runs that the tables lack, in one sweep for each protocol and list of seeds."""
    sweeps, wanted = [], functools.partial(leaves_blocks, least=min_blocks)
    for protocol, seeds in dict.fromkeys((trial.protocol, tuple(trial.seeds)) for trial in trials):
        ours = tables[protocol]
        done = set(zip(ours.rows.dataset, ours.rows.algo, strict=True))
        alike = [trial for trial in trials if (trial.protocol, trial.seeds) == (protocol, [*seeds])]
        cells = [cell for trial in alike for some in trial.rows.values() for cell in some]
        new = [x for x in cells if x not in done or not {*seeds} <= {*ours.rows.seed}]
        sweeps.append(session.under(protocol).cells(name, new, [*ours.metrics], seeds, wanted))
    return replace(merged(sweeps), name=name, title="Trials of what the authors may have done")
