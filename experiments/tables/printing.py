"""What changes when scores go into a paper: the wording of labels, and who bears a letter."""

import copy
import re
from dataclasses import replace

import pandas as pd

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep

_KEY = re.compile(r"(?<=[( ])([\w.]+)=")  # Of a setting within a label.


def spelt_out(sweep: Sweep) -> Sweep:
    """Write the settings in labels as a paper would: "block_size=2" becomes "block size = 2"."""

    def spelt(label: str) -> str:
        return _KEY.sub(lambda key: key[1].replace("_", " ").replace(".", " ") + " = ", label)

    return replace(
        sweep,
        datasets={name: spelt(label) for name, label in sweep.datasets.items()},
        algos={name: spelt(label) for name, label in sweep.algos.items()},
        metrics={name: spelt(label) for name, label in sweep.metrics.items()},
        latex_labels={name: [own, spelt(rest)] for name, (own, rest) in sweep.latex_labels.items()},
    )


def for_print(scores: Scores) -> Scores:
    printed = copy.copy(scores)
    printed.sweep = spelt_out(scores.sweep)
    printed.paired = _turned_to_few_baselines(scores.paired)
    return printed


def _turned_to_few_baselines(tests: pd.DataFrame) -> pd.DataFrame:
    """Of a pair, the one with more partners bears the letter, so that no cell has a dozen."""
    n_tests = pd.concat([tests.algo, tests.against]).value_counts()
    is_turned = tests.algo.map(n_tests) > tests.against.map(n_tests)
    opposite = tests.outcome.replace({"better": "worse", "worse": "better"})
    turned = tests.assign(algo=tests.against, against=tests.algo, outcome=opposite)
    return tests.mask(is_turned, turned, axis=0)
