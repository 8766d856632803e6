"""What the command has to say of a grouping, in the terminal and in the report alike."""

from argparse import Namespace
from typing import Any, NamedTuple

from evtkmeans._command.advice import Stability, rare_flags, stability_of, suggestions
from evtkmeans._command.doubts import long_format, suspect_values
from evtkmeans._command.labelling import Labelled
from evtkmeans._command.profiles import Comparison, Profile, profile_lines, profiles_of
from evtkmeans._command.steering import Alternative, alternatives
from evtkmeans._command.wild_rows import Selection
from evtkmeans._command.words import Texts, texts_of
from evtkmeans._files.prepared import Prepared


class Findings(NamedTuple):
    comparison: Comparison
    texts: Texts | None
    profiles: list[Profile]
    stability: Stability | None
    advice: list[str]
    alternatives: list[Alternative]

    def lines(self) -> list[str]:
        lines = [*profile_lines(self.profiles, self.comparison, self.texts), *self.advice]
        for reason, command in self.alternatives:
            lines += [reason, f"  {command}"]
        return lines


def findings_of(
    arguments: Namespace, outcome: Labelled, rows: Prepared, scaled: Any, regular: Selection
) -> Findings:
    """`scaled` holds the rows as the estimator measures their distances."""
    table, features, recoding = rows.table, rows.features, rows.recoding
    comparison = Comparison(outcome, rows, regular)
    texts = texts_of(outcome, scaled)
    stability = stability_of(outcome, scaled, regular, arguments.seed)
    advice = [
        *suspect_values(features, rows.read),
        *long_format(table, features),
        *(stability.warnings() if stability else []),
        *rare_flags(outcome, recoding, comparison, rows.recoded),
        *suggestions(outcome, arguments, rows.read, scaled),
    ]
    is_weak = stability is not None and stability.is_weak
    better = alternatives(arguments, features, rows.read, is_weak)
    return Findings(comparison, texts, profiles_of(comparison, texts), stability, advice, better)
