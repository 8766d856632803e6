"""`paper=NAME` holds any runs against any published scores. All scores here are invented."""

import re
from pathlib import Path

import pandas as pd
import pytest

from experiments.errors import UsageError
from experiments.papers.config import load_paper
from experiments.planning.configs import composed, with_own_configs
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("blank_pictures")

SCORES = "dataset,algo,acc,nmi\niris,kmeans,0.80,0.65\niris,gmm,0.10,\n"
FEW = "dataset=iris", "algos=[kmeans,gmm]", "seeds=3", "metric=[acc,nmi]"


@pytest.fixture
def load(add_paper, run):  # `run` restores the import path.
    def load(scores, config="seeds: 10"):
        add_paper(scores, config)
        with with_own_configs("conf"):
            return load_paper(composed(["paper=theirs"]), "theirs")

    return load


def verdicts():
    return pd.read_csv("out/single.csv", keep_default_na=False).verdict.tolist()


def test_our_paper_is_a_config_like_any_other(capsys):
    paper = load_paper(composed(), "zheng2022")
    assert sum(len(row) for own in paper.scores.values() for row in own.values()) == 480
    assert (set(paper.decimals.values()), capsys.readouterr().err) == ({4}, "")


def test_no_code_of_the_verdicts_the_tables_or_the_report_names_our_paper():
    folders = ("analysis", "tables", "templates", "papers")
    files = [file for folder in folders for file in (ROOT / "experiments" / folder).glob("*.*")]
    files += [ROOT / "experiments" / name for name in ("page.py", "kinds/report.py")]
    pattern = re.compile(r"(?i)zheng|2202|\bevt\b|gpd|gev")
    naming = [file.name for file in files if pattern.search(file.read_text("utf-8"))]
    assert naming == ["upgrade.py"]  # Earlier releases had only that paper.


@pytest.mark.parametrize(
    "scores",
    [
        SCORES,
        "Dataset;Algo;ACC;NMI\r\nIris;kmeans;0,80;0,65\r\nIris;GMM;0,10;–\r\n",
        "\ufeffalgo, dataset, nmi, acc\nkmeans, iris, .65, 80%\n\ngmm, iris, n/a, 10%\n",
        "dataset,algo,acc,nmi,source\niris,kmeans,0.80,0.65,their Table 3\niris,gmm,0.10,,\n",
        "dataset,algo,acc,nmi\niris,kmeans,0.80 ± 0.03,65±2%\niris,gmm,0.10 +/- 0.01,\n",
        "dataset,algo,acc,nmi,\niris,kmeans n_init=1,0.80*,0.65,\niris,gmm,0.10,,\n",
    ],
)
def test_a_file_is_read_as_people_write_it(load, scores):
    expected = {"iris": {"kmeans": {"acc": 0.8, "nmi": 0.65}, "gmm": {"acc": 0.1}}}
    assert load(scores).scores == expected


@pytest.mark.parametrize(
    ("scores", "cause"),
    [
        (SCORES + "wine,gmm,0.8x,", r"row 3 \(line 4\) has '0.8x' for acc"),
        (SCORES + "wine,gmm,,-45.9", r"row 3 \(line 4\) .* write -45.9%"),
        (SCORES + "wine,gmm,(0.8),", r"row 3 \(line 4\) has '\(0.8\)' for acc"),
        (SCORES + "wine,gmm,inf,", r"row 3 \(line 4\) has 'inf' for acc"),
        (SCORES + "wine,gmm,81.2,", r"row 3 \(line 4\) .* write 81.2%"),
        (SCORES + ",gmm,0.8,", r"row 3 \(line 4\) has '0.8' with no data set"),
        (SCORES + "Iris,gmm,0.2,", r"row 3 \(line 4\) gives acc of gmm on iris again, after row 2"),
        (SCORES + "wine,gmm,0.1,0.2,0.3,0.4", "line 4"),
        ("dataset,method,acc\niris,gmm,0.8", "no column 'algo'"),
        ("dataset,algo,acc\niris,kmeans++,0,83\niris,gmm,0,97", "Line 1 was taken for a title"),
        ("dataset,algo,acc,ACC\niris,gmm,0.8,0.9", "two columns for acc"),
        ("dataset,algo\niris,gmm", "no numbers"),
        ("", "empty"),
    ],
)
def test_a_bad_file_gets_one_line_that_names_the_row(load, scores, cause):
    with pytest.raises(UsageError, match=f"theirs.csv: .*{cause}") as caught:
        load(scores)
    assert not re.search("\n|--", str(caught.value))


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("", "it needs the key seeds"),
        ("seeds: 0", "seeds must be a count"),
        ("seeds: 10\ntolerance: small", "tolerance must be a number"),
        ("seeds: 10\ntolerence: 0.1", "tolerence is none of its keys"),
        ("seeds: 10\ntimes: absent.csv", "there is no file .*absent.csv"),
    ],
)
def test_a_bad_config_is_refused(load, config, cause):
    with pytest.raises(UsageError, match=cause):
        load(SCORES, config)


