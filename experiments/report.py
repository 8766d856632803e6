"""One HTML page from the folder of a sweep, or from the committed results."""

import shlex
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from experiments.analysis.causes import UNEXPLAINED
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import in_words, load_tables
from experiments.analysis.times import timing_frame
from experiments.analysis.upgrade import in_the_first_layout
from experiments.errors import UsageError
from experiments.figures.comparison import comparison_figures
from experiments.planning import catalogue
from experiments.planning.configs import composed
from experiments.replay import replayed
from experiments.session import Files, Session
from experiments.tables import beside, overall
from experiments.tables import scores as layout
from experiments.tables.audit import overview
from experiments.tables.choices import chosen_settings
from experiments.tables.findings import findings, is_reproduction, overall_findings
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


def report(session: Session, name: str, source: str) -> Files:
    """The experiment: turn the folder `source` into a page."""
    folder = Path(source)
    if (folder / "runs.csv").exists():
        parts = [Scores(sweep) for sweep in load_tables(folder / "runs.csv").values()]
        own = _pictures_in(folder, ["figure*.png", "curve_*.png"])
        return {"report.html": report_files(parts, own)["report.html"]}
    return _long_report(folder)


def report_files(parts: Sequence[Scores], figures: Files | None = None) -> dict[str, Any]:
    """Return the figures of some scores, and one page that holds the tables and all the figures."""
    files: dict[str, Any] = dict(figures or {})
    for part in parts:
        files |= comparison_figures(part)

    def page() -> bytes:
        pictures = []
        for picture in _linked(files):
            encoded = b64encode(files[picture.source]()).decode()
            pictures.append(Picture(f"data:image/png;base64,{encoded}", picture.caption))
        return page_of(parts, opening=pictures).encode()

    return files | {"report.html": page}


def _long_report(folder: Path) -> Files:
    """Return a page that links to its pictures, and copies of those to stand beside it."""
    shown = catalogue.in_the_report()
    parts, other_tables = [], []
    for name, about in shown.items():
        if about.report.tables == "scores":
            parts += _published_scores(folder, name)
        elif about.report.tables == "printed" and (folder / name).is_dir():
            other_tables += _printed_tables(folder / name, about.config)
    if not parts:
        raise UsageError(f"{folder} holds no runs.csv and no table1/runs.csv to report on.")
    opening: dict[str, Any] = {}
    closing: dict[str, Any] = {}
    for name, about in shown.items():
        opening |= _pictures_in(folder, [f"{name}/{file}" for file in about.report.opening])
        closing |= _pictures_in(folder, [f"{name}/{file}" for file in about.report.closing])
    summary = [_matches(part) for part in parts if is_reproduction(part) and part.metrics]
    audit = []
    if (folder / "audit" / "audit_counts.csv").exists():
        counts = pd.read_csv(folder / "audit" / "audit_counts.csv")
        totals = pd.read_csv(folder / "audit" / "audit_trials.csv")
        audit = overview(counts, totals)
        cells = counts.set_index("cause").cells
        summary.append(
            f"The audit finds a possible cause for all but {cells.get(UNEXPLAINED, 0)} of the "
            f"{cells['all']} scores that differ under the {parts[0].sweep.protocol} protocol."
        )
    favoured = f" {layout.FAVOURED_NOTE}" if len(parts[0].favoured) else ""
    summary += [line + favoured for line in overall_findings(parts[0])[:1]]
    page = page_of(parts, _linked(opening), _linked(closing), audit, summary, other_tables)
    pictures = {name: read for name, read in (opening | closing).items() if name.endswith(".png")}
    return pictures | {"report.html": page}


def _published_scores(results: Path, name: str) -> list[Scores]:
    path = in_the_first_layout(results).get(name, results / name / "runs.csv")
    return [Scores(sweep) for sweep in load_tables(path).values()] if path.exists() else []


def _printed_tables(folder: Path, config: str) -> list[Section]:
    _, session = replayed(composed([f"experiment={config}"]), folder)
    return [section for sections, _ in session.summaries for section in sections]


def _matches(scores: Scores) -> str:
    counts = scores.verdicts.set_index("algo")
    whole = counts.loc["all"]
    own = counts.loc["evt"]
    count = (
        f"Under the {scores.sweep.protocol} protocol, {whole.matches} of the "
        f"{whole.cells} published scores match ours, and {own.matches} of the {own.cells} that "
        "belong to the paper's own method."
    )
    if scores.sweep.fitted:
        return f"{count} That protocol was fitted to the paper."
    return " ".join([count, *layout.weak_matches(scores)])


def _pictures_in(folder: Path, patterns: list[str]) -> dict[str, Any]:
    """Return the files of the pictures that have a caption beside them."""
    files: dict[str, Any] = {}
    for pattern in patterns:
        for picture in sorted(folder.glob(pattern)):
            caption = picture.with_suffix(".txt")
            if caption.exists():
                files[picture.relative_to(folder).as_posix()] = picture.read_bytes
                files[caption.relative_to(folder).as_posix()] = caption.read_bytes().decode()
    return files


def _linked(files: dict[str, Any]) -> list[Picture]:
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
            chosen_settings(scores),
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
    others = [chosen_settings(scores), second]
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
