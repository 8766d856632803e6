"""A table of scores to `\\input` in a two-column paper. It needs only the package booktabs."""

import math
import re
from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import Any, NamedTuple

from experiments.analysis.paired import TOO_FEW_SEEDS
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import protocol_notes
from experiments.tables.grid import Table, number
from experiments.tables.latex import escape
from experiments.tables.scores import too_few_seeds

# In points, for IEEE's journals, in which the paper appeared, and their \footnotesize.
COLUMN_WIDTH = 252
PAGE_WIDTH = 516
FONT_SIZE = 8
GAP = 7  # Between two columns.
MOST_LINES = 62  # Of one page, with room for the caption and the notes.
WIDEST_NAME = 130  # A longer name of an algorithm is broken into lines,
WIDEST_HEADING = 56  # and so is a longer heading.


class Entry(NamedTuple):
    """A cell as LaTeX: its score, what follows that, and the width of both in points."""

    score: str
    marks: str = ""
    width: float = 0.0


class Column(NamedTuple):
    heading: str
    entries: list[Entry]

    @property
    def width(self) -> float:
        heading = min(_width(self.heading), WIDEST_HEADING)
        return GAP + max(heading, *(entry.width for entry in self.entries))


class Block(NamedTuple):
    """Columns that stand side by side under one title."""

    title: str
    columns: list[Column]


def scores_table(scores: Scores) -> str:
    """Return the means, with a block for each metric. Their spread is shown if there is room."""
    sweep = scores.sweep
    algos = list(dict.fromkeys(scores.cells.algo))
    letters = dict(zip(scores.paired.against.unique(), ascii_lowercase, strict=False))
    name_width = min(max(_width(f"{sweep.algos[algo]} (a)") for algo in algos), WIDEST_NAME)
    room = PAGE_WIDTH - name_width
    blocks = _blocks(scores, algos, letters, with_spread=True)
    has_spread = all(_total_width(block) <= room for block in blocks)
    if not has_spread:
        blocks = _blocks(scores, algos, letters, with_spread=False)
    blocks = [part for block in blocks for part in _narrowed(block, room)]
    names = [_name(scores, algo, letters, name_width) for algo in algos]
    is_wide = name_width + max(map(_total_width, blocks)) > COLUMN_WIDTH
    notes = _notes(scores, letters, has_spread)
    lines_per_name = [_count_lines(sweep.algos[algo]) for algo in algos]
    pages = _pages(blocks, names, lines_per_name)
    return _floats(sweep.name, sweep.title, [_tabular(page) for page in pages], notes, is_wide)


