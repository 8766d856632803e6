"""The experiment behind most configs: score algorithms on data sets, and tabulate."""

from collections.abc import Sequence

from evtkmeans._atomic import write_text
from experiments.report import write_report
from experiments.session import Session
from experiments.tables import terminal
from experiments.tables.files import score_files
from experiments.tables.scores import Scores


def compare(
    session: Session,
    name: str,
    title: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None = None,
    pairs: dict[str, str] | None = None,
    notes: Sequence[str] = (),
    skip: dict[str, list[str]] | None = None,
) -> None:
    """`pairs` says who is tested against whom, in place of the algorithms' own `paired_with`."""
    sweep = session.sweep(datasets, algos, metrics, skip=skip)
    sweep.name, sweep.title, sweep.notes = name, title, list(notes)
    sweep.pairs = pairs or sweep.pairs
    if sweep.rows.empty:
        return
    session.save(sweep)
    for file_name, text in score_files(sweep).items():
        write_text(session.path(file_name), text)
    write_report(session.output, session.output / "report.html")

    scores = Scores(sweep)
    if len(sweep.datasets) == len(sweep.algos) == 1:
        terminal.show([scores.one_cell()])
    elif len(sweep.datasets) == 1:
        terminal.show([scores.measured(), scores.differences(), scores.verdicts()])
    else:
        terminal.show([scores.measured(), scores.ranks(), scores.verdicts()])
    print(f"Runs:   {session.output / 'runs.csv'}\nReport: {session.output / 'report.html'}")
