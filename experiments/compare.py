"""The experiment behind most configs: score algorithms on data sets, and tabulate."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from experiments.analysis.choices import by_tuning_metric, tuned_names, tuned_pairs
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep, pairs_against
from experiments.analysis.upgrade import DEFAULT_BLOCKS
from experiments.errors import UsageError
from experiments.multirun import curve_files
from experiments.output import Files
from experiments.page import page_of, report_files
from experiments.planning.configs import as_list, is_shipped
from experiments.planning.plan import Plan
from experiments.planning.specs import Specs
from experiments.session import Session, seeds_of
from experiments.tables.commentary import Commentary
from experiments.tables.files import score_files, summary_of_parts
from experiments.tuning import tuned


def compare(
    session: Session,
    name: str,
    title: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None = None,
    seeds: int | list[int] | None = None,
    networks: int | None = None,  # For each set of learned features, unless the command says.
    also: list[str] | None = None,  # More algorithms, each tested against all of `algos`.
    skip: dict[str, list[str]] | None = None,  # Data sets, and the algorithms that they do not get.
    aside: Sequence[str] = (),  # More entries of these algorithms, for a table of their own.
    second_protocol: str | None = None,  # Gives a second table, whose files have its name.
    tune: str | list[str] | None = None,  # The metrics by which settings are chosen.
    table_for_each_tune: bool = False,
    against: list[str] | None = None,  # Every other algorithm is tested against each of these.
    pairs: dict[str, str | list[str]] | None = None,  # In place of the algorithms' `paired_with`.
    overall_against: list[str] | None = None,  # Baselines of the tests across the data sets alone.
    notes: Sequence[str] = (),
) -> Files:
    """Go from the configs to the files, a column at a time. Ctrl-C leaves the table so far."""
    if seeds is not None:
        session.seeds = seeds_of(seeds)
    if session.networks is None:
        session.networks = networks
    if tune and session.specs.protocol.get("fitted"):
        raise UsageError(f"the {session.protocol} protocol is fitted, and so cannot be tuned.")
    against, also = as_list(against), as_list(also)
    entries = [*algos, *against, *also]
    protocols = [session.protocol]
    if second_protocol and second_protocol != session.protocol:
        protocols.append(second_protocol)
    plans = [
        _plan(session.under(protocol), name, datasets, entries, metrics, aside, skip)
        for protocol in protocols
    ]
    for plan in plans:
        _pair_newcomers(plan, _names(plan.specs, also))
        if not tune:
            _add_default_block_sizes(plan)
    tests = _Tests(against, pairs, also or as_list(overall_against))
    tables = _Tables(name, title, notes, session.protocol, second_protocol, table_for_each_tune)
    commentary = Commentary(session.protocol, session.show)
    try:
        for plan in plans:
            for sweep in session.measure(tuned(session, plan, as_list(tune))):
                if len(sweep.rows):
                    tables.put(tests.applied(sweep, plan.specs))
                    session.write({**tables.files, "report.html": page_of(tables.parts)})
                commentary.tell_new_columns(sweep)
            commentary.tell_tests(tables.parts, plan.protocol)
    finally:
        commentary.tell_matches(tables.parts)
    if not tables.parts:
        return {}
    # The figures take seconds to draw, so they have waited for the end.
    return tables.files | report_files(tables.parts, curve_files(session.jobs))


def _plan(
    session: Session,
    name: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None,
    aside: Sequence[str],
    skip: dict[str, list[str]] | None,
) -> Plan:
    specs = session.specs
    skipped = {
        (specs.dataset(dataset).name, specs.algo(algo, dataset).name)
        for dataset, own in (skip or {}).items()
        for algo in own
    }
    # A command that narrows the algorithms narrows these too.
    added = [entry for entry in aside if entry.split()[0] in algos]
    plan = session.plan(
        name,
        datasets,
        [*algos, *added],
        metrics,
        wanted=lambda dataset, algo: (dataset.name, algo.name) not in skipped,
    )
    if added:
        compared = _names(specs, algos)
        plan.facts["aside"] = [algo for algo in _names(specs, added) if algo not in compared]
    return plan


def _pair_newcomers(plan: Plan, added: list[str]) -> None:
    """Test those of `also` against all others or, without any, a user's with no `paired_with`."""
    own = [
        name
        for name, algo in plan.algos.items()
        if not is_shipped("algo", algo.about["name"]) and "paired_with" not in algo.about
    ]
    newcomers = added or own
    aside = plan.facts.get("aside", [])
    others = [name for name in plan.algos if name not in newcomers and name not in aside]
    if others:
        plan.pairs |= dict.fromkeys(newcomers, others)


