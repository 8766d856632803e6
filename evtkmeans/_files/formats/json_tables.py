"""Read JSON: records, one record a line, or columns."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from evtkmeans._files import errors
from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.parsing.layout import to_table
from evtkmeans._files.table import Options, Table, listed, text_of, typed_column

# A header such as `[mm],[kg]` or `[1],[2]` is not JSON.
_START = re.compile(r"""\s*(?:\{\s*(?:"|\}|$)|\[\s*(?:[\[{]|$|\]\s*$|(?:"[^"]*"|[-\d.eE]+)\s*,))""")
_SPACE = re.compile(r"[\s\x1e]*")


def is_json(start: str) -> bool:
    return bool(_START.match(start))


def read_json(raw: bytes, encoding: str, options: Options) -> Table:
    if len(raw) > errors.MAX_JSON_BYTES:
        raise InputError(f"it is over the limit for JSON of {errors.MAX_JSON_BYTES >> 20:,} MiB")
    notes: list[str] = []
    try:
        values = list(_values(raw.decode(encoding).lstrip("\ufeff")))
        table = _table(values if len(values) > 1 else values[0], options, notes)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: line {error.lineno}: {error.msg}") from error
    except RecursionError as error:
        raise _too_deep() from error
    except InputError:
        raise
    except ValueError as error:  # Half of a surrogate pair, or a number of thousands of digits.
        raise InputError(f"its JSON cannot be read: {str(error)[:100]}") from error
    table.notes += notes
    return table


def _too_deep() -> InputError:
    return InputError(f"its JSON is nested deeper than the limit of {errors.MAX_NESTING}")


def _values(text: str) -> Iterator[Any]:
    decoder, place = json.JSONDecoder(), 0
    while (place := _SPACE.match(text, place).end()) < len(text):  # type: ignore[union-attr]
        value, place = decoder.raw_decode(text, place)
        yield value


def _table(value: Any, options: Options, notes: list[str], depth: int = 0) -> Table:
    if depth > errors.MAX_NESTING:
        raise _too_deep()
    if isinstance(value, list):
        if all(isinstance(row, dict) for row in value):
            return _from_records(value)
        if any(isinstance(row, dict) for row in value):
            items = {f"item {index + 1}": part for index, part in enumerate(value)}
            return _inner_table(items, options, notes, depth)
        rows = [row if isinstance(row, list) else [row] for row in value]
        records = ((line, [*map(_text, row)]) for line, row in enumerate(rows, 1))
        return to_table(records, options)
    names, rows = value.get("columns"), value.get("data")
    if isinstance(names, list) and _holds(rows, list) and {*map(len, rows)} == {len(names)}:
        return _from_columns(dict(zip(map(_text, names), zip(*rows, strict=True), strict=True)))
    parts = list(value.values())
    if _holds(parts, list) and len({*map(len, parts)}) == 1 and not any(map(_is_rows, parts)):
        return _from_columns(value)
    if _holds(parts, dict) and not any(_is_rows(x) for part in parts for x in part.values()):
        # pandas writes columns, each keyed by its index. Otherwise each key names a record.
        if all(key.isdigit() for key in parts[0]) and len(parts[0]) > len(parts):
            keys = dict.fromkeys(key for part in parts for key in part)
            check_size(len(keys), len(parts))
            return _from_columns({name: [*map(part.get, keys)] for name, part in value.items()})
        return _from_records([{"": key} | record for key, record in value.items()])
    return _inner_table(value, options, notes, depth)


def _inner_table(parts: dict[str, Any], options: Options, notes: list[str], depth: int) -> Table:
    """Find the rows in a wrapper. One that wraps none is a single record."""
    tables = [name for name, part in parts.items() if _has_rows(part, depth)]
    if not tables:
        return _from_records([parts])
    if options.sheet in tables:
        name = str(options.sheet)
    elif len(tables) > 1:
        raise InputError(f"it holds several tables, {listed(tables)}; choose one with --sheet")
    else:
        name = tables[0]
    notes.append(f"The rows are those under {quoted(name)}.")
    return _table(parts[name], options, notes, depth + 1)


def _holds(values: Any, kind: Any) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(x, kind) for x in values)


def _is_rows(value: Any) -> bool:
    return _holds(value, dict | list) and len(value) > 1


def _has_rows(value: Any, depth: int) -> bool:
    if depth > errors.MAX_NESTING:
        raise _too_deep()
    inner = value.values() if isinstance(value, dict) else ()
    return _is_rows(value) or any(_has_rows(part, depth + 1) for part in inner)


def _from_records(records: list[dict[str, Any]]) -> Table:
    flat = [_flattened(record) for record in records]
    names = dict.fromkeys(name for record in flat for name in record)
    check_size(len(flat), len(names))
    return _from_columns({name: [record.get(name) for record in flat] for name in names})


def _flattened(record: dict[str, Any], depth: int = 1) -> dict[str, Any]:
    """Name the values of inner objects by their paths, as in `size.area`."""
    if depth > errors.MAX_NESTING:
        raise _too_deep()
    if dict not in map(type, record.values()):
        return record
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if not isinstance(value, dict):
            flat[name] = value
            continue
        for inner, leaf in _flattened(value, depth + 1).items():
            if (path := f"{name}.{inner}") in record or len(path) > 1000:
                raise InputError(f"the name {quoted(path)} is given twice, or is too long")
            flat[path] = leaf
    return flat


def _from_columns(columns: dict[str, Any]) -> Table:
    check_size(max(map(len, columns.values()), default=0), len(columns))
    "".join(columns).encode()  # Raises for a name that could not be written out.
    arrays = [
        pa.chunked_array([[*map(_text, values)]], pa.large_string())
        if (typed := typed_column(list(values))) is None
        else typed
        for values in columns.values()
    ]
    return Table(list(columns), arrays)


def _text(value: Any) -> str:
    if not isinstance(value, bool | list | dict):
        return text_of(value)
    level = [value]
    for _ in range(errors.MAX_NESTING):
        lists = (
            x.values() if isinstance(x, dict) else x for x in level if isinstance(x, dict | list)
        )
        if not (level := [inner for own in lists for inner in own]):
            return json.dumps(value, ensure_ascii=False)
    raise _too_deep()
