"""`report.html`: the findings, tables and figures of some scores on one page."""

import shlex
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import in_words
from experiments.analysis.times import timing_frame
from experiments.figures.comparison import comparison_figures
from experiments.output import Files
from experiments.tables import beside, overall
from experiments.tables import scores as layout
from experiments.tables.findings import findings, is_reproduction
from experiments.tables.grid import Cell, Section, number
from experiments.tables.timing import timing_sections

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)


class Picture(NamedTuple):
    source: str  # A relative address, or the picture itself as a data URL.
    caption: str


def report_files(parts: Sequence[Scores], figures: Files | None = None) -> dict[str, Any]:
    """Return the figures of some scores, and one page that holds the tables and all the figures."""
    files: dict[str, Any] = dict(figures or {})
    for part in parts:
        files |= comparison_figures(part)

    def page() -> bytes:
        pictures = []
        for picture in linked(files):
            encoded = b64encode(files[picture.source]()).decode()
            pictures.append(Picture(f"data:image/png;base64,{encoded}", picture.caption))
        return page_of(parts, opening=pictures).encode()

    return files | {"report.html": page}


def linked(files: dict[str, Any]) -> list[Picture]:
    names = (name for name in files if name.endswith(".png"))
    return [Picture(name, files[name.removesuffix("png") + "txt"].strip()) for name in names]


def page_of(
    parts: Sequence[Scores],
    opening: Sequence[Picture] = (),
    closing: Sequence[Picture] = (),
    audit: Sequence[Section] = (),
    summary: Sequence[str] = (),
    other_tables: Sequence[Section] = (),
) -> str:
    """Return the page. One with a `summary` is long, and so has a table of contents too."""
    main = parts[0]
    sections = list(audit)
    for part in parts:
        sections += _sections(part, is_main=part is main)
    return _TEMPLATES.get_template("report.html").render(
        title="evtkmeans against the paper" if summary else main.sweep.title,
        summary=summary,
        is_reproduction=is_reproduction(main),
        findings=findings(main),
        heading=main.sweep.title,
        all_are_published=len(main.judged) == len(main.cells),
        views=_views(main) if main.metrics else {},
        sections=[section for section in [*sections, *other_tables] if section.tables],
        opening=opening,
        closing=closing,
        environments=sorted({in_words(one) for part in parts for one in part.sweep.environments}),
        command=shlex.join(main.sweep.command),
        commit=main.sweep.commit,
    )


def _sections(scores: Scores, is_main: bool) -> list[Section]:
    if not scores.metrics:
        return timing_sections(scores.sweep, timing_frame(scores.sweep))
    if is_main:
        return [
            layout.chosen_settings(scores),
            layout.aside(scores),
            layout.ranks(scores),
            overall.friedman(scores),
            overall.pairwise(scores),
            layout.differences(scores),
            layout.verdicts(scores),
            layout.networks(scores),
            layout.unsettled(scores),
        ]
    second = layout.verdicts(scores) if scores.sweep.fitted else layout.differences(scores)
    others = [layout.chosen_settings(scores), second]
    named = [replace(one, title=f"{one.title} ({scores.sweep.name})") for one in others]
    return [layout.measured(scores), *named]


def _views(scores: Scores) -> dict[str, Section]:
    """Return the tables among which the page switches. It opens with the first."""

    def difference(cell: Any) -> Cell:
        gap = number(cell.difference, "+.3f")
        if cell.tuned:
            gap += "†"
        return Cell(f"{gap} {cell.verdict}", tone=cell.verdict)

    measured = {"Measured": layout.measured(scores)}
    if scores.judged.empty:
        return measured
    side_by_side = {"Beside the paper": beside.table(scores)}
    notes = [layout.VERDICT_NOTE, *layout.notes_of(scores)]
    gaps = {"Difference": Section("", layout.by_set(scores, scores.judged, difference), notes)}
    if is_reproduction(scores):
        return side_by_side | measured | gaps
    return measured | side_by_side | gaps
