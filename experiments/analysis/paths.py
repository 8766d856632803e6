"""Tables travel, so they give a file's name and not its folders. The rows keep whole paths."""

import functools
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from typing import Any

import pandas as pd

from experiments.analysis.published import Paper
from experiments.analysis.sweep import REUSED_FROM, Sweep

_FOLDERS = re.compile(
    r"""
    (?<![^\s=,:'"(\[])                         # A path begins a word or a value,
    (?: /// | ~?/ | [A-Za-z]:[/\\]+ | \\\\+ )  # at a root.
    (?P<folders>(?:
        (?! \s | [^/\\]*\s[^/\\]*= )           # A folder may hold spaces, but no next setting,
        [^/\\"\n]+ (?<![\s=,'\[])              # and does not end where another path begins.
        [/\\]+
    )+)
    (?=[^\s/\\,'")\]])                        # A name follows, if only the last folder's.
    """,
    re.VERBOSE,
)
# The columns that tables show.
_TEXTS = ["dataset", "algo", "error", "chosen", "metric", REUSED_FROM]


def shortened(text: str, n_folders: int = 0) -> str:
    """Return a text in which each absolute path keeps only its last so many folders."""

    def last_folders(path: re.Match[str]) -> str:
        folders = re.findall(r"[^/\\]+", path["folders"])
        if n_folders > len(folders):
            return path[0]
        return "".join(f"{folder}/" for folder in folders[len(folders) - n_folders :])

    return _FOLDERS.sub(last_folders, text)


def without_folders(sweep: Sweep) -> Sweep:
    sources = sweep.rows.get(REUSED_FROM, pd.Series()).dropna()
    shorten = _keeping_apart([*sweep.datasets, *sweep.algos, *sweep.metrics, *sources])

    def within(value: Any) -> Any:
        if isinstance(value, dict):
            return {within(key): within(part) for key, part in value.items()}
        if isinstance(value, Paper):
            return Paper(**within(vars(value)))
        if isinstance(value, list):
            return [within(part) for part in value]
        return shorten(value) if isinstance(value, str) else value

    fields = within(vars(sweep))
    fields["rows"] = _in_columns(sweep.rows, shorten)
    return replace(sweep, **fields)


def table_without_folders(table: pd.DataFrame) -> pd.DataFrame:
    return _in_columns(table, _keeping_apart([*table.dataset, *table.algo]))


def _keeping_apart(names: Iterable[str]) -> Callable[[str], str]:
    """Two files of one name keep as many folders as it takes to tell them apart."""
    names = set(names)
    n_folders = next(n for n in count() if len({shortened(x, n) for x in names}) == len(names))
    return functools.cache(functools.partial(shortened, n_folders=n_folders))


def _in_columns(table: pd.DataFrame, shorten: Callable[[str], str]) -> pd.DataFrame:
    texts = table.filter(_TEXTS)
    short = {name: texts[name].map(shorten, na_action="ignore") for name in texts}
    return table.assign(**short).rename(columns=shorten)  # A metric's name holds its settings.