def plain_table(name: str, title: str, table: Table, notes: Sequence[str]) -> str:
    """Return any table that fits a page, as it is."""
    columns = "l" * table.n_labels + "r" * (len(table.header) - table.n_labels)
    rows = [" & ".join(escape(cell.text) for cell in row) + r" \\" for row in table.rows]
    header = " & ".join(map(_heading, table.header)) + r" \\"
    lines = [rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule", header, r"\midrule", *rows]
    tabular = "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])
    return _floats(name, title, [tabular], [escape(note) for note in notes], is_wide=True)


def _blocks(
    scores: Scores, algos: list[str], letters: dict[str, str], with_spread: bool
) -> list[Block]:
    sweep = scores.sweep
    entries = {
        (cell.dataset, cell.metric, cell.algo): _entry(scores, cell, letters, with_spread)
        for cell in scores.cells.itertuples()
    }

    def column(heading: str, dataset: str, metric: str) -> Column:
        return Column(heading, [entries.get((dataset, metric, a), Entry("--")) for a in algos])

    datasets = list(dict.fromkeys(scores.cells.dataset))
    if len(datasets) == 1:
        columns = [column(sweep.metrics[x], datasets[0], x) for x in scores.metrics]
        return [Block(sweep.datasets[datasets[0]], columns)]
    return [
        Block(sweep.metrics[metric], [column(sweep.datasets[x], x, metric) for x in datasets])
        for metric in scores.metrics
    ]


def _entry(scores: Scores, cell: Any, letters: dict[str, str], with_spread: bool) -> Entry:
    if cell.failed:
        return Entry("failed", width=_width("failed"))
    text = number(cell.mean)
    score = escape(text.replace("-", "−"))
    if scores.is_best[cell.Index]:
        score = rf"\textbf{{{score}}}"
    tests = scores.paired
    own = tests[(tests.dataset == cell.dataset) & (tests.algo == cell.algo)]
    own = own[(own.metric == cell.metric) & own.against.isin(letters)]
    above = "".join(own.against[own.outcome == "better"].map(letters))
    below = "".join(own.against[own.outcome == "worse"].map(letters))
    marks = rf"$^{{\mathrm{{{above}}}}}_{{\mathrm{{{below}}}}}$" if above or below else ""
    spread = f"±{cell.sd:.3f}" if with_spread and not math.isnan(cell.sd) else ""
    dagger = "†" if cell.tuned else ""
    width = _width(text + spread + dagger + max(above, below, key=len))
    return Entry(score, escape(spread + dagger) + marks, width)


def _name(scores: Scores, algo: str, letters: dict[str, str], width: float) -> str:
    label = scores.sweep.algos[algo]
    text = _breakable(label)
    if algo in scores.sweep.latex_labels:
        own, settings = scores.sweep.latex_labels[algo]
        text = own + (f" {_breakable(settings)}" if settings else "")
    if algo in letters:
        text += f" ({letters[algo]})"
    if _width(label) <= width:
        return text
    return rf"\parbox[t]{{{width:.0f}pt}}{{\raggedright {text}\strut}}"


def _narrowed(block: Block, room: float) -> list[Block]:
    """Split a block into the fewest even parts that fit the page."""
    parts = [block]
    for size in range(len(block.columns), 0, -1):
        even = math.ceil(len(block.columns) / math.ceil(len(block.columns) / size))
        starts = range(0, len(block.columns), even)
        parts = [Block(block.title, block.columns[start : start + even]) for start in starts]
        if all(_total_width(part) <= room for part in parts):
            break
    return parts


Page = list[tuple[Block, list[str]]]  # Blocks, each with the names of its rows.


def _pages(blocks: list[Block], names: list[str], lines_per_name: list[int]) -> Iterator[Page]:
    """Deal the blocks to pages. One that is longer than a page is split by its rows."""
    heading_lines = 3
    step = max(1, (MOST_LINES - heading_lines) // max(lines_per_name))
    page: Page = []
    used = 0
    for block in blocks:
        for start in range(0, len(names), step):
            rows = slice(start, start + step)
            needed = heading_lines + sum(lines_per_name[rows])
            if page and used + needed > MOST_LINES:
                yield page
                page, used = [], 0
            columns = [Column(column.heading, column.entries[rows]) for column in block.columns]
            page.append((Block(block.title, columns), names[rows]))
            used += needed
    yield page


def _tabular(page: Page) -> str:
    """Return blocks one below the other. Those with the same headings share their columns."""
    parts: list[str] = []
    lines: list[str] = []
    for place, (block, names) in enumerate(page):
        headings = [column.heading for column in block.columns]
        if not lines:
            layout = "r@{}l" * len(headings)
            lines = [rf"\begin{{tabular}}{{@{{}}l{layout}@{{}}}}", r"\toprule"]
        spans = [rf"\multicolumn{{2}}{{c}}{{{_heading(heading)}}}" for heading in headings]
        lines += [
            " & ".join([rf"\textit{{{_heading(block.title)}}}", *spans]) + r" \\",
            r"\midrule",
        ]
        for row, name in enumerate(names):
            entries = (column.entries[row] for column in block.columns)
            lines.append(" & ".join([name, *(f"{x.score} & {x.marks}" for x in entries)]) + r" \\")
        following = page[place + 1][0].columns if place + 1 < len(page) else []
        if [column.heading for column in following] == headings:
            lines.append(r"\midrule")
        else:
            parts.append("\n".join([*lines, r"\bottomrule", r"\end{tabular}"]))
            lines = []
    return "\\par\\smallskip\n".join(parts)


def _floats(name: str, title: str, tabulars: list[str], notes: list[str], is_wide: bool) -> str:
    """Return a float for each page. The first has the label `tab:<name>`."""
    kind = "table*" if is_wide else "table"
    caption = escape(re.sub(r"^Table \d+: (.)", lambda found: found[1].upper(), title))
    label = "tab:" + re.sub(r"[^A-Za-z0-9_-]", "-", name)
    lines = [r"% Needs \usepackage{booktabs}."]
    for page, tabular in enumerate(tabulars, 1):
        lines += [
            rf"\begin{{{kind}}}[tp]",
            rf"\caption{{{caption}{'' if page == 1 else ' (continued)'}}}",
            rf"\label{{{label}{'' if page == 1 else f'-{page}'}}}",
            rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{GAP / 2}pt}}",
            tabular,
            rf"\par\smallskip\parbox{{\linewidth}}{{\raggedright {' '.join(notes)}}}",
            rf"\end{{{kind}}}",
        ]
    return "\n".join(lines) + "\n"


