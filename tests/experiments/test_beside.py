"""Our scores beside the published ones, and what is said about them."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.page import page_of, report_files
from experiments.tables import beside
from experiments.tables.files import score_files
from experiments.tables.findings import overall_findings
from experiments.tables.scores import one_cell
from tests.support import ROOT

TABLE1 = Sweep.load(ROOT / "results/table1/runs.csv")
SAW_THE_LABELS = "The features of cifar10 come from a network that saw the labels."


def part(datasets, algos):
    rows = TABLE1.rows[TABLE1.rows.dataset.isin(datasets) & TABLE1.rows.algo.isin(algos)]
    return replace(TABLE1, rows=rows, algos={algo: TABLE1.algos[algo] for algo in algos})


def mark_of(cell):
    if cell.verdict != "matches":
        return "≠ "
    return "≈ " if abs(cell.difference) > 0.02 else ""


def test_every_published_score_stands_beside_our_mean_with_a_mark_if_they_differ():
    page = (ROOT / "results/table1_beside.md").read_text("utf-8")
    shown = re.findall(r"\| ([≠≈] )?(\S+) \((\S+)\)(?= \|)", page)
    cells = pd.read_csv(ROOT / "results/table1.csv")
    expected = [
        (
            mark_of(cell),
            f"{cell.paper:.4f}".replace("-0.0000", "0.0000"),
        )
        for cell in cells.itertuples()
    ]
    assert sorted((mark, paper) for mark, _, paper in shown) == sorted(expected)
    assert len(shown) == 480
    assert page.index("≈ one that matches only") < page.index("| Algorithm")
    assert "| k-means | 0.554 (0.5490) | 0.010 (0.0065) |" in page


def test_brackets_hold_the_papers_value_and_nothing_else():
    files = score_files(Scores(part(["heart"], ["kmeans++", "gev_kmeans++", TABLE1.aside[1]])))
    with_brackets = {name for name, text in files.items() if re.search(r"\(-?\d*\.\d", text)}
    assert with_brackets == {"table1_beside.md", "table1_beside_table.tex"}
    default = files["table1.md"].partition("## Outside the comparison")[2]
    assert "| GEV k-means++ (block_size=auto) | 0.784 |" in default


def test_the_matches_that_say_little_are_counted():
    cells = [("heart", "kmeans", 0.8156, 0.0), ("sonar", "kmeans", 0.58, 0.05)]
    rows = pd.DataFrame(
        {"dataset": dataset, "algo": algo, "seed": seed, "acc": mean + step * (-1) ** seed}
        for dataset, algo, mean, step in cells
        for seed in range(10)
    ).assign(status="ok", error="", ari=0.01)
    sweep = Sweep(rows, {"heart": "", "sonar": ""}, {"kmeans": ""}, {"acc": "", "ari": ""})
    sweep.paper = TABLE1.paper
    whole = Scores(sweep).verdicts.set_index("algo").loc["all"]
    assert (whole.matches, whole.near_zero, whole.by_spread) == (3, 1, 1)


@pytest.mark.parametrize("dataset", ["cifar10", "usps"])
def test_the_note_on_labels_goes_wherever_the_score_does(dataset):
    scores = Scores(part([dataset], ["gpd_kmeans++"]))
    files = score_files(scores) | report_files([scores])
    texts = [text for name, text in files.items() if name.endswith((".md", ".tex", ".txt"))]
    texts += [page_of([scores]), *(" ".join(view(scores).notes) for view in VIEWS)]
    assert len(texts) == 10
    assert {SAW_THE_LABELS in text for text in texts} == {dataset == "cifar10"}


def test_beside_ones_own_method_a_published_one_keeps_its_spread():
    sweep = part(["heart"], ["kmeans++", "gmm"])
    sweep.rows = sweep.rows.replace({"algo": {"gmm": "mine"}})
    sweep.algos = {"kmeans++": "k-means++", "mine": "Mine"}
    (table,) = beside.column(Scores(sweep)).tables
    assert [row[1].text for row in table.rows] == ["≈0.792 ± 0.091 (0.8207)", "0.773 ± 0.086"]


def test_one_method_against_many_bears_the_letter_and_the_marks_are_turned():
    sweep = part(["usps"], ["kmeans", "dbscan", "gpd_kmeans++"])
    sweep.pairs = {"gpd_kmeans++": ["kmeans", "dbscan"]}
    sweep.metrics = {"acc": "ACC"}
    rows = score_files(Scores(sweep))["table1_table.tex"].splitlines()
    (kmeans,) = (row for row in rows if row.startswith("$k$-means &"))
    assert kmeans.endswith(r"$^{\mathrm{}}_{\mathrm{a}}$ \\")  # It is the worse.
    assert any(row.startswith("GPD $k$-means++ (a) &") for row in rows)


VIEWS = [one_cell, beside.column, beside.summary]


def test_a_report_speaks_of_no_match_and_no_test_that_was_not_made():
    sets = ["sonar", "heart", "vehicle", "fourclass", "poker"]
    sweep = part(sets, ["kmeans", "gmm", "fcm", "gpd_kmeans++"])
    assert "or else matches it" in page_of([Scores(sweep)])
    own = replace(
        sweep,
        rows=sweep.rows.replace({"algo": {"gmm": "mine"}}),
        algos=sweep.algos | {"mine": "Mine"},
    )
    del own.algos["gmm"]
    assert "or else matches it" not in page_of([Scores(own)])
    assert [line for line in overall_findings(Scores(sweep)) if "pairs" in line] == []
    assert "Of 11 pairs" in overall_findings(Scores(TABLE1))[0]
