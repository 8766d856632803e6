"""What the command has to say of a grouping, in the terminal and in the report alike."""

from typing import Any, NamedTuple

import numpy as np

from evtkmeans._command.labelling import Labelled
from evtkmeans._command.profiles import Comparison, Profile, profile_lines, profiles_of
from evtkmeans._command.stability import Stability, stability_of
from evtkmeans._command.words import Texts, texts_of
from evtkmeans._files.columns.far_rows import without
from evtkmeans._files.prepared import Prepared


class Findings(NamedTuple):
    comparison: Comparison
    texts: Texts | None
    profiles: list[Profile]
    stability: Stability | None

    def warnings(self) -> list[str]:
        return self.stability.warnings() if self.stability else []

    def lines(self) -> list[str]:
        return [*profile_lines(self.profiles, self.comparison, self.texts), *self.warnings()]


def findings_of(outcome: Labelled, rows: Prepared, X: Any, is_stray: np.ndarray) -> Findings:
    """`X` holds the rows as the estimator measures their distances."""
    comparison = Comparison(outcome, rows, is_stray)
    texts = texts_of(outcome, X)
    stability = stability_of(outcome.estimator, without(X, is_stray), len(outcome.sizes))
    return Findings(comparison, texts, profiles_of(comparison, texts), stability)
