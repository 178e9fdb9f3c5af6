"""Reads scheme files: TOML, as docs/scheme-files.md describes."""

import re
import sys
from pathlib import Path
from typing import Any

from ..errors import InputError, at
from .code import Code
from .code_spec import parse_code
from .constellation import MAX_LABEL_BITS, read_constellation
from .model import Level, Scheme, Slot
from .registry import check_keys, check_type
from .time_division import MAX_PERIOD
from .toml_text import FORMAT_VERSION, Table

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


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


def _tables(parent: Table, key: str, heading: str) -> list[Table]:
    tables = parent.get(key)
    if not tables or not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
        raise InputError(f"needs one or more [[{heading}]] tables, in double brackets")
    return tables


def _read_level(table: Table, folder: Path, codes: dict[str, Code]) -> Level:
    check_keys(table, ["code", "bits", "layer"])
    if "code" not in table:
        raise InputError('needs a code, such as code = "ebch(64,18)"')
    # Levels with the same code share one object, to save memory. The text is still parsed each
    # time, so that every use counts towards the limits on an announced scheme.
    code = codes.setdefault(repr(table["code"]), parse_code(table["code"], folder=folder))
    return Level(code, table.get("bits", 1), table.get("layer"))


def _read_slot(table: Table, prefix: str, folder: Path, codes: dict[str, Code]) -> Slot:
    if not isinstance(table.get("constellation"), dict):
        raise InputError(f"needs a [{prefix}constellation] table, in single brackets")
    with at("constellation"):
        constellation = read_constellation(table["constellation"])
    levels, tables = [], _tables(table, "level", prefix + "level")
    # A code can take a megabyte of memory, so count the levels before building any.
    if len(tables) > MAX_LABEL_BITS:
        raise InputError(f"a slot has at most {MAX_LABEL_BITS} levels, not {len(tables)}")
    for number, level in enumerate(tables, 1):
        with at(f"level {number}"):
            levels.append(_read_level(level, folder, codes))
    return Slot(constellation, levels, share=table.get("share"), energy=table.get("energy", 1))


def read_scheme(text: str, name: str, folder: Path) -> Scheme:
    """Parse the `text` of a scheme file.

    `name` is used if the file gives none. Relative paths in it start from `folder`.
    """
    document = _parse_toml(text)
    version = document.get("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"version: this gr-uep reads version = {FORMAT_VERSION}, not {version!r:.20}; "
            "a later version needs a newer gr-uep"
        )
    check_keys(document, ["version", "name", "description", "constellation", "level", "slot"])
    if "slot" not in document:
        slots = [_read_slot(document, "", folder, {})]
    elif "constellation" in document or "level" in document:
        raise InputError("beside [[slot]], write [slot.constellation] and [[slot.level]]")
    else:
        slots, symbols, codes = [], 0, dict[str, Code]()
        for number, table in enumerate(_tables(document, "slot", "slot"), 1):
            with at(f"slot {number}"):
                check_keys(table, ["share", "energy", "constellation", "level"])
                slots.append(_read_slot(table, "slot.", folder, codes))
                if len(slots) > 1 and symbols + slots[-1].least_symbols > MAX_PERIOD:
                    raise InputError(f"with it the period passes the limit of {MAX_PERIOD} symbols")
                symbols += slots[-1].least_symbols
    texts = {"name": document.get("name", name), "description": document.get("description", "")}
    for key, value in texts.items():
        check_type(key, value, str)
        if "\ufffd" in document.get(key, ""):
            raise InputError(f"{key}: it holds letters of an unknown code page; save as UTF-8")
    return Scheme(slots, **texts)
