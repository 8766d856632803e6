"""A table of scores to `\\input` in a paper. It needs only the package booktabs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from string import ascii_lowercase
from typing import Any, NamedTuple

from experiments.analysis.numbers import number
from experiments.analysis.paired import TOO_FEW_SEEDS
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep, are_plain, protocol_notes
from experiments.tables import beside, latex
from experiments.tables.grid import Table
from experiments.tables.latex import escape
from experiments.tables.scores import dagger, direction_notes, too_few_seeds

# In points, for IEEE's journals and their \footnotesize.
COLUMN_WIDTH = 252
PAGE_WIDTH = 516
FONT_SIZE = 8
WIDER_TYPE = 1.1  # Other journals' type, such as Computer Modern, is so much wider than Times.
GAP = 7  # Between two columns.
MOST_LINES = 62  # Of one page, with room for the caption and the notes.
MOST_LINES_OF_ONE_COLUMN = 42  # Such a page is shorter too.
MOST_CHARACTERS_ACROSS = 150  # Of a row in \scriptsize.
MOST_METRICS_WITH_ZEROS = 2  # With more, 0.5 is written as .5, to save width.
WIDEST_NAME = 130  # A longer name of an algorithm is broken into lines.
WIDEST_HEADING = 56  # A longer heading is broken into lines.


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

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]


def scores_table(scores: Scores) -> str:
    """Return the means, with a block for each metric. Their spread is shown if there is room."""
    sweep = scores.sweep
    algos = list(dict.fromkeys(scores.cells.algo))
    baselines = scores.paired.against[scores.paired.outcome != TOO_FEW_SEEDS].unique()
    letters = dict(zip(baselines, ascii_lowercase, strict=False))
    name_width = min(max(_width(f"{sweep.algos[algo]} (a)") for algo in algos), WIDEST_NAME)
    room = (sweep.text_width / WIDER_TYPE if sweep.text_width else PAGE_WIDTH) - name_width
    blocks = _blocks(scores, algos, letters, with_spread=True)
    has_spread = all(_total_width(block) <= room for block in blocks)
    if not has_spread:
        blocks = _blocks(scores, algos, letters, with_spread=False)
    blocks = [part for block in blocks for part in _narrowed(block, room)]
    names = [_name(scores, algo, letters, name_width) for algo in algos]
    is_wide = not sweep.text_width and name_width + max(map(_total_width, blocks)) > COLUMN_WIDTH
    notes = _notes(scores, letters, has_spread)
    lines_per_name = [_count_lines(sweep.algos[algo]) for algo in algos]
    most_lines = MOST_LINES_OF_ONE_COLUMN if sweep.text_width else MOST_LINES
    pages = _pages(blocks, names, lines_per_name, most_lines)
    return _floats(sweep.name, sweep.title, [_tabular(page) for page in pages], notes, is_wide)


def plain_table(name: str, title: str, table: Table, notes: Sequence[str]) -> str:
    """Return any table that fits a page, as it is."""
    tabular = latex.tabular(table, _heading, margin="@{}")
    return _floats(name, title, [tabular], [escape(note) for note in notes], is_wide=True)


def beside_table(scores: Scores) -> str:
    """Return our means beside the published scores, with a data set's name above its rows."""
    sweep = scores.sweep
    has_one_column = bool(sweep.text_width)
    compact = scores.judged.metric.nunique() > MOST_METRICS_WITH_ZEROS
    section = beside.table(scores, compact, side_by_side=1 if has_one_column else 2)
    if not has_one_column and _longest_row(section.tables) > MOST_CHARACTERS_ACROSS:
        section = beside.table(scores, compact, side_by_side=1)
    plain = {label: _label(sweep, algo) for algo, label in sweep.algos.items()}
    with_a_dagger = {f"{label}†": text + escape("†") for label, text in plain.items()}
    names = with_a_dagger | plain
    tables = section.tables
    per_page = len(tables)
    if has_one_column:
        per_page = max(MOST_LINES_OF_ONE_COLUMN // (len(tables[0].rows) + 2), 1)
    pages = [_stacked(tables[at : at + per_page], names) for at in range(0, len(tables), per_page)]
    notes = [escape(note) for note in [*section.key, *section.notes]]
    return _floats(f"{sweep.name}_beside", section.title, pages, notes, is_wide=not has_one_column)


def _longest_row(tables: list[Table]) -> int:
    rows = [row for table in tables for row in table.rows]
    return max(sum(len(cell.text) for cell in row) for row in rows)


def _stacked(tables: list[Table], names: dict[str, str]) -> str:
    """pandas writes no title between two rows, so this and `_tabular` write their own lines."""
    widest = tables[0]
    lines = [rf"\scriptsize\begin{{tabular}}{{@{{}}l{'r' * (len(widest.header) - 1)}@{{}}}}"]
    lines += [r"\toprule", " & ".join(map(escape, widest.header)) + r" \\"]
    for table in tables:
        titles = [rf"\textit{{{escape(group)}}}" for group in table.groups]
        spans = [rf"\multicolumn{{{table.span}}}{{c}}{{{title}}}" for title in titles]
        lines += [r"\midrule", " & ".join(["", *spans]) + r" \\"]
        for label, *cells in table.rows:
            texts = [names[label.text], *(latex.numbers(cell.text) for cell in cells)]
            lines.append(" & ".join(texts) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _blocks(
    scores: Scores, algos: list[str], letters: dict[str, str], with_spread: bool
) -> list[Block]:
    sweep = scores.sweep
    by_outcome = _letters_by_outcome(scores, letters)
    entries = {
        (cell.dataset, cell.metric, cell.algo): _entry(scores, cell, by_outcome, with_spread)
        for cell in scores.cells.itertuples()
    }

    def column(heading: str, dataset: str, metric: str) -> Column:
        absent = Entry("--")
        return Column(heading, [entries.get((dataset, metric, algo), absent) for algo in algos])

    datasets = list(dict.fromkeys(scores.cells.dataset))
    if len(datasets) == 1:
        (dataset,) = datasets
        columns = [column(sweep.metrics[metric], dataset, metric) for metric in scores.metrics]
        return [Block(sweep.datasets[dataset], columns)]
    blocks = []
    for metric in scores.metrics:
        columns = [column(sweep.datasets[dataset], dataset, metric) for dataset in datasets]
        blocks.append(Block(sweep.metrics[metric], columns))
    return blocks


def _letters_by_outcome(scores: Scores, letters: dict[str, str]) -> dict[tuple[str, ...], str]:
    """Return for each cell and outcome the letters of the baselines against which it has that."""
    found: dict[tuple[str, ...], str] = defaultdict(str)
    for test in scores.paired.itertuples():
        found[test.dataset, test.algo, test.metric, test.outcome] += letters.get(test.against, "")
    return found


def _entry(
    scores: Scores, cell: Any, letters: dict[tuple[str, ...], str], with_spread: bool
) -> Entry:
    if cell.failed:
        return Entry("failed", width=_width("failed"))
    form = scores.form(cell)
    text = number(cell.mean, form)
    score = latex.numbers(text)
    if scores.is_best[cell.Index]:
        score = latex.bold(score)
    above = letters[cell.dataset, cell.algo, cell.metric, "better"]
    below = letters[cell.dataset, cell.algo, cell.metric, "worse"]
    marks = rf"$^{{\mathrm{{{above}}}}}_{{\mathrm{{{below}}}}}$" if above or below else ""
    spread = f"±{number(cell.sd, form)}" if with_spread and not math.isnan(cell.sd) else ""
    after = spread + dagger(scores, cell)
    width = _width(text + after + max(above, below, key=len))
    return Entry(score, latex.numbers(after) + marks, width)


def _label(sweep: Sweep, algo: str) -> str:
    """Return an algorithm's label as LaTeX, which its config may give."""
    if algo not in sweep.latex_labels:
        return _breakable(sweep.algos[algo])
    own, rest = sweep.latex_labels[algo]
    space = " " if rest.startswith("(") else ""
    return own + space + _breakable(rest)


def _name(scores: Scores, algo: str, letters: dict[str, str], width: float) -> str:
    label = scores.sweep.algos[algo]
    text = _label(scores.sweep, algo)
    if algo in letters:
        text += f" ({letters[algo]})"
    if _width(label) <= width:
        return text
    return rf"\parbox[t]{{{width:.0f}pt}}{{\raggedright {text}\strut}}"


def _narrowed(block: Block, room: float) -> list[Block]:
    """Split a block into the fewest even parts that fit the page."""
    parts = [block]
    for size in range(len(block.columns), 0, -1):
        n_parts = math.ceil(len(block.columns) / size)
        even = math.ceil(len(block.columns) / n_parts)
        starts = range(0, len(block.columns), even)
        parts = [Block(block.title, block.columns[start : start + even]) for start in starts]
        if all(_total_width(part) <= room for part in parts):
            break
    return parts


Page = list[tuple[Block, list[str]]]  # Blocks, each with the names of its rows.


def _pages(
    blocks: list[Block], names: list[str], lines_per_name: list[int], most_lines: int
) -> Iterator[Page]:
    """Deal the blocks to pages. One that is longer than a page is split by its rows."""
    heading_lines = 3
    step = max(1, (most_lines - heading_lines) // max(lines_per_name))
    page: Page = []
    used = 0
    for block in blocks:
        for start in range(0, len(names), step):
            rows = slice(start, start + step)
            needed = heading_lines + sum(lines_per_name[rows])
            if page and used + needed > most_lines:
                yield page
                page = []
                used = 0
            columns = [Column(column.heading, column.entries[rows]) for column in block.columns]
            page.append((Block(block.title, columns), names[rows]))
            used += needed
    yield page


def _tabular(page: Page) -> str:
    """Return blocks one below the other. Those with the same headings share their columns."""
    tabulars = []
    for headings, alike in groupby(page, key=lambda part: part[0].headings):
        layout = "r@{}l" * len(headings)
        body = "\n\\midrule\n".join(_block_text(block, names) for block, names in alike)
        begin = rf"\begin{{tabular}}{{@{{}}l{layout}@{{}}}}"
        tabulars.append("\n".join([begin, r"\toprule", body, r"\bottomrule", r"\end{tabular}"]))
    return "\\par\\smallskip\n".join(tabulars)


def _block_text(block: Block, names: list[str]) -> str:
    header = [rf"\textit{{{_heading(block.title)}}}"]
    header += [rf"\multicolumn{{2}}{{c}}{{{_heading(heading)}}}" for heading in block.headings]
    lines = [" & ".join(header) + r" \\", r"\midrule"]
    for row, name in enumerate(names):
        cells = [name]
        for column in block.columns:
            entry = column.entries[row]
            cells += [entry.score, entry.marks]
        lines.append(" & ".join(cells) + r" \\")
    return "\n".join(lines)


def _floats(name: str, title: str, tabulars: list[str], notes: list[str], is_wide: bool) -> str:
    """Return a float for each page. The first has the label `tab:<name>`."""
    kind = "table*" if is_wide else "table"
    caption = escape(re.sub(r"^Table \d+: (.)", lambda found: found[1].upper(), title))
    label = "tab:" + re.sub(r"[^A-Za-z0-9_-]", "-", name)
    lines = [r"% Needs \usepackage{booktabs}."]
    for page, tabular in enumerate(tabulars, 1):
        page_caption = caption if page == 1 else f"{caption} (continued)"
        page_label = label if page == 1 else f"{label}-{page}"
        lines += [
            rf"\begin{{{kind}}}[tp]",
            rf"\caption{{{page_caption}}}",
            rf"\label{{{page_label}}}",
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
    notes += direction_notes(scores)
    if letters:
        notes.append(
            "A raised letter marks a score that is significantly better than that of the algorithm "
            "with that letter, and a lowered one a score that is worse (Wilcoxon test over the "
            "seeds, Holm-corrected for each data set and metric, p < 0.05)."
        )
    untested = set(scores.sweep.algos) - {*scores.paired.algo, *letters}
    if letters and untested:
        tested = ", ".join(scores.sweep.algos[algo] for algo in scores.paired.algo.unique())
        notes.append(f"Only these were tested: {tested}.")
    if (scores.paired.outcome == TOO_FEW_SEEDS).any():
        notes.append(too_few_seeds(scores.paired))
    if len(scores.favoured):
        notes.append("† The block size was chosen with the labels.")
    notes += [*scores.sweep.scaling_notes(), *scores.sweep.caveats()]
    if not are_plain(scores.sweep.protocols):
        notes += protocol_notes(scores.sweep.protocols)
    return [escape(note) for note in notes]


def _heading(text: str) -> str:
    if _width(text) <= WIDEST_HEADING:
        return escape(text)
    return rf"\parbox[b]{{{WIDEST_HEADING}pt}}{{\centering {_breakable(text)}}}"


def _breakable(text: str) -> str:
    """Escape text, and let it break after a separator, or within a word too long for a heading."""
    broken = ""
    for piece in _pieces(text):
        broken += escape(piece)
        broken += " " if piece.endswith(" ") else r"\allowbreak{}"
    return broken.removesuffix(r"\allowbreak{}")


def _pieces(text: str) -> list[str]:
    """Cut text after each separator, and after twelve characters without one."""
    return re.findall(r"[^/_=,\\ ]{0,11}[/_=,\\ ]|[^/_=,\\ ]{1,12}", " ".join(text.split()))


def _count_lines(name: str) -> int:
    """Return the lines that an algorithm's name takes, when it is broken between its pieces."""
    lines = 1
    used = 0.0
    for width in map(_width, _pieces(name)):
        if used + width > WIDEST_NAME:
            lines += 1
            used = 0.0
        used += width
    return lines


def _total_width(block: Block) -> float:
    return sum(column.width for column in block.columns)


def _width(text: str) -> float:
    """Return about the width of text in points, and no less than it has in Times."""
    ems = sum(0.8 if letter.isupper() or letter in "mw±−-+=" else 0.5 for letter in text)
    return FONT_SIZE * ems
