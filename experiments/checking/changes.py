"""What has changed since a cell was recorded, other than its scores."""

from collections.abc import Iterator

from experiments.analysis.naming import change_of_settings
from experiments.checking.cells import Cell
from experiments.checking.measuring import Measured
from experiments.running import environment

SHORT_COMMIT = 7


def changes(cell: Cell, measured: Measured) -> Iterator[str]:
    """Yield a line for each change that the folder has recorded enough to show."""
    before, now = cell.record.sweep, measured.sweep
    yield from _in_the_runs(cell, measured)
    for name, module in now.own_code.items():
        recorded = before.own_code.get(name, module)
        if recorded["digest"] != module["digest"]:
            yield f"Your module {name} has changed. It was {_state(recorded['commit'])}."
    today = environment.describe()
    for then in before.environments:
        if then["processor"] != today["processor"]:
            yield f"The processor was {then['processor']}, and is {today['processor']}."
        yield from _differences(then["versions"], today["versions"])
    yield from _differences(before.packages, now.packages)
    if before.commit and now.commit and before.commit != now.commit:
        yield f"evtkmeans was at commit {_short(before.commit)}, and is at {_short(now.commit)}."


def _in_the_runs(cell: Cell, measured: Measured) -> Iterator[str]:
    shared = cell.runs.index.intersection(measured.runs.index)
    if shared.empty:
        return
    before, now = (runs.loc[shared[0]].dropna() for runs in (cell.runs, measured.runs))
    if "data_digest" not in before:
        yield "The data may have changed. These results have no digest of them."
    elif before.data_digest != now.data_digest:
        yield f"The data of {cell.dataset.name} are not the same."
    if change := change_of_settings(before.get("settings"), now.get("settings")):
        was, is_now = change
        yield f"{cell.algo.name} had {was}, and has {is_now}."


def _differences(before: dict[str, str], now: dict[str, str]) -> Iterator[str]:
    for name, was in before.items():
        if now.get(name, was) != was:
            yield f"{name} was {was}, and is {now[name]}."


def _state(commit: str) -> str:
    return commit if commit == environment.NOT_COMMITTED else f"at commit {_short(commit)}"


def _short(commit: str) -> str:
    return commit[:SHORT_COMMIT] + (" with edits" if commit.endswith("-dirty") else "")
