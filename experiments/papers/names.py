"""Give the names in a paper's file the form of ours, and report those that match nothing."""

import difflib
import functools
import sys
from collections.abc import Iterable

from evtkmeans._internal_api import folded, printable, quoted
from experiments.analysis.naming import listed
from experiments.analysis.published import Paper
from experiments.analysis.sweep import TUNED_BY
from experiments.errors import UsageError, blaming
from experiments.papers.file import Entry
from experiments.planning import contracts, data
from experiments.planning.configs import composed, config_folders
from experiments.planning.plan import Plan
from experiments.planning.specs import Specs

KINDS = {"dataset": "data set", "algo": "algorithm", "metric": "metric"}


class Names:
    """Turns what a paper's file calls a thing into its name in `runs.csv`."""

    def __init__(self, chosen_metrics: Iterable[str]) -> None:
        self.unmatched: list[str] = []
        self.configs = {group: _configs_in(group) for group in KINDS}
        # A metric's name need not be that of its file.
        self.configs["metric"] |= {folded(name): name for name in chosen_metrics}
        self.ours = functools.cache(self._ours)

    def in_entry(self, entry: Entry) -> Entry:
        return entry._replace(
            dataset=self.ours("dataset", entry.dataset),
            algo=self.ours("algo", entry.algo),
            metric=self.ours("metric", entry.metric),
        )

    def _ours(self, group: str, text: str) -> str:
        first, _, settings = text.partition(" ")
        config = self.configs[group].get(folded(first))
        if config is None:
            near = difflib.get_close_matches(folded(text), self.configs[group], n=1)
            advice = f" Did you mean {self.configs[group][near[0]]}?" if near else ""
            return self._unmatched(group, text, f"which has no config.{advice}")
        if not settings:
            return config
        try:
            return self._with_settings(group, f"{config} {settings}")
        except UsageError as error:
            return self._unmatched(group, text, f"which matches nothing: {error}")

    def _with_settings(self, group: str, entry: str) -> str:
        """Settings may stand in any order, or have their usual values."""
        entry, tuned_by, metric = entry.partition(TUNED_BY)
        with blaming(entry):
            spec = getattr(self._plain_specs, group)(entry)
            is_data = group == "dataset"
            contracts.check_targets(data.of_the_loader(spec.settings) if is_data else spec.settings)
        return spec.name + tuned_by + metric

    @functools.cached_property
    def _plain_specs(self) -> Specs:
        """The command's own changes to a config are no part of a paper's names."""
        return Specs(composed(), {})

    def _unmatched(self, group: str, text: str, why: str) -> str:
        self.unmatched.append(f"names the {KINDS[group]} {quoted(text)}, {why}")
        return text


def _configs_in(group: str) -> dict[str, str]:
    """Return the names of a group's configs, by their folded form."""
    names = [
        path.relative_to(folder / group).with_suffix("").as_posix()
        for folder in config_folders()
        for path in (folder / group).rglob("*.yaml")
    ]
    return {folded(name): name for name in names}


def say_what_is_not_run(paper: Paper, plan: Plan) -> None:
    """Name what a paper has and a plan lacks. A changed setting gives another name."""
    algos = [algo for by_algo in paper.scores.values() for algo in by_algo]
    datasets = {column.dataset.name for column in plan.columns}
    lacking = [dataset for dataset in paper.scores if dataset not in datasets]
    lacking += [algo for algo in algos if algo not in plan.algos]
    lacking += [metric for metric in paper.decimals if metric not in plan.metric_labels]
    if lacking:
        names = listed(map(printable, lacking))
        print(f"{paper.file} also has {names}, which this command does not run.", file=sys.stderr)
