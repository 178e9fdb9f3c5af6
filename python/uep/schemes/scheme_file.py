"""Scheme files: TOML, as docs/scheme-files.md describes."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, at, unknown
from .code_spec import parse_code
from .constellation import Constellation
from .model import Level, Scheme, Slot
from .registry import check_type

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT_VERSION = 1
Table = dict[str, Any]


def _lower_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    table: Table = {}
    for key, item in value.items():
        lower = key.strip().lower().replace("-", "_")
        # Merging [[level]] with [[Level]] would lose their order.
        if lower in table:
            raise InputError(f"{key!r} is given twice, in different spellings; write {lower!r}")
        table[lower] = _lower_keys(item)
    return table


def _parse_toml(text: str) -> Table:
    try:
        return _lower_keys(tomllib.loads(text))
    except RecursionError:
        raise InputError("brackets nest too deep") from None
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        hint = ""
        if "\ufffd" in line:
            hint = "; save the file as UTF-8"
        elif odd := re.search(r"[^\x20-\x7e\t]", line.split("#")[0]):
            hint = f"; retype the character {odd[0]!a} as plain ASCII"
        elif re.search(r"=\s*[A-Za-z0-9][^\"']*[A-Za-z]", line.split("#")[0]):
            hint = "; text needs quotes"
        shown = f": {line[:80]!r}" if line else ""
        raise InputError(f"not valid TOML: {error}{shown}{hint}") from None


def _check_keys(table: Table, valid: Sequence[str]) -> None:
    for key in table:
        if key not in valid:
            raise unknown("key", key, valid)


def _tables(parent: Table, key: str, heading: str) -> list[Table]:
    tables = parent.get(key)
    if not tables or not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
        raise InputError(f"needs one or more [[{heading}]] tables, in double brackets")
    return tables


def read_constellation(table: Table) -> Constellation:
    """The constellation that a table's `shape` or `points`, and its other keys, describe."""
    options = dict(table)
    if "shape" not in options and "points" not in options:
        _check_keys(options, ["shape", "points", "partitioning", "alpha", "delta1", "block_levels"])
        raise InputError('needs a shape, such as shape = "8psk", or points = [[re, im], ...]')
    shape = options.pop("shape", "points")
    check_type("shape", shape, str)
    return Constellation.of(shape, **options)


def _read_level(table: Table, folder: Path) -> Level:
    _check_keys(table, ["code", "bits", "layer"])
    if "code" not in table:
        raise InputError('needs a code, such as code = "ebch(64,18)"')
    return Level(parse_code(table["code"], folder=folder), table.get("bits", 1), table.get("layer"))


def _read_slot(table: Table, prefix: str, folder: Path) -> Slot:
    if not isinstance(table.get("constellation"), dict):
        raise InputError(f"needs a [{prefix}constellation] table, in single brackets")
    with at("constellation"):
        constellation = read_constellation(table["constellation"])
    levels = []
    for number, level in enumerate(_tables(table, "level", prefix + "level"), 1):
        with at(f"level {number}"):
            levels.append(_read_level(level, folder))
    return Slot(constellation, levels, share=table.get("share"), energy=table.get("energy", 1))


def read_scheme(text: str, name: str, folder: Path) -> Scheme:
    """The scheme in a file's `text`. Files that it names are looked for in `folder`."""
    document = _parse_toml(text)
    version = document.get("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"version: this gr-uep reads version = {FORMAT_VERSION}, not {version!r:.20}; "
            "a later version needs a newer gr-uep"
        )
    _check_keys(document, ["version", "name", "description", "constellation", "level", "slot"])
    if "slot" not in document:
        slots = [_read_slot(document, "", folder)]
    elif "constellation" in document or "level" in document:
        raise InputError("beside [[slot]], write [slot.constellation] and [[slot.level]]")
    else:
        slots = []
        for number, table in enumerate(_tables(document, "slot", "slot"), 1):
            with at(f"slot {number}"):
                _check_keys(table, ["share", "energy", "constellation", "level"])
                slots.append(_read_slot(table, "slot.", folder))
    texts = {"name": document.get("name", name), "description": document.get("description", "")}
    for key, value in texts.items():
        check_type(key, value, str)
        if "\ufffd" in document.get(key, ""):
            raise InputError(f"{key}: it holds letters of an unknown code page; save as UTF-8")
    return Scheme(slots, **texts)


def _value_text(value: Any) -> str:
    """A value on one line where it can be, since TOML writers spread each [re, im] over four."""
    import tomli_w

    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value_text(v)}" for key, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        items = [_value_text(item) for item in value]
        if sum(map(len, items)) < 70:
            return f"[{', '.join(items)}]"
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    plain = value.item() if isinstance(value, np.generic) else value
    plain = plain if isinstance(plain, str | int) else float(plain)
    return tomli_w.dumps({"v": plain}).removeprefix("v = ").removesuffix("\n")


def _section(heading: str, table: Table) -> str:
    lines = [f"{key} = {_value_text(value)}" for key, value in table.items() if value is not None]
    return "\n".join([heading, *lines]).lstrip() + "\n"


def write_scheme(scheme: Scheme) -> str:
    sections = [
        _section("", {"version": FORMAT_VERSION, "description": scheme.description or None})
    ]
    first = scheme.slots[0]
    prefix = "" if (len(scheme.slots), first.share, first.energy) == (1, None, 1) else "slot."
    for slot in scheme.slots:
        if prefix:
            share = slot.share and (str(slot.share) if slot.share % 1 else int(slot.share))
            sections.append(_section("[[slot]]", {"share": share, "energy": slot.energy}))
        sections.append(_section(f"[{prefix}constellation]", slot.constellation.description))
        for level in slot.levels:
            bits = level.bits if level.bits > 1 else None
            layer = level.layers if len(level.layers) > 1 else level.layers[0]
            table = {"code": level.code.spec, "bits": bits, "layer": layer}
            sections.append(_section(f"[[{prefix}level]]", table))
    return "\n".join(sections)
