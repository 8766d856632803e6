"""What a command leaves in its output folder, and what it may publish."""

import errno
import itertools
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from experiments import output
from tests.support import ROOT, on_one_core

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

TOY = "_target_: experiments.compare.compare\nname: toy\ntitle: Toy\nalgos: [gmm]\ndatasets: "
SINGLE = "algo=gmm dataset=iris seeds=1"
MULTIRUN = f"-m {SINGLE}"


def listing(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("[!.]*")}


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file() and path.name != ".lock"]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("experiment=compare dataset=iris algos=[kmeans++,gpd_kmeans++] seeds=2", MULTIRUN),
        ("experiment=figure1", SINGLE),
        ("-m dataset=iris,wine seeds=1", SINGLE),
        ("-m dataset=iris,wine seeds=1", MULTIRUN),
    ],
)
def test_a_second_sweep_leaves_nothing_of_the_first_and_all_of_the_users(run, first, second):
    run(*second.split())
    expected = listing("out") | {"mine.csv"}
    shutil.rmtree("out")
    run(*first.split())
    Path("out/mine.csv").write_text("mine")
    assert set(run(*second.split()).rows.algo) == {"gmm"}
    assert listing("out") == expected


def test_an_edited_file_stays_and_so_does_the_source_of_a_report(run):
    run("experiment=compare", "dataset=iris", "algos=[gmm]", "seeds=1")
    Path("out/compare.md").write_text("my notes")
    run("algo=gmm", "seeds=1")
    assert run("experiment=report", "experiment.source=out").rows is not None
    assert {name for name in listing("out") if "compare" in name} == {"compare.md"}


def test_a_file_whose_name_is_needed_is_kept(run):
    Path("out").mkdir()
    Path("out/report.html").write_text("mine")
    assert ".kept" in run("algo=gmm", "dataset=iris", "seeds=1").err
    assert [path.read_text() for path in Path("out").glob("report.html.*.kept")] == ["mine"]


@pytest.mark.parametrize(
    ("overrides", "published"),
    [
        ("seeds=10 force=true datasets=[iris] algo=gmm", True),
        ("experiment.datasets=[wine]", False),
        ("experiment.title=Other", False),
        ("experiment.name=table1", False),
        ("algo=gmm algo.max_iter=1", False),
        ("metric=acc", False),
        ("block_sizes.usps=9", False),
        ("seeds=2", False),
    ],
)
def test_only_the_unaltered_experiment_is_published(run, add, overrides, published):
    add("experiment/toy", TOY + "[iris]")
    done = run("experiment=toy", "publish=results", *overrides.split())
    assert (done.error, "left as it was" in done.err) == ("", not published)
    assert ("toy/toy.csv" in listing("results")) == Path("results").exists() == published


def test_only_the_rows_and_the_files_that_a_config_lists_are_published(run, add):
    add("experiment/toy", TOY + '[iris]\nseeds: 1\nabout: {published: "*.md"}')
    run("experiment=toy", "publish=results")
    assert listing("results/toy") == {"runs.csv", "runs.json", "toy.md"}
    assert {"toy.tex", "toy_scores.pdf"} < listing("out")


def test_a_missing_set_spares_the_others_and_the_published_results(run, add, monkeypatch):
    monkeypatch.delenv("EVTKMEANS_DATA", raising=False)
    add("experiment/toy", TOY + "[fourclass, wine]")
    done = run("experiment=toy", "publish=results")
    assert done.error.startswith("error: fourclass is missing.")
    assert (set(done.rows.dataset), Path("results").exists()) == ({"wine"}, False)


def test_published_results_are_no_output_folder(run):
    run("experiment=figure1", "publish=results")
    assert "published results" in run("output=results/figure1").error
    assert "published results" in run(f"output={ROOT / 'results' / 'absent'}").error


