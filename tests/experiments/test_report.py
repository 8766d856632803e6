import shutil
import subprocess

import pandas as pd
import pytest

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.report import page_of
from experiments.tables.files import score_files
from tests.support import ROOT

pytestmark = pytest.mark.full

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
    assert page.locator("h2").all_inner_texts()[:2] == ["What reproduced", "What did not"]
    assert "480 cells" in page.locator("h1 + figure").inner_text()
    assert "reconstructed" in page.locator("h1 + figure + figure").inner_text()
    cell = pd.read_csv(ROOT / "results" / "table1.csv").iloc[0]
    for view, text in [
        ("Published", f"{cell.paper:.4f}"),
        ("Difference", f"{cell.difference:+.3f} {cell.verdict}"),
        ("Measured", f"{cell['mean']:.3f} ± {cell.sd:.3f}"),
    ]:
        page.click(f"label:text('{view}')")
        assert page.locator("#switch td:visible").first.inner_text() == text
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length") == 9
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert all(url.startswith(("file:", "data:")) for url in requests)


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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
@pytest.mark.parametrize("name", ["table1", "table1_reconstructed", "table2", "beyond", "hostile"])
def test_the_latex_compiles_and_fits_the_page(name, hostile, tmp_path):
    path = next((ROOT / "results").rglob(f"{name}.tex"), None)
    if name == "hostile":
        (path := tmp_path / "hostile.tex").write_text(score_files(hostile)["scores.tex"], "utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-800:]
    assert name == "hostile" or b"Overfull" not in done.stdout
