"""Split a text of any language into words, and find those that beat chance in a cluster."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain, compress
from typing import Any

import numpy as np
from scipy import stats
from sklearn.feature_extraction.text import CountVectorizer

from evtkmeans._data.sampling import sample_indices

LEVEL = 0.01  # The chance that any cluster gets a word, if the texts have no bearing on them.
LEAST_LIFT = 1.5  # A telling word is so many times as common in its cluster as in the others.
KEPT_SCORE = 0.95  # A pair of signs is lengthened for as long as it stays so telling.
LONGEST_WORD = 16  # In signs, where no space shows its ends.
JOINING_ROWS = 500

# Vowel signs and accents, which are no \w.
_MARKS = "".join(x for x in map(chr, range(0x10000)) if unicodedata.category(x).startswith("M"))
# Thai, Lao, Burmese, Khmer, Japanese and Chinese are written without spaces.
_UNSPACED = "\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_SIGN = rf"(?=[^\W\d])[{_UNSPACED}][{_MARKS}]*+"
_LETTER = rf"[^\W{_UNSPACED}]"
_TOKEN = re.compile(
    rf"(?=({_SIGN}{_SIGN}))|([^\W\d_{_UNSPACED}](?:{_LETTER}|[{_MARKS}\u200c]|'(?={_LETTER}))+)"
)
_IS_PAIR = re.compile(_SIGN * 2).fullmatch
_FIRST_SIGN, _LAST_SIGN = re.compile(_SIGN), re.compile(rf"{_SIGN}\Z")
_ADDRESS = re.compile(r"(?<![!-~])[!-~]*?(?:://|www\.|@[\w-]+\.\w)[!-~]*")


def words_in(text: str) -> list[str]:
    """Return the words or, in a script without spaces, each pair of signs."""
    if "://" in text or "www." in text or "@" in text:
        text = _ADDRESS.sub(" ", text)
    return [pair or word for pair, word in _TOKEN.findall(text.lower().replace("’", "'"))]


class Keywords:
    """Which of these texts has which word."""

    def __init__(self, texts: list[str], labels: np.ndarray) -> None:
        self._texts = texts
        self._labels = labels
        self._vocabulary = np.empty(0, object)
        if any(map(words_in, texts)):
            vectoriser = CountVectorizer(analyzer=words_in, binary=True)
            self._has = vectoriser.fit_transform(texts)
            self._totals = self._has.sum(axis=0).A1
            self._vocabulary = vectoriser.get_feature_names_out()

    def telling(self, cluster: int, most: int) -> list[str]:
        found: list[str] = []
        for column in self._ranked(self._labels == cluster)[: LONGEST_WORD * most]:
            word = str(self._vocabulary[column])
            if not _IS_PAIR(word):
                found.append(word)
            elif not any(word in longer for longer in found):
                word = self._joined(column, cluster)
                if not any(shorter in word for shorter in found):
                    found.append(word)
            if len(found) == most:
                break
        return found

    def _ranked(self, is_member: np.ndarray) -> np.ndarray:
        """Return the words that pass Fisher's exact test under Bonferroni's correction."""
        if not len(self._vocabulary):
            return np.empty(0, int)
        n_rows = len(self._labels)
        counts = self._has[is_member].sum(axis=0).A1
        # Long texts have more of every word, so they count as more rows.
        size = max(is_member.sum(), round(n_rows * counts.sum() / self._totals.sum()))
        is_lifted = counts * (n_rows - size) >= LEAST_LIFT * (self._totals - counts) * size
        tried = np.flatnonzero((counts > 1) & is_lifted)
        chances = stats.hypergeom.sf(counts[tried] - 1, n_rows, self._totals[tried], size)
        n_tests = np.sum(self._totals > 1) * len(np.unique(self._labels))
        telling = tried[chances * n_tests < LEVEL]
        scores = _score(counts[telling], self._totals[telling], size / n_rows)
        return telling[np.lexsort((-counts[telling], -scores))]

    def _joined(self, column: int, cluster: int) -> str:
        """Lengthen a pair of signs by those that stand beside it in the cluster's texts."""
        rows = self._has[:, column].nonzero()[0]
        rows = rows[sample_indices(len(rows), JOINING_ROWS, 0)]
        share = np.mean(self._labels == cluster)
        word = self._vocabulary[column]
        is_member = self._labels[rows] == cluster
        least = KEPT_SCORE * _score(is_member.sum(), len(rows), share)
        for _ in range(LONGEST_WORD - 2):
            longer = [sorted({*_longer(word, self._texts[row])}) for row in rows]
            inside = Counter(chain.from_iterable(compress(longer, is_member)))
            overall = Counter(chain.from_iterable(longer))
            scores = {x: _score(count, overall[x], share) for x, count in inside.items()}
            if max(scores.values(), default=-np.inf) <= least:
                break
            word = max(scores, key=scores.__getitem__)
        return str(word)


def _score(inside: Any, overall: Any, share: float) -> Any:
    """Return the rows of a cluster that have a word, times the log of how unusual that is."""
    return inside * np.log(np.maximum(inside, 1) / (overall * share))


def _longer(word: str, text: str) -> Iterator[str]:
    """Yield the word with the sign before it and with the one after it, wherever it stands."""
    for found in re.finditer(re.escape(word), text):
        if before := _LAST_SIGN.search(text, max(0, found.start() - 8), found.start()):
            yield before[0] + word
        if after := _FIRST_SIGN.match(text, found.end()):
            yield word + after[0]
