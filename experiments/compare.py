"""The experiment behind most configs: score algorithms on data sets, and tabulate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from experiments.analysis.choices import tuned_names, tuned_pairs
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep, pairs_against
from experiments.commentary import Commentary
from experiments.errors import UsageError
from experiments.multirun import curve_files
from experiments.page import page_of, report_files
from experiments.planning.configs import as_list
from experiments.planning.plan import Column, Wanted
from experiments.session import Files, Session, seeds_of
from experiments.tables.files import score_files
from experiments.tuning import Tuner


def compare(
    session: Session,
    name: str,
    title: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None = None,
    pairs: dict[str, str | list[str]] | None = None,
    notes: Sequence[str] = (),
    skip: dict[str, list[str]] | None = None,
    second_protocol: str | None = None,
    seeds: int | list[int] | None = None,
    against: list[str] | None = None,
    overall_against: list[str] | None = None,
    tune: str | list[str] | None = None,
    aside: Sequence[str] = (),
) -> Files:
    """`pairs` says who is tested against whom, in place of the algorithms' own `paired_with`.

    `against` does so too: every other algorithm is tested against each of these.
    `overall_against` names baselines for the tests across the data sets alone.
    `second_protocol` gives a second table, whose files have that protocol's name.
    `tune` is a metric, or several, by which each algorithm's settings are chosen.
    """
    if seeds is not None:
        session.seeds = seeds_of(seeds)
    if tune and session.specs.protocol.get("fitted"):
        raise UsageError(f"the {session.protocol} protocol is fitted, and so cannot be tuned.")
    protocols = list(dict.fromkeys([session.protocol, *as_list(second_protocol or None)]))
    commentary = Commentary(session.protocol)
    wholes: dict[str, Sweep] = {}

    def analysed(sweep: Sweep) -> Scores:
        sweep = replace(sweep, title=title, notes=list(notes))
        under = session.under(sweep.protocol)
        _choose_tests(under, sweep, pairs, as_list(against), as_list(overall_against))
        if sweep.protocol == second_protocol:
            sweep.name = f"{name}_{sweep.protocol}"
            sweep.title += f", {sweep.protocol}"
        sweep.aside = sweep.aside or [entry for entry in aside if entry in sweep.algos]
        if sweep.pending:
            sweep.title += ", partial"
        wholes[sweep.protocol] = sweep
        return Scores(sweep)

    def tables_of(parts: list[Scores]) -> dict[str, Any]:
        files: dict[str, Any] = {}
        for scores in parts:
            sweep = wholes[scores.sweep.protocol]
            folder = "" if sweep.protocol == session.protocol else f"{sweep.protocol}/"
            files |= {folder + file: text for file, text in sweep.files().items()}
            files |= score_files(scores)
        return files

    def on_column(sweeps: list[Sweep], column: Column) -> None:
        parts = [analysed(sweep) for sweep in sweeps if len(sweep.rows)]
        # The figures take seconds to draw, so they wait for the end.
        files = tables_of(parts) | {"report.html": page_of(parts)} if parts else {}
        session.interim(files, *commentary.on_column(sweeps, column))

    wanted = _unless_skipped(session, protocols, skip or {})
    entries = [*algos, *as_list(against)]
    aside = [entry for entry in aside if entry.split()[0] in entries and entry not in entries]
    entries += aside
    tuner = Tuner(datasets, entries, as_list(tune), wanted)
    sweeps = session.sweeps(
        name,
        protocols,
        datasets,
        entries,
        metrics,
        None,
        on_column,
        tuner,
        wanted=wanted,
    )
    if any(sweep.rows.empty for sweep in sweeps):
        return {}
    parts = [analysed(sweep) for sweep in sweeps]
    commentary.at_the_end(session, parts)
    return tables_of(parts) | report_files(parts, curve_files(session.jobs))


def _choose_tests(
    session: Session,
    sweep: Sweep,
    pairs: dict[str, str | list[str]] | None,
    against: list[str],
    overall_against: list[str],
) -> None:
    """Set who is tested against whom, where the experiment says so."""
    if against:
        sweep.baselines = _baselines(session, sweep, against)
        sweep.pairs = pairs_against(sweep.algos, sweep.baselines)
        return
    if pairs:
        sweep.pairs = tuned_pairs(_named_pairs(session, pairs), sweep.tuning)
    if overall_against:
        sweep.baselines = _names(session, sweep, overall_against)


def _unless_skipped(session: Session, protocols: list[str], skip: dict[str, list[str]]) -> Wanted:
    skipped = set()
    for protocol in protocols:
        specs = session.under(protocol).specs
        for dataset, algos in skip.items():
            name = specs.dataset(dataset).name
            skipped |= {(name, specs.algo(algo, dataset).name) for algo in algos}
    return lambda dataset, algo: (dataset.name, algo.name) not in skipped


def _baselines(session: Session, sweep: Sweep, entries: list[str]) -> list[str]:
    names = _names(session, sweep, entries)
    for name in names:
        if name not in sweep.algos:
            raise UsageError(f"{name} is not among these runs: {', '.join(sweep.algos)}.")
    return names


def _names(session: Session, sweep: Sweep, entries: list[str]) -> list[str]:
    plain = dict.fromkeys(session.specs.algo(entry).name for entry in entries)
    return [name for one in plain for name in tuned_names(one, sweep.tuning)]


def _named_pairs(session: Session, pairs: dict[str, str | list[str]]) -> dict[str, list[str]]:
    return {
        session.specs.algo(algo).name: [session.specs.algo(one).name for one in as_list(others)]
        for algo, others in pairs.items()
    }
