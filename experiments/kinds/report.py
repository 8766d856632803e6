"""`experiment=report`: one page from the folder of a sweep, or from all published results."""

from pathlib import Path
from typing import Any

import pandas as pd

from experiments import output
from experiments.analysis.causes import UNEXPLAINED
from experiments.analysis.scores import Scores
from experiments.analysis.summary import PROPOSED
from experiments.analysis.upgrade import in_the_first_layout
from experiments.errors import UsageError
from experiments.output import Files
from experiments.page import Chapter, chapter_of, linked, long_page, report_files
from experiments.planning import catalogue
from experiments.session import Session
from experiments.tables import markdown
from experiments.tables import scores as layout
from experiments.tables.audit import overview
from experiments.tables.findings import is_reproduction, overall_findings
from experiments.tables.grid import Section

CAUSES = "audit/audit_counts.csv"
HYPOTHESES = "audit/audit_trials.csv"


def report(session: Session, name: str, source: str) -> Files:
    folder = Path(source)
    if (folder / "runs.csv").exists():
        parts = [Scores(sweep) for sweep in session.recorded_tables(folder / "runs.csv").values()]
        own = _pictures_in(folder, ["figure*.png", "curve_*.png"])
        return {"report.html": report_files(parts, own)["report.html"]}
    return _long_report(session, folder)


def _long_report(session: Session, folder: Path) -> Files:
    """Return a page that links to its pictures, and copies of those to stand beside it."""
    parts: list[Scores] = []
    chapters = []
    opening: dict[str, Any] = {}
    closing: dict[str, Any] = {}
    for name, about in catalogue.in_the_report().items():
        if about.report.tables == "scores":
            for scores in _published_scores(session, folder, name):
                if parts:  # The first is shown in full.
                    chapters.append(chapter_of(scores))
                parts.append(scores)
        elif about.report.tables == "printed":
            chapters.append(Chapter(about.title, _published_tables(folder, name)))
        elif name == "audit":
            chapters.append(Chapter("The audit", _audit(folder)))
        opening |= _pictures_in(folder, [f"{name}/{file}" for file in about.report.opening])
        closing |= _pictures_in(folder, [f"{name}/{file}" for file in about.report.closing])
    if not parts:
        raise UsageError(f"{folder} holds no runs.csv and no table1/runs.csv to report on.")
    main = parts[0]
    claims = markdown.sections_in(main.sweep.paper.claims) if is_reproduction(main) else []
    chapters = [chapter for chapter in chapters if any(one.tables for one in chapter.sections)]
    summary = _summary(parts, folder)
    page = long_page(parts, claims, summary, chapters, linked(opening), linked(closing))
    pictures = {name: read for name, read in (opening | closing).items() if name.endswith(".png")}
    return pictures | {"report.html": page}


def _published_scores(session: Session, results: Path, name: str) -> list[Scores]:
    path = in_the_first_layout(results).get(name, results / name / "runs.csv")
    tables = session.recorded_tables(path) if path.exists() else {}
    return [Scores(sweep) for sweep in tables.values()]


def _published_tables(results: Path, name: str) -> list[Section]:
    places = output.places(results, name, [f"{name}.md"]).values()
    pages = [path.read_text("utf-8") for path in places if path.exists()]
    return [section for page in pages for section in markdown.sections_in(page)]


def _audit(results: Path) -> list[Section]:
    if not (results / CAUSES).exists():
        return []
    return overview(pd.read_csv(results / CAUSES), pd.read_csv(results / HYPOTHESES))


def _summary(parts: list[Scores], results: Path) -> list[str]:
    main = parts[0]
    lines = [_matches(part) for part in parts if is_reproduction(part) and part.metrics]
    if (results / CAUSES).exists():
        cells = pd.read_csv(results / CAUSES).set_index("cause").cells
        lines.append(
            f"The audit finds a possible cause for all but {cells.get(UNEXPLAINED, 0)} of the "
            f"{cells['all']} scores that differ under the {main.sweep.protocol} protocol."
        )
    for line in overall_findings(main)[:1]:
        lines.append(" ".join([line, *layout.ranking_notes(main)]))
    return lines


def _matches(scores: Scores) -> str:
    whole = scores.verdicts.iloc[-1]
    count = (
        f"Under the {scores.sweep.protocol} protocol, {whole.matches} of the "
        f"{whole.cells} published scores match ours"
    )
    counts = scores.verdicts.set_index("algo")
    if PROPOSED in counts.index:
        own = counts.loc[PROPOSED]
        count += f", and {own.matches} of the {own.cells} that belong to the paper's own methods"
    if scores.sweep.fitted:
        return f"{count}. That protocol was fitted to the paper."
    return " ".join([f"{count}.", *layout.weak_matches(scores)])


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
