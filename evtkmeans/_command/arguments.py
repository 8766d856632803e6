"""The command's arguments. Nothing here may import NumPy, so that a mistake is told at once."""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from evtkmeans import __version__
from evtkmeans._files.options import COLUMNS, DECLARED, READING, Options, flag, whole

MOST_KS = 200
USUAL_LEVEL = 0.01
# The options that apply to some methods only.
APPLY_TO = {
    "alpha": {"gpd"},
    "block_size": {"gev"},
    "reach": {"gpd", "gev"},
    "max_samples": {"gpd", "gev"},
    "metric": {"covering"},
    "resolution": {"covering"},
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"evtkmeans: error: {message} (see {self.prog} --help)\n")


def parsed(argv: Sequence[str]) -> argparse.Namespace:
    words = [*argv]
    while "--na-values" in words[:-1]:  # argparse would take -99,-999 for an option.
        place = words.index("--na-values")
        words[place : place + 2] = ["=".join(words[place : place + 2])]
    top = parser()
    arguments = top.parse_args(words)
    for name, methods in APPLY_TO.items():
        if getattr(arguments, name, None) is not None and arguments.method not in methods:
            top.error(f"{flag(name)} does not apply to --method {arguments.method}")
    if getattr(arguments, "resolution", None) and arguments.k and len(arguments.k) == 1:
        top.error("--resolution steers the choice of k, so pass -k auto or a range")
    return arguments


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="evtkmeans", description="Cluster a table's rows by EVT k-means.")
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(dest="command", required=True)

    cluster = commands.add_parser("cluster", help="cluster the rows of a file", allow_abbrev=False)
    _add_files(cluster)
    add = cluster.add_argument
    add(
        "-k",
        required=True,
        type=_cluster_counts,
        help="the clusters: 3, a range like 2:10, or auto",
    )
    add("--save", type=Path, metavar="MODEL", help="keep the model, as JSON")
    add(
        "--plot", type=Path, metavar="IMAGE", help="draw the clusters and tails: .png, .pdf or .svg"
    )
    add("--report", type=Path, metavar="FILE.html", help="explain the clusters on one page")
    _add_outliers(cluster)
    _add_method(cluster)
    _add_declared(cluster, COLUMNS)
    _add_declared(cluster, READING)

    predict = commands.add_parser(
        "predict", help="label rows with a saved model", allow_abbrev=False
    )
    predict.add_argument("model", type=Path, metavar="MODEL", help="a file from `cluster --save`")
    _add_files(predict)
    _add_outliers(predict)
    _add_declared(predict, READING)
    return top


def reading_options(arguments: argparse.Namespace, **defaults: Any) -> Options:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    return Options(**defaults | {name: given[name] for name in DECLARED.keys() & given.keys()})


def _add_method(cluster: argparse.ArgumentParser) -> None:
    add = cluster.add_argument_group("method").add_argument
    add(
        "--method",
        choices=["gpd", "gev", "covering"],
        default="gpd",
        help="gpd and gev find round clusters, and covering any shape (default: gpd)",
    )
    add("--alpha", type=_share, help="gpd: the share of other rows in a tail (default: 0.2)")
    add(
        "--block-size",
        type=_count_or_auto,
        metavar="N",
        help="gev: rows in a block (default: auto)",
    )
    add(
        "--reach",
        type=_reach,
        metavar="C",
        help="gpd, gev: a row joins only a centre at most C times as far as its nearest; `none` is "
        "the paper's rule (default: 1.25 for gpd, 1.1 for gev)",
    )
    add(
        "--max-samples",
        type=_count_or_auto,
        metavar="N",
        help="gpd, gev: fit to N random rows, or `auto` for 256 a cluster, and then label all. "
        "It is faster, but can miss a rare cluster (default: all rows)",
    )
    add(
        "--metric",
        choices=["euclidean", "cosine"],
        help="covering: cosine compares directions, and standardises nothing (default: euclidean)",
    )
    add(
        "--resolution",
        type=_positive,
        metavar="R",
        help="covering: above 1, -k auto finds more clusters, and below 1 fewer (default: 1)",
    )
    add("--seed", type=whole(0), default=0, metavar="N", help="(default: 0)")
    starts = "keep the best of N starts (default: 10); covering: combine N searches (default: 4)"
    add("--starts", type=whole(1), metavar="N", help=starts)
    add(
        "--no-standardise",
        "--no-standardize",
        dest="standardise",
        action="store_false",
        help="leave the columns in their own units",
    )


def _add_declared(command: argparse.ArgumentParser, title: str) -> None:
    group = command.add_argument_group(title)
    for name, option in DECLARED.items():
        rules = dict(option.metadata)
        if rules.pop("group") == title:
            group.add_argument(flag(name), default=None, **rules)


def _add_outliers(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--outliers",
        nargs="?",
        type=_share,
        const=USUAL_LEVEL,
        metavar="LEVEL",
        help=f"add each row's p-value, and flag those below LEVEL (default: {USUAL_LEVEL})",
    )


def _add_files(command: argparse.ArgumentParser) -> None:
    formats = "CSV, TSV, xlsx, JSON, ARFF, Parquet, NumPy, mtx or LIBSVM; - for standard input"
    command.add_argument("file", metavar="FILE", help=formats)
    written = ".csv, .tsv, .xlsx or .parquet (default: standard output)"
    command.add_argument("-o", "--output", type=_output, metavar="OUT", help=written)


def _cluster_counts(text: str) -> range | None:
    if text == "auto":
        return None
    if ":" not in text:
        k = whole(1)(text)
        return range(k, k + 1)
    low, high = map(whole(2), text.split(":", 1))
    if not 0 <= high - low < MOST_KS:
        raise argparse.ArgumentTypeError(f"{text!r} must rise, and span at most {MOST_KS} values")
    return range(low, high + 1)


def _reach(text: str) -> float | str:
    if text.lower() == "none":
        return "none"
    with suppress(ValueError):
        if 1 <= float(text) < float("inf"):
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is neither a number of at least 1 nor `none`")


def _positive(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < float("inf"):
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is no number above 0")


def _share(text: str) -> float:
    with suppress(ValueError):
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        if 0 < share < 1:
            return share
    raise argparse.ArgumentTypeError(f"{text!r} is no number between 0 and 1, such as 0.05")


def _count_or_auto(text: str) -> int | str:
    return text if text == "auto" else whole(1)(text)


def _output(text: str) -> Path | None:
    return None if text == "-" else Path(text)
