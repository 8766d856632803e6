"""Score the columns of a plan as they finish, and give those so far as a sweep."""

from dataclasses import dataclass, field

import pandas as pd

from datasets.missing import in_brief
from experiments.analysis.choices import tuned_pairs
from experiments.analysis.summary import paper_datasets
from experiments.analysis.sweep import DECIMALS, Sweep, Tuning, distinct
from experiments.planning import protocols
from experiments.planning.plan import Column, Plan, runs_of
from experiments.planning.specs import Spec, Specs
from experiments.running import environment, provenance, scoring
from experiments.running.runs import Outcome
from experiments.running.store import Store


@dataclass
class Tally:
    """The sweep keeps the plan's order, whichever order the columns finish in."""

    name: str
    specs: Specs
    plan: Plan
    metrics: list[Spec]
    text_width: float | None = None
    tuning: Tuning = field(default_factory=dict)
    search: Sweep | None = None
    scored: dict[Column, list[scoring.Row]] = field(default_factory=dict)
    environments: list[dict] = field(default_factory=list)

    def add(self, column: Column, outcomes: dict[str, Outcome], store: Store, force: bool) -> None:
        self.scored[column] = scoring.scored_rows(column.rows, outcomes, self.metrics, store, force)
        self.environments += [outcomes[run.key].environment for run in runs_of(column.rows)]

    def sweep(self) -> Sweep:
        """Return the rows, with all that their tables need to know."""
        done = [column for column in self.plan.columns if column in self.scored]
        pending = [column.dataset.name for column in self.plan.columns if column not in self.scored]
        algos = self.plan.algos.values()
        targets = provenance.targets_of(self.plan.datasets.values(), [*algos, *self.metrics])
        sweep = Sweep(
            self._rows(done),
            datasets={dataset.name: dataset.label for dataset in self.plan.datasets.values()},
            algos={algo.name: algo.label for algo in algos},
            metrics={metric.name: metric.label for metric in self.metrics},
            pairs=tuned_pairs(self.plan.pairs, self.tuning),
            environments=distinct(filter(None, self.environments)),
            name=self.name,
            lower_is_better=[x.name for x in self.metrics if x.about.get("better") == "lower"],
            protocols=protocols.described(self.specs.protocol),
            starts={algo.name: algo.starts for algo in algos if algo.starts},
            latex_labels={algo.name: algo.latex_label for algo in algos if algo.latex_label},
            command=environment.command_line(),
            commit=environment.commit(),
            overrides=self.specs.overrides(),
            pending=list(dict.fromkeys(pending)),
            redrawn=self.plan.redrawn,
            packages=provenance.packages(targets),
            own_code=provenance.own_code(targets),
            text_width=self.text_width,
            tuning=self.tuning,
            search=self.search,
        )
        for column in done:
            _note_facts(sweep, column)
        return sweep

    def _rows(self, columns: list[Column]) -> pd.DataFrame:
        rows = [row for column in columns for row in self.scored[column]]
        table = scoring.table_of(rows, self.metrics).round(DECIMALS)
        for metric, written_as in self.specs.protocol.get("undefined", {}).items():
            if metric in table:
                table.loc[table[metric].isna() & (table.status == "ok"), metric] = written_as
        return table.assign(protocol=self.specs.protocol["name"])


def _note_facts(sweep: Sweep, column: Column) -> None:
    name = column.dataset.name
    if column.missing:
        sweep.missing[name] = in_brief(column.missing)
    if column.notes:
        sweep.data_notes[name] = sweep.data_notes.get(name, {}) | column.notes
    if column.class_sizes and name in paper_datasets():
        sweep.class_sizes[name] = column.class_sizes