def test_tables_are_laid_out_again_from_the_rows_with_no_new_run(run):
    run("datasets=[iris,wine]", "algos=[gmm,kmeans]", "seeds=2", "output=first")
    done = run("replay=first/runs.csv", "against=gmm", "store=unused")
    assert (done.error, Path("unused").exists()) == ("", False)
    for name in ("runs.csv", "single.csv"):
        assert Path("out", name).read_bytes() == Path("first", name).read_bytes()
    assert Path("out/single_paired.csv").read_text().count("kmeans,acc,gmm") == 2
    assert "no new run" in run("replay=first", "seeds=3").error
    assert "not among these runs" in run("replay=first", "against=fcm").error
    assert "holds no sweep" in run("replay=absent").error


@pytest.mark.parametrize(
    "mistake",
    [
        "dataset=file dataset.path=absent.csv dataset.k=2",
        "-m dataset=file dataset.path=absent.csv,gone.csv dataset.k=2",
        "dataset=iris algo=gmm algo.max_iter=-1",
    ],
)
def test_a_command_that_measured_nothing_changes_nothing(run, mistake):
    run(*SINGLE.split())
    before = contents("out")
    done = run(*mistake.split())
    assert (bool(done.error), "out is left as it was" in done.err) == (True, True)
    assert contents("out") == before


@pytest.mark.parametrize("name", ["1.10", "2026_12_31", "007", "1e3", "true", "a,b", "[old]"])
def test_a_path_stays_as_it_was_typed(run, name):
    assert run(*SINGLE.split(), f"output={name}").error == ""
    assert {path.name for path in Path().iterdir()} - {"conf", "cache"} == {name}
    assert "Nothing has drifted" in run(f"check={name}").out


def test_a_job_that_failed_first_is_shown_beside_those_that_replace_earlier_results(run):
    run(*SINGLE.split())
    done = run(*MULTIRUN.split(), "algo.max_iter=-1,5")
    assert done.rows.status.tolist() == ["failed", "ok"]
    assert {"0/runs.csv", "1/runs.csv"} < listing("out")


def test_a_replay_does_not_clear_away_the_rows_of_another_protocol(run):
    both = "experiment=table1", "experiment.second_protocol=reconstructed"
    run(*both, "dataset=heart", "algo=kmeans", "seeds=1")
    before = contents("out")
    assert "would lose its runs of the reconstructed protocol" in run("replay=out").error
    assert contents("out") == before
    assert run(*both, "replay=out").error == ""


def test_a_multirun_neither_overwrites_nor_leaves_hydras_file(run):
    Path("out").mkdir()
    Path("out/multirun.yaml").write_text("mine")
    assert run(*MULTIRUN.split()).error == ""
    assert Path("out/multirun.yaml").read_text() == "mine"
    run("experiment=figure1", "publish=results")
    before = contents("results")
    assert "published results" in run(*MULTIRUN.split(), "output=results/figure1").err
    assert contents("results") == before


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize("room", [0, 1, 3, 4])
def test_publishing_on_a_full_disk_changes_all_files_or_none(monkeypatch, step, room):
    def with_little_room(path, argument):
        if next(calls) == room:
            raise OSError(errno.ENOSPC, "No space left on device")
        return usual(path, argument)

    names = ["table1.md", "runs.csv", "runs.json", "table1_ranks.csv"]
    output.publish(Path("results"), "table1", dict.fromkeys([*names, "table1_data.csv"], b"old"))
    before = contents("results")
    usual, calls = getattr(Path, step), itertools.count()
    monkeypatch.setattr(Path, step, with_little_room)
    with pytest.raises(OSError, match="No space left"):
        output.publish(Path("results"), "table1", dict.fromkeys(names, b"new"))
    assert contents("results") == before


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="it needs make")
def test_a_narrowed_search_leaves_the_block_sizes_as_they_are():
    shutil.copytree(ROOT / "results/block_search", "results/block_search")
    Path("conf").mkdir()
    for name in ("Makefile", "conf/block_sizes.yaml"):
        shutil.copy(ROOT / name, name)
    Path("run.py").symlink_to(ROOT / "run.py")
    settings = f"BIN={Path(sys.executable).parent}", "ARGS=dataset=heart"
    command = ["make", "--old-file=install-features", "block-sizes", *settings]
    subprocess.run(command, env=on_one_core(), check=True, capture_output=True)
    assert contents("conf") == {"block_sizes.yaml": (ROOT / "conf/block_sizes.yaml").read_bytes()}
