"""`make audit`: try what the authors may have done, and give Table 1's differences their causes."""

import functools
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from experiments.analysis.causes import Audit, audit_table, settings_as_hypotheses
from experiments.analysis.hypotheses import PICKS, Hypothesis
from experiments.analysis.sweep import Sweep, merged
from experiments.errors import UsageError, blaming
from experiments.figures.causes import by_cause, by_verdict
from experiments.figures.common import files_of
from experiments.kinds.block_search import rows_for_blocks
from experiments.output import Files
from experiments.planning.specs import Spec
from experiments.session import Session, seeds_of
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
    """Judge the hypotheses that `trials` lists or, of them, those that `only` names.

    `source` holds the runs of the Table 1 to audit, and no hypothesis repeats them. If a fitted
    protocol has a table beside it, each of that protocol's settings is a hypothesis too.
    """
    tables = {name: one.compared() for name, one in session.recorded_tables(Path(source)).items()}
    audited = _audited(tables, source)
    hypotheses = _hypotheses(session, tables, trials, only)
    sweep = _measure(session, name, tables, list(hypotheses.values()), min_blocks)
    if session.problems:
        return {}
    found = audit_table(audited, tables, sweep, hypotheses)
    sections = overview(found.counts, found.totals)
    sections[0].notes.extend(audited.caveats())
    session.show(sections)
    caption, second_caption = (audited.with_caveats(text) for text in (caption, second_caption))
    files = {**sweep.files(), **_figure_of_causes(name, caption, audited, found)}
    for protocol, table in tables.items():
        if table.fitted:
            picture = functools.partial(by_verdict, table, found.impossible)
            files |= files_of(protocol, picture, second_caption, table.protocols)
    return files | {f"{name}.md": markdown.document([*sections, *details(found)])}


def _audited(tables: dict[str, Sweep], source: str) -> Sweep:
    """Return the table whose differences from the paper are to be explained."""
    table = next(iter(tables.values()))
    if table.fitted:
        raise UsageError(
            f"{source} has the protocol {table.protocol}, which was fitted to the paper. "
            "Audit a table whose protocol was not."
        )
    if not table.datasets.keys() <= table.class_sizes.keys() & table.paper.scores.keys():
        raise UsageError(f"{source} is not a Table 1 of this release. Run `make table1`.")
    return table


def _figure_of_causes(name: str, caption: str, audited: Sweep, found: Audit) -> Files:
    return files_of(
        name,
        functools.partial(by_cause, found.table, found.counts, audited),
        caption,
        audited.protocols,
        causes=found.causes,
        counts=found.counts,
        trials=found.totals,
        cells=found.cells,
        impossible=found.impossible,
    )


def _hypotheses(
    session: Session,
    tables: dict[str, Sweep],
    configs: dict[str, dict[str, Any]],
    only: list[str] | None,
) -> dict[str, Hypothesis]:
    """Return the hypotheses that `only` names or, by default, all."""
    settings: dict[str, Hypothesis] = {}
    for table in tables.values():
        if table.fitted:
            settings |= settings_as_hypotheses(table)
    known = [*settings, *configs]
    unknown = [name for name in only or [] if name not in known]
    if unknown:
        raise UsageError(f"{', '.join(unknown)} is not among the hypotheses: {', '.join(known)}.")
    hypotheses = {}
    for name in only or known:
        if name in settings:
            hypotheses[name] = settings[name]
        else:
            with blaming(f"the hypothesis {name}"):
                hypotheses[name] = _hypothesis(session, tables, **configs[name])
    return hypotheses


