"""Read JSON: records, one record a line, or columns."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa

from evtkmeans._files import errors
from evtkmeans._files.errors import InputError, check_filled, check_size, quoted
from evtkmeans._files.formats import orientation
from evtkmeans._files.options import Options
from evtkmeans._files.parsing.layout import to_table
from evtkmeans._files.table import INDEX, Table, listed, text_of

# A header such as `[mm],[kg]` or `[1],[2]` is not JSON.
_START = re.compile(r"""\s*(?:\{\s*(?:"|\}|$)|\[\s*(?:[\[{]|$|\]\s*$|(?:"[^"]*"|[-\d.eE]+)\s*,))""")
_SPACE = re.compile(r"[\s\x1e]*")
_TOO_DEEP = f"its JSON is nested deeper than the limit of {errors.MAX_NESTING}"


def is_json(start: str) -> bool:
    return bool(_START.match(start))


def read_json(raw: bytes, encoding: str, options: Options) -> Table:
    if len(raw) > errors.MAX_JSON_BYTES:
        raise InputError(f"it is over the limit for JSON of {errors.MAX_JSON_BYTES >> 20:,} MiB")
    try:
        values = list(_values(raw.decode(encoding).lstrip("\ufeff")))
        _check_nesting(values)
        return _table(values if len(values) > 1 else values[0], options)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: line {error.lineno}: {error.msg}") from error
    except UnicodeDecodeError as error:
        raise InputError(f"it is not valid {encoding}; pass its --encoding") from error
    except RecursionError as error:
        raise InputError(_TOO_DEEP) from error
    except InputError:
        raise
    except ValueError as error:  # Half of a surrogate pair, or a number of thousands of digits.
        raise InputError(f"its JSON cannot be read: {str(error)[:100]}") from error


def _values(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_object)
    place = 0
    while (place := _SPACE.match(text, place).end()) < len(text):  # type: ignore[union-attr]
        value, place = decoder.raw_decode(text, place)
        yield value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python would keep the last of a key's values, and say nothing."""
    found = dict(pairs)
    if len(found) < len(pairs):
        for key, value in pairs:
            if value is not found[key] and value != found[key]:
                raise InputError(f"one of its objects gives the key {quoted(key)} two values")
    return found


def _check_nesting(level: list[Any]) -> None:
    nested = {dict, list}
    for _ in range(errors.MAX_NESTING + 1):
        parts = (x.values() if type(x) is dict else x for x in level if type(x) in nested)
        deeper = (part for part in parts if not nested.isdisjoint(map(type, part)))
        level = [inner for part in deeper for inner in part if type(inner) in nested]
    if level:
        raise InputError(_TOO_DEEP)


def _table(value: Any, options: Options) -> Table:
    if isinstance(value, dict):
        return _table_of_object(value, options)
    if _holds(value, dict):
        return _from_records(value)
    if any(isinstance(row, dict) for row in value):
        return _inner_table({f"item {i + 1}": part for i, part in enumerate(value)}, options)
    rows = [row if isinstance(row, list) else [row] for row in value]
    starts_with_text = bool(rows) and any(isinstance(cell, str) for cell in rows[0])
    if not starts_with_text and not options.header:
        options = replace(options, header=False, skip_rows=options.skip_rows or 0)
    return to_table(((i, [*map(_text, row)]) for i, row in enumerate(rows, 1)), options)


def _table_of_object(value: dict[str, Any], options: Options) -> Table:
    """Read each of the layouts that pandas writes, or find the table inside a wrapper."""
    names = value.get("columns")
    rows: Any = value.get("data")
    if isinstance(names, list) and _holds(rows, list) and {*map(len, rows)} == {len(names)}:
        return _from_columns([*map(_text, names)], [*zip(*rows, strict=True)], value.get("index"))
    if isinstance(value.get("schema"), dict) and _holds(rows, dict):
        table = _from_records(rows)
        key = value["schema"].get("primaryKey")
        keys = key if isinstance(key, list) else [key]
        declared = {place: INDEX for place, title in enumerate(table.titles) if title in keys}
        return replace(table, declared=declared)
    parts = list(value.values())
    if _are_equal_lists(parts) and not all(map(_is_rows, parts)):
        return _table_of_lists(value, options)
    _check_no_list_is_odd(value)
    if _holds(parts, dict) and not any(_is_rows(x) for part in parts for x in part.values()):
        return _table_of_nested_objects(value, options)
    return _inner_table(value, options)


def _check_no_list_is_odd(value: dict[str, Any]) -> None:
    """Refuse many lists of one length beside anything else. They would pass for a single row."""
    lengths = {key: len(x) for key, x in value.items() if isinstance(x, list) and not _is_rows(x)}
    for length, count in Counter(lengths.values()).most_common(1):
        if count >= orientation.LEAST_ROWS and 2 * count > len(value):
            odd = next(key for key in value if lengths.get(key) != length)
            raise InputError(f"most keys hold a list of {length:,}, but {quoted(odd)} does not")


def _table_of_nested_objects(value: dict[str, dict[str, Any]], options: Options) -> Table:
    outer, parts = list(value), list(value.values())
    inner = [*dict.fromkeys(key for part in parts for key in part)]
    check_filled(max(len(inner), len(outer)), min(len(inner), len(outer)), sum(map(len, parts)))
    cells = [[*map(part.get, inner)] for part in parts]
    orient = options.orient or orientation.of_objects(outer, inner, cells)
    is_of_columns = orient == "columns"
    table = _from_columns(outer, cells, inner) if is_of_columns else _from_records(parts, outer)
    table.notes.append(orientation.told(outer[0], orient))
    return table


def _table_of_lists(value: dict[str, list[Any]], options: Options) -> Table:
    keys, lists = list(value), list(value.values())
    orient = orientation.of_lists(keys, lists, options)
    if orient == "columns":
        table = _from_columns(keys, lists)
    else:
        table = _from_columns(["vector"], [lists], keys)
    table.notes.append(orientation.told(keys[0], orient))
    return table


def _inner_table(parts: dict[str, Any], options: Options) -> Table:
    """Find the rows in a wrapper. One that wraps none is a single record."""
    tables = [name for name, part in parts.items() if _has_rows(part)]
    if not tables:
        return _from_records([parts])
    if options.sheet not in tables and len(tables) > 1:
        raise InputError(f"it holds several tables, {listed(tables)}; choose one with --sheet")
    name = str(options.sheet) if options.sheet in tables else tables[0]
    table = _table(parts[name], options)
    table.notes.append(f"The rows are those under {quoted(name)}.")
    return table


def _holds(values: Any, kind: Any) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(x, kind) for x in values)


