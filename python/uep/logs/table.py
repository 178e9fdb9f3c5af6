"""A record as a row of CSV, whose text a spreadsheet can neither run nor take for a number."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from .._layers import MAX_LAYERS
from .._text import is_plain
from .records import LayerRecord, Record

# The version comes last, so a row that has it was written to its end.
COLUMNS = (
    *(each.name for each in fields(Record) if each.name != "layers"),
    *(
        f"layer{number}_{each.name}"
        for number in range(1, MAX_LAYERS + 1)
        for each in fields(LayerRecord)[1:]
    ),
    "version",
)
JSON_COLUMNS = ("echoes", "scheme_toml")

# A spreadsheet takes a cell for text if it starts with a letter, unless it reads as a date or as a
# truth value. One that is set to semicolons starts a new cell after each, whatever the quotes.
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NEEDS_MARK = re.compile(
    rf"""^(?=[^a-z]|true\s*$|false\s*$|(?:{_MONTHS})[a-z]*\W*\d)|(?<=;)(?=[\s"]*[-=+@'])""",
    re.IGNORECASE,
)


def line_of(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def row_of(record: Record) -> str:
    values = record.report()
    for layer in values.pop("layers", ()):
        values |= {f"layer{layer['layer']}_{name}": value for name, value in layer.items()}
    return line_of(cell_of(name, values.get(name)) for name in COLUMNS)


def cell_of(name: str, value: Any) -> str:
    """The text of a value in the column `name`."""
    if value is None:
        return ""
    if name in JSON_COLUMNS:
        return json.dumps(value, separators=(",", ":")).replace(";", "\\u003b")
    if isinstance(value, str) and name != "time":
        return _NEEDS_MARK.sub("'", "".join(each if is_plain(each) else "\ufffd" for each in value))
    return str(int(value) if isinstance(value, bool) else value)


def values_of(row: Mapping[str, str]) -> dict[str, Any]:
    """A row's cells in the shape of `Record.report()`. Numbers are still text."""
    values: dict[str, Any] = {}
    layers: dict[int, dict[str, Any]] = {}
    for name, cell in row.items():
        if not cell.strip():
            continue
        if match := re.fullmatch(r"layer(\d+)_(.+)", name):
            layers.setdefault(int(match[1]), {"layer": match[1]})[match[2]] = cell
        elif name in JSON_COLUMNS:
            try:
                values[name] = json.loads(cell)
            except (ValueError, RecursionError):
                raise ValueError(f"{name} cannot be {cell!r:.60}") from None
        else:
            values[name] = re.sub("(^|;)'", r"\1", cell)
    return {**values, "layers": [layers[number] for number in sorted(layers)]}
