"""Describe clusters by a column of text: their most telling words, and some typical rows."""

from typing import Any

import numpy as np
import pyarrow as pa
from sklearn.metrics import euclidean_distances

from evtkmeans._command.keywords import Keywords, words_in
from evtkmeans._command.labelling import Labelled
from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import LIST, as_strings

MOST_WORDS = 6
MOST_EXAMPLES = 3
SAMPLE_ROWS = 30_000
READ_CHARACTERS = 1000  # Of each cell.
LEAST_WORDS_PER_CELL = 2.5  # Names and labels have fewer.


class Texts:
    """The cells of the column `name`, for a sample of the rows `X` that were clustered."""

    def __init__(self, name: str, cells: pa.ChunkedArray, labels: np.ndarray, X: Any) -> None:
        self.name = name
        self._cells = cells
        self._labels = labels
        self._X = X
        sample = sample_indices(len(labels), SAMPLE_ROWS, 0)
        self._keywords = Keywords(_texts_at(cells, sample), labels[sample])

    def telling_words(self, cluster: int) -> list[str]:
        return self._keywords.telling(cluster, MOST_WORDS)

    def typical_rows(self, cluster: int) -> list[str]:
        """Return the different texts of the rows that lie nearest to the cluster's mean."""
        members = np.flatnonzero(self._labels == cluster)
        members = members[sample_indices(len(members), SAMPLE_ROWS, 0)]
        rows = self._X[members]
        mean = np.asarray(rows.mean(axis=0)).reshape(1, -1)
        nearest = np.argsort(euclidean_distances(rows, mean).ravel(), kind="stable")
        texts = _texts_at(self._cells, members[nearest[: 100 * MOST_EXAMPLES]])
        return [text for text in dict.fromkeys(texts) if text][:MOST_EXAMPLES]


def texts_of(outcome: Labelled, X: Any) -> Texts | None:
    """Take the column of text with the most words, if it is free text or names vectors."""
    table, features = outcome.table, outcome.features
    if table.sparse is not None:
        return None
    rows = np.flatnonzero(outcome.kept)
    some = rows[sample_indices(len(rows), 500, 0)]
    lengths = {}
    for index, column in enumerate(table.columns):
        is_other = table.names[index] in features.excluded or table.declared.get(index) == LIST
        if is_text(column) and not is_other and not table.parsed[index].is_numeric():
            texts = [text for text in _texts_at(column, some) if text]
            if 10 * len(texts) >= len(some):
                lengths[index] = np.mean([len(words_in(text)) for text in texts])
    if not lengths:
        return None
    index = max(lengths, key=lengths.__getitem__)
    if lengths[index] < LEAST_WORDS_PER_CELL and not features.vectors:
        return None
    return Texts(table.names[index], table.columns[index].take(rows), outcome.labels, X)


def _texts_at(column: pa.ChunkedArray, rows: np.ndarray) -> list[str]:
    return [text.strip()[:READ_CHARACTERS] for text in as_strings(column.take(rows)).to_pylist()]
