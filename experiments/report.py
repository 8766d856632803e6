"""One self-contained HTML page from the folder of a sweep, or from the committed results."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from evtkmeans._atomic import write_text
from experiments.errors import UsageError
from experiments.findings import findings
from experiments.sweep import Sweep
from experiments.tables.grid import Cell, Section, number
from experiments.tables.scores import Scores
from experiments.tables.timing import timing_sections

if TYPE_CHECKING:
    from experiments.session import Session

# The committed sweeps that have tables, in the order of the page.
TABLES = ["table1", "table2", "beyond", "baseline_checks"]

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)


def report(session: "Session", name: str, source: str) -> None:
    """The experiment: turn the folder `source` into a page."""
    write_report(Path(source), session.path("report.html"))
    print(f"Report: {session.output / 'report.html'}")


def write_report(folder: Path, target: Path) -> None:
    write_text(target, report_text(folder))


def report_text(folder: Path) -> str:
    paths = [folder / "runs.csv", *(folder / "runs" / f"{name}.csv" for name in TABLES)]
    sweeps = [Sweep.load(path) for path in paths if path.exists()]
    if not sweeps:
        raise UsageError(f"{folder} holds no runs.csv and no runs/table1.csv to report on.")
    main, views, sections, said = sweeps[0], {}, [], {}
    for sweep in sweeps:
        if not sweep.metrics:
            sections += timing_sections(sweep)
            continue
        scores = Scores(sweep)
        if sweep is main:
            views, said = _views(scores), findings(scores)
            sections += [scores.verdicts(), scores.differences(), scores.ranks()]
        else:
            sections += [scores.measured(), scores.differences()]
    return _TEMPLATES.get_template("report.html").render(
        title=main.title if len(sweeps) == 1 else "evtkmeans against the paper",
        findings=said,
        views=views,
        sections=[section for section in sections if section.tables],
        figures=_figures(folder),
        environments=sorted({line for sweep in sweeps for line in sweep.environments}),
    )


def _views(scores: Scores) -> dict[str, Section]:
    """Return the tables among which the page switches."""

    def published(cell: Any) -> Cell:
        return Cell(number(cell.paper, ".4f"), tone=cell.verdict)

    def difference(cell: Any) -> Cell:
        return Cell(f"{number(cell.difference, '+.3f')} {cell.verdict}", tone=cell.verdict)

    views = {"Measured": scores.measured()}
    if len(scores.judged):
        notes = scores.verdicts().notes
        views["Published"] = Section("", scores.by_set(scores.judged, published), notes)
        views["Difference"] = Section("", scores.by_set(scores.judged, difference), notes)
    return views


def _figures(folder: Path) -> list[dict[str, str]]:
    """Return the folder's figures, each with the caption that lies beside it."""
    return [
        {
            "caption": path.with_suffix(".txt").read_bytes().decode().strip(),
            "png": base64.b64encode(path.read_bytes()).decode(),
        }
        for path in sorted([*folder.glob("figure*.png"), *folder.glob("figures/*.png")])
        if path.with_suffix(".txt").exists()
    ]