def _is_rows(value: Any) -> bool:
    return _holds(value, dict | list) and len(value) > 1


def _are_equal_lists(parts: list[Any]) -> bool:
    return _holds(parts, list) and len({*map(len, parts)}) == 1


def _has_rows(value: Any) -> bool:
    if not isinstance(value, dict):
        return _is_rows(value)
    parts = list(value.values())
    is_keyed = len(parts) >= orientation.LEAST_ROWS and _are_equal_lists(parts)
    return is_keyed or any(map(_has_rows, parts))


def _from_records(records: list[dict[str, Any]], index: list[str] | None = None) -> Table:
    flat = [_flattened(record) for record in records]
    names = [*dict.fromkeys(name for record in flat for name in record)]
    check_filled(len(flat), len(names), sum(map(len, flat)))
    return _from_columns(names, [[record.get(name) for record in flat] for name in names], index)


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    """Name the values of inner objects by their paths, as in `size.area`."""
    if dict not in map(type, record.values()):
        return record
    flat: dict[str, Any] = {}
    for name, value in record.items():
        inner = _flattened(value) if isinstance(value, dict) else {None: value}
        for key, leaf in inner.items():
            path = name if key is None else f"{name}.{key}"
            if path in flat or len(path) > 1000:
                raise InputError(f"the name {quoted(path)} is given twice, or is too long")
            flat[path] = leaf
    return flat


def _from_columns(names: list[str], columns: list[Any], index: Any = None) -> Table:
    n_rows = max(map(len, columns), default=0)
    check_size(n_rows, len(columns))
    "".join(names).encode()  # Raises for a name that could not be written out.
    table = Table(names, [None] * len(columns))
    for place, values in enumerate(columns):
        table.set_values(place, [*values])
        if table.columns[place] is None:
            table.columns[place] = pa.chunked_array([[*map(_text, values)]], pa.large_string())
    if isinstance(index, list) and 0 < len(index) == n_rows and not _counts(index):
        table.declared[len(names)] = INDEX
        table.titles = [*names, "index"]
        table.columns.append(pa.chunked_array([[*map(_text, index)]], pa.large_string()))
    return table


def _counts(index: list[Any]) -> bool:
    return all(str(key) == str(row) for row, key in enumerate(index))


def _text(value: Any) -> str:
    is_json = isinstance(value, bool | list | dict)
    return json.dumps(value, ensure_ascii=False) if is_json else text_of(value)
