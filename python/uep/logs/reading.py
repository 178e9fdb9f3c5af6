"""Reads a log in either form, also after a kill has cut it or a spreadsheet has saved it."""

import csv
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints

from .._home import expand_home
from ..errors import InputError, at
from ..schemes.text_file import read_text
from .records import KINDS, VERSION, LayerRecord, Record
from .table import values_of

_MAX_BYTES = 1 << 30
_MOST_TITLE_LINES = 20
_TYPES: dict[type, dict[str, Any]] = {kind: get_type_hints(kind) for kind in (Record, LayerRecord)}

_Built = TypeVar("_Built", Record, LayerRecord)
# A line's number, its values or None if it is cut short, and whether its numbers may have a
# decimal comma.
_Line = tuple[int, dict[str, Any] | None, bool]


class NotALogError(InputError):
    """The file is something else than a log."""


@dataclass(frozen=True)
class Log:
    """A log's records in order, and `notes` on any lines that could not be used."""

    records: tuple[Record, ...]
    notes: tuple[str, ...] = ()

    def of_kind(self, kind: str) -> list[Record]:
        return [each for each in self.records if each.record == kind]

    def scheme_toml(self, identity: str | None) -> str | None:
        """The scheme file for this identity, or None if it is a preset's or was not known."""
        texts = (each.scheme_toml for each in self.of_kind("scheme") if each.identity == identity)
        return next(filter(None, texts), None)


def read_log(path: str | os.PathLike[str]) -> Log:
    """Read a log, whatever its file is called. Kinds and fields of later releases are left out."""
    with at(os.fspath(path)):
        lines = read_text(Path(expand_home(path)), _MAX_BYTES).split("\n")
        records, cut, unknown = [], [], []
        for number, values, decimal_comma in _lines(lines):
            if values is None:
                cut.append(number)
                continue
            with at(f"line {number}"):
                if record := _record(values, decimal_comma):
                    records.append(record)
                else:
                    unknown.append(number)
    faults = {"is cut short or damaged": cut, "is of a kind that this release lacks": unknown}
    notes = (
        f"{os.fspath(path)}: line {numbers[0]} {fault}, and is left out"
        + f", as are {len(numbers) - 1} more" * (len(numbers) > 1)
        for fault, numbers in faults.items()
        if numbers
    )
    return Log(tuple(records), tuple(notes))


def _lines(lines: list[str]) -> Iterator[_Line]:
    """Those that hold records, in the form that the first lines show."""
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        if _json_record(line):
            return _json_lines(lines)
        for delimiter in ",;\t|":
            names = [re.sub("[ -]", "_", name.strip().lower()) for name in _cells(line, delimiter)]
            if {"record", "seconds", "version"} <= set(names):
                return _rows(lines, index, names, delimiter)
    why = "" if any(map(str.strip, lines)) else ": it is empty"
    raise NotALogError(f"it is not a log of gr-uep{why}")


def _json_record(line: str) -> dict[str, Any] | None:
    try:
        values = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return values if isinstance(values, dict) and {"version", "record"} <= set(values) else None


def _json_lines(lines: list[str]) -> Iterator[_Line]:
    return ((at, _json_record(line), False) for at, line in enumerate(lines, 1) if line.strip())


def _cells(line: str, delimiter: str) -> list[str]:
    # No cell holds a line break, so a cut inside quotes spoils only its own line.
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _rows(lines: list[str], header: int, names: list[str], delimiter: str) -> Iterator[_Line]:
    for number, line in enumerate(lines[header + 1 :], header + 2):
        cells = _cells(line, delimiter)
        if line == lines[header] or not any(map(str.strip, cells)):
            continue
        row = dict(zip(names, cells, strict=False))
        if not (row.get("version", "").strip() and row.get("record", "").strip()):
            yield number, None, False
            continue
        try:
            yield number, values_of(row), delimiter != ","
        except ValueError as error:
            raise InputError(f"line {number}: {error}") from None


def _record(values: dict[str, Any], decimal_comma: bool) -> Record | None:
    version = _converted("version", values["version"], int, decimal_comma)
    if version != VERSION:
        advice = "; a newer gr-uep reads it" if version > VERSION else ""
        raise InputError(f"it is a log of version {version}, and not {VERSION}{advice}")
    kind = str(values["record"]).strip().lower()
    if kind not in KINDS:
        return None
    return _built(Record, {**values, "record": kind}, decimal_comma)


def _built(kind: type[_Built], values: Mapping[str, Any], decimal_comma: bool) -> _Built:
    given = {
        name: _converted(name, values[name], (get_args(hint) or (hint,))[0], decimal_comma)
        for name, hint in _TYPES[kind].items()
        if values.get(name) is not None
    }
    return kind(**given)


def _converted(name: str, value: Any, kind: Any, decimal_comma: bool) -> Any:
    try:
        if name == "layers":
            return tuple(_built(LayerRecord, each, decimal_comma) for each in value)
        if name == "echoes":
            return tuple({key: float(each[key]) for key in each} for each in value)
        if kind is datetime:
            time = datetime.fromisoformat(value.strip().replace("Z", "+00:00"))
            return time if time.tzinfo else time.replace(tzinfo=timezone.utc)
        if kind is str:
            return str(value)
        text = str(value).strip().lower()
        if kind is bool:
            return {"1": True, "true": True, "0": False, "false": False}[
                re.sub("[.,]0+$", "", text)
            ]
        return _number(text.replace(",", ".") if decimal_comma else text, kind)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{name} cannot be {value!r:.60}") from None


def _number(text: str, kind: type) -> int | float:
    number = float(text.replace("\u2212", "-"))
    if not math.isfinite(number):
        raise ValueError
    if kind is float:
        return number
    # In a count, three digits after a point are thousands, and not decimals.
    if number < 0 or not number.is_integer() or re.search(r"\.\d{3}$", text):
        raise ValueError
    return int(text) if text.isdigit() else int(number)