def _notes(scores: Scores, letters: dict[str, str], has_spread: bool) -> list[str]:
    seeds = scores.sweep.rows.seed.nunique()
    spread = ", ± the standard deviation" if has_spread and seeds > 1 else ""
    notes = [f"Means over {seeds} seeds{spread}." if seeds > 1 else "Scores of one seed."]
    if scores.is_best.any():
        notes.append("The best of each column is in bold.")
    if letters:
        notes.append(
            "A raised letter marks a score that is significantly better than that of the baseline "
            "with that letter, and a lowered one a score that is worse (Wilcoxon test over the "
            "seeds, Holm-corrected for each data set and metric, p < 0.05)."
        )
    untested = [x for x in scores.sweep.algos if x not in {*scores.paired.algo, *letters}]
    if letters and untested:
        tested = ", ".join(scores.sweep.algos[algo] for algo in scores.paired.algo.unique())
        notes.append(f"Only these were tested: {tested}.")
    if (scores.paired.outcome == TOO_FEW_SEEDS).any():
        notes.append(too_few_seeds(scores.paired))
    if scores.cells.tuned.any():
        notes.append("† The block size was chosen with the labels.")
    if "fair" not in scores.sweep.protocols:
        notes += protocol_notes(scores.sweep.protocols)
    return [escape(note) for note in notes]


def _heading(text: str) -> str:
    if _width(text) <= WIDEST_HEADING:
        return escape(text)
    return rf"\parbox[b]{{{WIDEST_HEADING}pt}}{{\centering {_breakable(text)}}}"


def _breakable(text: str) -> str:
    """Escape text, and let it break after a separator, or within a word too long for a heading."""
    return "".join(
        escape(x) + (" " if x.endswith(" ") else r"\allowbreak{}") for x in _pieces(text)
    ).removesuffix(r"\allowbreak{}")


def _pieces(text: str) -> list[str]:
    return re.findall(r"[^/_=,\\ ]{0,11}[/_=,\\ ]|[^/_=,\\ ]{1,12}", " ".join(text.split()))


def _count_lines(name: str) -> int:
    """Return the lines that an algorithm's name takes, when it is broken between its pieces."""
    lines, used = 1, 0.0
    for width in map(_width, _pieces(name)):
        if used + width > WIDEST_NAME:
            lines, used = lines + 1, 0.0
        used += width
    return lines


def _total_width(block: Block) -> float:
    return sum(column.width for column in block.columns)


def _width(text: str) -> float:
    """Return about the width of text in points, and no less than it has in Times."""
    ems = sum(0.8 if letter.isupper() or letter in "mw±−-+=" else 0.5 for letter in text)
    return FONT_SIZE * ems
