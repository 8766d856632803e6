"""`experiment=report`: one page from the folder of a sweep, or from all published results."""

from pathlib import Path
from typing import Any

import pandas as pd

from experiments import output
from experiments.analysis.causes import UNEXPLAINED
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import load_tables
from experiments.analysis.upgrade import in_the_first_layout
from experiments.errors import UsageError
from experiments.output import Files
from experiments.page import linked, page_of, report_files
from experiments.planning import catalogue
from experiments.session import Session
from experiments.tables import markdown
from experiments.tables import scores as layout
from experiments.tables.audit import overview
from experiments.tables.findings import is_reproduction, overall_findings
from experiments.tables.grid import Section


def report(session: Session, name: str, source: str) -> Files:
    folder = Path(source)
    if (folder / "runs.csv").exists():
        parts = [Scores(sweep) for sweep in load_tables(folder / "runs.csv").values()]
        own = _pictures_in(folder, ["figure*.png", "curve_*.png"])
        return {"report.html": report_files(parts, own)["report.html"]}
    return _long_report(folder)


def _long_report(folder: Path) -> Files:
    """Return a page that links to its pictures, and copies of those to stand beside it."""
    shown = catalogue.in_the_report()
    parts, other_tables = [], []
    for name, about in shown.items():
        if about.report.tables == "scores":
            parts += _published_scores(folder, name)
        elif about.report.tables == "printed":
            other_tables += _published_tables(folder, name)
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
    for line in overall_findings(parts[0])[:1]:
        summary.append(" ".join([line, *layout.ranking_notes(parts[0])]))
    page = page_of(parts, linked(opening), linked(closing), audit, summary, other_tables)
    pictures = {name: read for name, read in (opening | closing).items() if name.endswith(".png")}
    return pictures | {"report.html": page}


def _published_scores(results: Path, name: str) -> list[Scores]:
    path = in_the_first_layout(results).get(name, results / name / "runs.csv")
    return [Scores(sweep) for sweep in load_tables(path).values()] if path.exists() else []


def _published_tables(results: Path, name: str) -> list[Section]:
    places = output.places(results, name, [f"{name}.md"]).values()
    pages = [path.read_text("utf-8") for path in places if path.exists()]
    return [section for page in pages for section in markdown.sections_in(page)]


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