def _hypothesis(
    session: Session,
    tables: dict[str, Sweep],
    algos: list[str] | dict[str, Any],
    datasets: list[str] | dict[str, str] | None = None,
    by_set: dict[str, dict[str, Any]] | None = None,
    seeds: int | list[int] | None = None,
    protocol: str | None = None,
    **options: Any,
) -> Hypothesis:
    """Resolve a hypothesis's config. See `conf/experiment/audit.yaml` for its keys."""
    if "pick" in options and options["pick"] not in PICKS:
        raise UsageError(f"pick must be one of {', '.join(PICKS)}.")
    protocol = protocol or session.protocol
    if protocol not in tables:
        raise UsageError(
            f"the source has no table under the protocol {protocol}, only under "
            f"{', '.join(tables)}. Measure it with experiment.second_protocol={protocol}, "
            "or name other hypotheses in experiment.only."
        )
    table = tables[protocol]
    specs = session.under(protocol).specs
    rows = {}
    for dataset, stand_in in _with_stand_ins(datasets or list(table.datasets)):
        own_algos = (by_set or {}).get(dataset, algos)
        for algo, instead in _with_stand_ins(own_algos):
            if dataset not in table.datasets or algo not in table.algos:
                raise UsageError(f"{table.name} has no row for {algo} on {dataset}.")
            rows[dataset, algo] = [
                (specs.dataset(stand_in).name, specs.algo(entry, stand_in).name)
                for entry in _entries(algo, instead)
            ]
    own_seeds = seeds_of(seeds) if seeds else session.seeds
    return Hypothesis(rows=rows, seeds=own_seeds, protocol=protocol, is_setting=False, **options)


def _with_stand_ins(names: list[str] | dict[str, Any]) -> list[tuple[str, Any]]:
    """Pair each name with what is run in its place. In a list, each stands for itself."""
    if isinstance(names, dict):
        return list(names.items())
    return [(name, name) for name in names]


def _entries(algo: str, instead: str | dict[str, Any]) -> list[str]:
    """Return an entry, or an entry for each point of a grid."""
    if isinstance(instead, str):
        return [instead]
    axes = [[f"{key}={value}" for value in values] for key, values in instead.items()]
    return [" ".join([algo, *point]) for point in product(*axes)]


def _measure(
    session: Session,
    name: str,
    tables: dict[str, Sweep],
    hypotheses: list[Hypothesis],
    min_blocks: int,
) -> Sweep:
    """Make the runs that the tables lack, in one sweep for each protocol and list of seeds."""
    needed: dict[tuple[str, tuple[int, ...]], list[tuple[str, str]]] = {}
    for hypothesis in hypotheses:
        cells = needed.setdefault((hypothesis.protocol, tuple(hypothesis.seeds)), [])
        for candidates in hypothesis.rows.values():
            cells += candidates

    sweeps = []
    # Protocol by protocol, which is the order in which a replay gives the rows.
    protocols = [protocol for protocol, _ in needed]
    for protocol, seeds in sorted(needed, key=lambda pair: protocols.index(pair[0])):
        cells = needed[protocol, seeds]
        table = tables[protocol]
        if set(seeds) <= set(table.rows.seed):
            done = set(zip(table.rows.dataset, table.rows.algo, strict=True))
            cells = [cell for cell in cells if cell not in done]
        sweeps.append(_sweep(session.under(protocol), name, cells, table, seeds, min_blocks))
    return replace(merged(sweeps), name=name, title="Hypotheses of what the authors may have done")


def _sweep(
    session: Session,
    name: str,
    cells: list[tuple[str, str]],
    table: Sweep,
    seeds: tuple[int, ...],
    min_blocks: int,
) -> Sweep:
    """Run just these pairs of a data set and an algorithm, and score them as the table does."""

    def wanted(dataset: Spec, algo: Spec) -> bool:
        return (dataset.name, algo.name) in cells

    datasets = list(dict.fromkeys(dataset for dataset, _ in cells))
    algos = list(dict.fromkeys(algo for _, algo in cells))
    least = functools.partial(rows_for_blocks, min_blocks=min_blocks)
    metrics = list(table.metrics)
    return session.sweep(name, datasets, algos, metrics, seeds, wanted=wanted, least_rows=least)