def test_names_take_our_form_and_those_that_match_nothing_are_reported(load, capsys):
    rows = [
        "synthetic k=3 n=50,kmeens,0.5,1",
        "irs,gmm colour=red,0.5,1",
        "digits k=20,gmm tune=acc,0.5,1",
    ]
    paper = load("\n".join(["dataset,algo,acc,sse", *rows]), "seeds: 1\nproposed: [theirs]")
    assert list(paper.scores) == ["synthetic n=50 k=3", "irs", "digits k=20"]
    reported = capsys.readouterr().err
    assert re.findall("'(.*?)'", reported) == ["kmeens", "irs", "gmm colour=red", "sse", "theirs"]
    assert "Did you mean kmeans?" in reported


@pytest.mark.full
def test_every_output_speaks_of_the_chosen_paper_alone(run, add_paper):
    add_paper(SCORES + "wine,gmm,0.5,\n", "seeds: 5\ntolerance: 0.1\nproposed: [gmm]")
    done = run(*FEW, "paper=theirs")
    assert verdicts() == ["matches", "matches", "above", ""]
    assert "theirs.csv also has wine, which this command does not run." in done.err
    counts = pd.read_csv("out/single_verdicts.csv").set_index("algo")
    assert counts.cells.to_dict() == {"kmeans": 2, "gmm": 1, "proposed methods": 1, "all": 3}
    for name in ("single_beside.md", "single_beside_table.tex", "report.html"):
        text = Path("out", name).read_text("utf-8")
        assert "from Nobody, and each is the mean of 5 runs" in text
        assert "at most 0.1," in text
        assert not re.search("Zheng|EVT", re.sub('src=".*?"', "", text))


@pytest.mark.full
def test_a_folder_keeps_its_paper_unless_a_command_chooses_another(run, add_paper):
    add_paper(SCORES, "seeds: 10\ntolerance: 0.1")
    run(*FEW, "paper=theirs")
    judged = verdicts()
    Path("conf/paper/theirs.yaml").unlink()
    assert (run("replay=out").error, verdicts()) == ("", judged)
    assert run("check=out").error == ""
    assert (run("replay=out", "paper=null").error, verdicts()) == ("", [""] * 4)
    assert not list(Path("out").glob("*beside*"))
    add_paper(SCORES, "seeds: 10\ntolerance: 1")
    run("replay=out", "paper=theirs")
    assert verdicts() == ["matches", "matches", "matches", ""]


@pytest.mark.full
def test_a_folder_keeps_a_tolerance_that_its_command_changed(run):
    run("dataset=heart", "algo=dbscan", "metric=acc", "paper.tolerance=0.1")
    assert (run("replay=out").error, verdicts()) == ("", ["matches"])


@pytest.mark.full
def test_an_experiment_may_choose_a_paper_with_a_tolerance_for_each_metric(run, add, add_paper):
    add_paper(
        "dataset,algo,acc,nmi\niris,kmeans,0.4,0.4\niris,gmm,0.1,",
        "seeds: 9\ntolerance: {NMI: 0.5}",
    )
    add("experiment/mine", "defaults: [single, {override /paper@_global_.paper: theirs}]")
    assert (run(*FEW, "experiment=mine").error, verdicts()) == (
        "",
        ["above", "matches", "above", ""],
    )
    page = Path("out/single_beside.md").read_text("utf-8")
    assert "at most 0.02 for ACC and 0.5 for NMI," in page
    assert re.search(r"\| GMM \| ≠ \S+ \(0.1\) \| 0.\d{3} \|", page)
    assert "one table has one paper" in run("-m", "paper=theirs,zheng2022").error


@pytest.mark.full
def test_with_no_paper_our_table_has_no_verdict(run):
    done = run("dataset=heart", "algo=kmeans", "seeds=2", "metric=acc", "paper=null")
    assert (done.error, verdicts(), "Paper" in done.out) == ("", [""], False)
