"""`report.html`: the findings, tables and figures of some scores on one page."""

import shlex
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from experiments.analysis.numbers import signed
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import in_words, protocol_notes
from experiments.analysis.times import timing_frame
from experiments.figures.comparison import comparison_figures
from experiments.output import Files
from experiments.tables import beside, overall
from experiments.tables import scores as layout
from experiments.tables.findings import findings, is_reproduction
from experiments.tables.grid import Cell, Section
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


class Chapter(NamedTuple):
    """One experiment's part of the report on published results."""

    title: str
    sections: list[Section]


def page_of(parts: Sequence[Scores], opening: Sequence[Picture] = ()) -> str:
    """Return the page of one command. Each part is under another protocol or another tuning."""
    main, *others = parts
    sections = _details(main)
    for part in others:
        sections += _further_part(part)
    return _rendered(parts, main.sweep.title, sections, is_long=False, opening=opening)


def long_page(
    parts: Sequence[Scores],
    claims: Sequence[Section],
    summary: Sequence[str],
    chapters: Sequence[Chapter],
    opening: Sequence[Picture],
    closing: Sequence[Picture],
) -> str:
    """Return the page of several experiments. The chapters follow the first of the `parts`."""
    main = parts[0]
    sections = [*_across_the_sets(main), layout.verdicts(main)] if main.metrics else _times(main)
    return _rendered(
        parts,
        "evtkmeans against the paper" if claims else main.sweep.title,
        sections,
        is_long=True,
        claims=claims,
        summary=summary,
        chapters=chapters,
        opening=opening,
        closing=closing,
    )


def chapter_of(scores: Scores) -> Chapter:
    """Return a sweep in brief."""
    if not scores.metrics:
        sections = _times(scores)
    elif scores.sweep.fitted:
        verdicts = layout.verdicts(scores)
        sections = [replace(verdicts, key=protocol_notes(scores.sweep.protocols))]
    else:
        sections = [layout.means_by_metric(scores), overall.pairwise(scores)]
        if is_reproduction(scores):
            sections.append(beside.table(scores))
    return Chapter(scores.sweep.title, sections)


def _rendered(parts: Sequence[Scores], title: str, sections: list[Section], **more: Any) -> str:
    main = parts[0]
    return _TEMPLATES.get_template("report.html").render(
        title=title,
        paper=main.sweep.paper if is_reproduction(main) else None,
        findings=findings(main),
        heading=main.sweep.title,
        all_are_published=len(main.judged) == len(main.cells),
        views=_views(main) if main.metrics else {},
        sections=sections,
        environments=sorted({in_words(one) for part in parts for one in part.sweep.environments}),
        command=shlex.join(main.sweep.command),
        commit=main.sweep.commit,
        **more,
    )


def _details(scores: Scores) -> list[Section]:
    if not scores.metrics:
        return _times(scores)
    return [
        layout.chosen_settings(scores),
        layout.aside(scores),
        *_across_the_sets(scores),
        layout.differences(scores),
        layout.verdicts(scores),
        layout.networks(scores),
        layout.unsettled(scores),
    ]


def _further_part(scores: Scores) -> list[Section]:
    if not scores.metrics:
        return _times(scores)
    second = layout.verdicts(scores) if scores.sweep.fitted else layout.differences(scores)
    others = [layout.chosen_settings(scores), second]
    named = [replace(one, title=f"{one.title} ({scores.sweep.name})") for one in others]
    return [layout.measured(scores), *named]


def _across_the_sets(scores: Scores) -> list[Section]:
    return [layout.ranks(scores), overall.friedman(scores), overall.pairwise(scores)]


def _times(scores: Scores) -> list[Section]:
    return timing_sections(scores.sweep, timing_frame(scores.sweep))


def _views(scores: Scores) -> dict[str, Section]:
    """Return the tables among which the page switches. It opens with the first."""

    def difference(cell: Any) -> Cell:
        gap = signed(cell.difference, scores.form(cell)) + layout.dagger(scores, cell)
        return Cell(f"{gap} {cell.verdict}", tone=cell.verdict)

    measured = {"Measured": layout.measured(scores)}
    if scores.judged.empty:
        return measured
    side_by_side = {"Beside the paper": beside.table(scores)}
    notes = [layout.verdict_note(scores), *layout.notes_of(scores)]
    gaps = {"Difference": Section("", layout.by_set(scores, scores.judged, difference), notes)}
    if is_reproduction(scores):
        return side_by_side | measured | gaps
    return measured | side_by_side | gaps
