"""Check that every committed table, and every quoted figure, follows from the per-seed rows."""

from collections.abc import Iterator
from pathlib import Path

from experiments.block_search import winners_text
from experiments.figures.curves import curve_points
from experiments.figures.fits import setting_points
from experiments.figures.published import published_points
from experiments.report import report_text
from experiments.specs import composed, plain
from experiments.sweep import Sweep, csv_text
from experiments.tables.files import score_files
from experiments.tables.timing import timing_files
from scripts import quotes

SCORE_TABLES = ("table1", "beyond", "baseline_checks", "quick")
CURVES = {"figure4": curve_points, "figure5": setting_points, "figure6": curve_points}


def inconsistencies(root: Path) -> list[str]:
    problems = [
        f"{path.relative_to(root)} does not follow from the per-seed rows"
        for path, text in _derived(root)
        if not path.exists() or path.read_bytes().decode() != text
    ]
    for page in quotes.pages(root):
        text, name = page.read_bytes().decode(), page.relative_to(root)
        lines = zip(
            text.splitlines(), quotes.refreshed(text, root / "results").splitlines(), strict=False
        )
        if stale := next((new for old, new in lines if old != new), None):
            problems.append(f"{name} misquotes the results; `make docs` would write: {stale}")
        problems += [f"{name} quotes {score} without a source" for score in quotes.unsourced(text)]
    return problems


def _derived(root: Path) -> Iterator[tuple[Path, str]]:
    results = root / "results"

    def sweep(name: str) -> Sweep:
        return Sweep.load(results / "runs" / f"{name}.csv")

    for files in (
        *(score_files(sweep(name)) for name in SCORE_TABLES),
        timing_files(sweep("table2")),
    ):
        yield from ((results / name, text) for name, text in files.items())
    for name, points in CURVES.items():
        panels = plain(composed([f"experiment={name}"]).experiment.panels)
        yield results / "figures" / f"{name}.csv", csv_text(points(sweep(name), panels))
    yield results / "figures" / "figure_published.csv", csv_text(published_points(sweep("table1")))
    yield root / "conf" / "block_sizes.yaml", winners_text(sweep("block_search"))
    yield results / "report.html", report_text(results)
