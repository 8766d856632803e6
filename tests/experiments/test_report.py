import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.figures.common import COLUMN, PAGE
from experiments.figures.comparison import rank_figure
from experiments.page import page_of
from experiments.tables import markdown
from experiments.tables.files import score_files
from experiments.tables.grid import Cell, Section, Table
from experiments.tables.latex import escape
from scripts.layout import derived
from tests.support import ROOT, compile_paper

pytestmark = pytest.mark.full

TABLE1_SETS = Sweep.load(ROOT / "results/table1/runs.csv").datasets
HOSTILE = r"=1+1 <script>document.title='x'</script> \input{x} 50% a_b & [c](d) | $é 漢"


@pytest.fixture
def hostile():
    rows = pd.DataFrame(
        {"dataset": HOSTILE, "algo": "a", "seed": [0, 1], "status": "ok", "acc": 0.5}
    )
    sweep = Sweep(
        rows.assign(error=""), {HOSTILE: HOSTILE}, {"a": HOSTILE}, {"acc": "ACC"}, title=HOSTILE
    )
    sweep.missing = {"b": HOSTILE}
    return Scores(sweep)


@pytest.mark.parametrize("width", [1280, 375])
def test_the_report_works_offline_at_any_width(browser, width):
    page, requests = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((ROOT / "results" / "report.html").as_uri())
    headings = page.locator("h2").all_inner_texts()
    assert headings[:3] == ["The paper's claims", "Summary", "Contents"]
    assert "The threshold alone gains as much." in page.inner_text("#claims")
    assert (len(headings), page.locator("table").count()) == (11, 44)
    assert "CoveringClustering" not in page.content()
    assert "of the 480 published scores" in page.inner_text("#summary")
    links = page.evaluate("[...document.querySelectorAll('nav a')].map(link => link.hash)")
    assert [page.locator(link).count() for link in links] == [1] * 8
    cell = pd.read_csv(ROOT / "results" / "table1.csv").iloc[0]
    beside = f"{cell['mean']:.3f} ({cell.paper:.4f})"
    assert page.locator("#switch td:visible").first.inner_text() == beside
    for view, text in [
        ("Difference", f"{cell.difference:+.3f} {cell.verdict}"),
        ("Measured", f"{cell['mean']:.3f} ± {cell.sd:.3f}"),
        ("Beside the paper", beside),
    ]:
        page.click(f"label:text('{view}')")
        assert page.locator("#switch td:visible").first.inner_text() == text
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert (len(widths), min(widths) > 0) == (12, True)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert all(url.startswith("file:") for url in requests)


def test_a_name_stays_text_in_the_page(browser, hostile, tmp_path):
    (tmp_path / "report.html").write_text(page_of([hostile]), "utf-8")
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "report.html").as_uri())
    assert page.title() == page.inner_text("caption") == page.inner_text("tbody th") == HOSTILE
    assert page.inner_text("td") == "0.500 ± 0.000"
    assert page.locator("script").count() == 0


def test_a_name_stays_text_in_csv_and_markdown(hostile):
    files = score_files(hostile)
    assert files["scores.csv"].splitlines()[1].startswith("'=1+1")
    assert "<script" not in files["scores.md"]
    assert r"[c\](d) \|" in files["scores.md"]


