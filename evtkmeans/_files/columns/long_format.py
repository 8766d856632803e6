"""Refuse a table with one column of values, beside one that says what each of them measures."""

import re

from evtkmeans._files.columns.categories import categories_of
from evtkmeans._files.columns.features import Features
from evtkmeans._files.columns.roles import words_of
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.table import Table

# Only the names tell this from a row for each country and year, which is a table to cluster.
_MEASURE = re.compile(
    r"(variable|indicator|indikator|indicador|indicateur|measure|measurement|metric|parameter"
    r"|analyte|attribute|feature|series|merkmal|test|key)( name| code)?"
)
_VALUE = re.compile(r"(obs )?(value|wert|valeur|valor)")


def check_not_long(table: Table, features: Features) -> None:
    has_value = any(_VALUE.fullmatch(words_of(name)) for name in features.names)
    if not features.sources or (len(features.sources) > 2 and not has_value):
        return
    for name, column in zip(table.names, table.columns, strict=True):
        if features.left_out.get(name) == "text" and _MEASURE.fullmatch(words_of(name)):
            measures = categories_of(column, table.is_ordinary, most=table.n_rows / 2)
            if measures and len(measures.values) > 1:
                raise InputError(
                    f"it seems to have a row for each {quoted(name)}, so that a column mixes "
                    "different measures; pivot it to a column for each or, to cluster its rows as "
                    "they are, name the columns with --columns"
                )