def _add_default_block_sizes(plan: Plan) -> None:
    """Ranks take no block size that the labels chose, so they need runs with the default one."""
    listed = plan.algos
    if len(plan.columns) < 2 or len(listed) < 2:
        return
    for column in plan.columns:
        for algo in column.wanted_algos:
            if algo.marks.get("tuned") and "block_size" in algo.settings:
                default = plan.specs.algo(f"{algo.entry} {DEFAULT_BLOCKS}", column.dataset.entry)
                if default.name not in listed:
                    column.algos.append(default)
    if added := [name for name in plan.algos if name not in listed]:
        plan.facts["aside"] = [*plan.facts.get("aside", []), *added]


def _names(specs: Specs, entries: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(specs.algo(entry).name for entry in entries))


@dataclass
class _Tests:
    """Who is tested against whom, where the experiment says so."""

    against: list[str]
    pairs: dict[str, str | list[str]] | None
    overall_against: list[str]

    def applied(self, sweep: Sweep, specs: Specs) -> Sweep:
        def as_tuned(entries: list[str]) -> list[str]:
            names = _names(specs, entries)
            return [own for name in names for own in tuned_names(name, sweep.tuning)]

        if self.against:
            baselines = as_tuned(self.against)
            for name in baselines:
                if name not in sweep.algos:
                    raise UsageError(f"{name} is not among these runs: {', '.join(sweep.algos)}.")
            return replace(sweep, baselines=baselines, pairs=pairs_against(sweep.algos, baselines))
        if self.pairs:
            named = {
                specs.algo(algo).name: _names(specs, as_list(others))
                for algo, others in self.pairs.items()
            }
            sweep = replace(sweep, pairs=tuned_pairs(named, sweep.tuning))
        return replace(sweep, baselines=as_tuned(self.overall_against) or sweep.baselines)


@dataclass
class _Tables:
    """The scores and the text files of each protocol's sweep, as far as it has got."""

    name: str
    title: str
    notes: Sequence[str]
    main_protocol: str
    second_protocol: str | None
    one_for_each_tune: bool
    _parts: dict[str, list[Scores]] = field(default_factory=dict)
    _files: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def parts(self) -> list[Scores]:
        return [scores for own in self._parts.values() for scores in own]

    @property
    def files(self) -> dict[str, str]:
        return {name: text for own in self._files.values() for name, text in own.items()}

    def put(self, sweep: Sweep) -> None:
        """Take a sweep in the place of its protocol's earlier one."""
        protocol = sweep.protocol
        sweep = replace(sweep, title=self.title, notes=list(self.notes))
        if protocol == self.second_protocol:
            sweep.name = f"{self.name}_{protocol}"
            sweep.title += f", {protocol}"
        if sweep.pending:
            sweep.title += ", partial"
        folder = "" if protocol == self.main_protocol else f"{protocol}/"
        files = {folder + name: text for name, text in sweep.files().items()}
        if self.one_for_each_tune and sweep.tuning:
            parts = [Scores(part) for part in by_tuning_metric(sweep)]
            files[f"{sweep.name}.md"] = summary_of_parts(parts)
        else:
            parts = [Scores(sweep)]
        for scores in parts:
            files |= score_files(scores)
        self._parts[protocol], self._files[protocol] = parts, files