def test_a_page_of_markdown_is_read_back_as_it_was_written():
    rows = [[Cell(HOSTILE), Cell("*a*"), Cell("0.5", bold=True)], [Cell("b"), Cell(""), Cell("–")]]
    table = Table(["Set", "_Name_", "ACC"], rows, n_labels=2)
    sections = [Section(HOSTILE, [table, table], ["A note.", HOSTILE]), Section("More", [table])]
    assert markdown.sections_in(markdown.document(sections)) == sections


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
@pytest.mark.parametrize("name", ["table1", "table1_reconstructed", "table2", "beyond", "hostile"])
def test_the_latex_compiles_and_fits_the_page(name, hostile, tmp_path):
    path = next((ROOT / "results").rglob(f"{name}.tex"), None)
    if name == "hostile":
        path = tmp_path / "hostile.tex"
        path.write_text(score_files(hostile)["scores.tex"], "utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-800:]
    assert name == "hostile" or b"Overfull" not in done.stdout


@pytest.mark.parametrize(
    "name", ["table1", "table2", "ablation", "beyond", "embeddings", "shapes", "toy_sets", "tuned"]
)
def test_each_table_for_a_paper_fits_its_page(name, tmp_path):
    tables = [text for file, text in derived(ROOT, name).items() if file.endswith("_table.tex")]
    assert tables
    for table in tables:
        compile_paper(table, tmp_path)


def test_a_table_with_awkward_names_or_many_rows_fits_too(hostile, tmp_path):
    rows = pd.concat([hostile.sweep.rows.assign(algo=f"a{index}") for index in range(70)])
    many = replace(hostile.sweep, rows=rows, algos={algo: "W" * 60 + algo for algo in rows.algo})
    for scores in (hostile, Scores(many)):
        compile_paper(score_files(scores)["scores_table.tex"], tmp_path)


def test_a_table_has_the_best_in_bold_the_marks_and_the_latex_labels():
    text = (ROOT / "results/table1/table1_table.tex").read_text("utf-8")
    row = next(line for line in text.splitlines() if line.startswith("GPD $k$-means++"))
    cells = [cell.strip() for cell in row.split("&")[1:]]
    by_set = dict(zip(TABLE1_SETS, zip(cells[::2], cells[1::2], strict=True), strict=True))
    assert by_set["usps"] == (r"\textbf{0.684}", r"$^{\mathrm{b}}_{\mathrm{}}$")
    assert by_set["cod_rna"] == ("0.516", r"$^{\mathrm{}}_{\mathrm{b}}$")
    assert "$k$-means++ (b)" in text
    assert r"\label{tab:table1}" in text


def test_a_comparison_of_ones_own_opens_with_that_and_has_a_plot(run, add_paper):
    add_paper("dataset,algo,acc\niris,kmeans,0.8")
    run("paper=theirs", "dataset=iris", "algo=gmm", "against=kmeans", "seeds=2")
    page = Path("out/report.html").read_text("utf-8")
    assert re.search("<h2>(.*?)<", page)[1] == "Set by set"
    assert "Which published scores match?" not in page
    assert page.count('<img src="data:image/png') == 1


@pytest.mark.parametrize("name", ["figure1", "figure4", "figure_published", "table1"])
def test_a_figure_has_no_type_3_font_and_is_as_wide_as_a_column_or_the_page(name):
    figures = [draw() for file, draw in derived(ROOT, name).items() if file.endswith(".pdf")]
    assert figures
    for contents in figures:
        assert b"/Type3" not in contents
        width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", contents)[1]) / 72
        assert width in (pytest.approx(COLUMN), pytest.approx(PAGE))


@pytest.mark.usefixtures("blank_pictures")
def test_table_1_can_be_laid_out_for_a_journal_of_one_column(run, tmp_path):
    assert not run(f"replay={ROOT / 'results/table1'}", "text_width=345").error
    compile_paper(r"\input{out/table1_table}\input{out/table1_beside_table}", tmp_path, "{article}")
    assert "table*" not in (tmp_path / "out/table1_table.tex").read_text("utf-8")
    assert "in points" in run("text_width=4.8").error


def test_latex_sets_accents_and_greek_and_warns_of_what_it_cannot_set(capsys, tmp_path):
    text = escape("Łukasiewicz, Dvořák, Erdős, Gauß, λΣ")
    names = r"{\L}ukasiewicz, Dvo\v{r}\'ak, Erd\H{o}s, Gau{\ss}"
    assert text == names + r", \ensuremath{\lambda}\ensuremath{\Sigma}"
    assert not capsys.readouterr().err
    assert escape("龘") == "(U+9F98)"
    assert "lack '龘'" in capsys.readouterr().err
    compile_paper(
        " ".join(map(escape, map(chr, [*range(0x20, 0x500), *range(0x2000, 0x2300)]))), tmp_path
    )


def test_the_ranks_by_three_metrics_fit_one_column(tmp_path):
    sweep = Sweep.load(ROOT / "results/table1/runs.csv")
    del sweep.metrics["silhouette"]
    picture = rank_figure(Scores(sweep))["table1_critical_difference.pdf"]
    (tmp_path / "ranks.pdf").write_bytes(picture())
    compile_paper(r"\begin{figure}\includegraphics{ranks}\caption{Ranks.}\end{figure}", tmp_path)
