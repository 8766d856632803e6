"""Table 2: time whole fits, one at a time and never from the store."""

from experiments.analysis.paths import without_folders
from experiments.analysis.sweep import csv_text
from experiments.analysis.times import timing_frame
from experiments.output import Files
from experiments.session import Session
from experiments.tables import latex, markdown, paper
from experiments.tables.printing import spelt_out
from experiments.tables.timing import timing_sections


def time_fits(
    session: Session, name: str, title: str, datasets: list[str], algos: list[str]
) -> Files:
    sweep = session.sweep(name, datasets, algos, timed=True)
    if not (sweep.rows.status == "ok").any():
        return {}
    sweep.title = title
    shown = without_folders(sweep)
    times = timing_frame(shown)
    sections = timing_sections(shown, times)
    session.show(sections)
    ratios, _ = timing_sections(spelt_out(shown), times)
    return sweep.files() | {
        f"{name}.csv": csv_text(times),
        f"{name}.md": markdown.document(sections),
        f"{name}.tex": latex.document(sections),
        f"{name}_table.tex": paper.plain_table(name, title, ratios.tables[0], ratios.notes),
    }
