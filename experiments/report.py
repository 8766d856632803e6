"""One self-contained HTML page from the folder of a sweep, or from the committed results."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.analysis.times import timing_frame
from experiments.errors import UsageError
from experiments.session import Files, Session
from experiments.tables import scores as layout
from experiments.tables.audit import overview
from experiments.tables.findings import findings
from experiments.tables.grid import Cell, Section, number
from experiments.tables.timing import timing_sections

# The committed sweeps that have tables, in the order of the page.
TABLES = [
    "table1",
    "table1/reconstructed",
    "table2",
    "beyond",
    "beyond_covering",
    "embeddings",
    "baseline_checks",
]

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)


def report(session: Session, name: str, source: str) -> Files:
    """The experiment: turn the folder `source` into a page."""
    folder = Path(source)
    paths = [folder / "runs.csv", folder / "reconstructed" / "runs.csv"]
    paths += [folder / at.format(name) for name in TABLES for at in ("{}/runs.csv", "runs/{}.csv")]
    sweeps = {
        (sweep.name, protocol): part
        for sweep in map(Sweep.load, filter(Path.exists, paths))
        for protocol, part in sweep.by_protocol().items()
    }
    if not sweeps:
        raise UsageError(f"{folder} holds no runs.csv and no table1/runs.csv to report on.")
    figures = _figures(sorted([*folder.glob("figure*.png"), *folder.glob("figure*/*.png")]))
    opening, audit = _figures(sorted(folder.glob("audit/*.png"))), []
    if opening:
        frames = (pd.read_csv(folder / f"audit/audit_{x}.csv") for x in ("counts", "trials"))
        audit = overview(*frames)
    parts = [Scores(sweep) for sweep in sweeps.values()]
    return {"report.html": page_of(parts, figures=figures, opening=opening, audit=audit)}


def _figures(pictures: list[Path]) -> list[dict[str, str]]:
    """Return the pictures that have a caption beside them."""
    return [
        {"caption": text.read_bytes().decode().strip(), "png": b64encode(png.read_bytes()).decode()}
        for png in pictures
        if (text := png.with_suffix(".txt")).exists()
    ]


def page_of(parts: Sequence[Scores], **extras: Any) -> str:
    """`extras` are the `figures`, and the audit's `opening` picture and tables."""
    main, sections = parts[0], []
    for part in parts:
        if not part.metrics:
            sections += timing_sections(part.sweep, timing_frame(part.sweep))
        elif part is main:
            sections += [layout.verdicts(part), layout.differences(part), layout.ranks(part)]
            sections += [layout.networks(part), layout.unsettled(part)]
        elif part.sweep.fitted:
            sections += [layout.measured(part), layout.verdicts(part)]
        else:
            sections += [layout.measured(part), layout.differences(part)]
    return _TEMPLATES.get_template("report.html").render(
        title=main.sweep.title if len(parts) == 1 else "evtkmeans against the paper",
        findings=findings(main),
        views=_views(main) if main.metrics else {},
        sections=[section for section in sections if section.tables],
        **{"figures": [], "opening": [], "audit": []} | extras,
        environments=sorted({line for part in parts for line in part.sweep.environments}),
    )


def _views(scores: Scores) -> dict[str, Section]:
    """Return the tables among which the page switches."""

    def published(cell: Any) -> Cell:
        return Cell(number(cell.paper, ".4f"), tone=cell.verdict)

    def difference(cell: Any) -> Cell:
        gap = number(cell.difference, "+.3f") + "†" * cell.tuned
        return Cell(f"{gap} {cell.verdict}", tone=cell.verdict)

    views = {"Measured": layout.measured(scores)}
    if len(scores.judged):
        notes = [layout.VERDICT_NOTE, *layout.notes_of(scores)]
        views["Published"] = Section("", layout.by_set(scores, scores.judged, published), notes)
        views["Difference"] = Section("", layout.by_set(scores, scores.judged, difference), notes)
    return views
