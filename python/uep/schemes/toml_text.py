"""Writes the TOML text of scheme files."""

from typing import Any

import numpy as np

FORMAT_VERSION = 1
Table = dict[str, Any]


def _value_text(value: Any) -> str:
    """Format a value as TOML, on one line if it is short.

    tomli_w alone would spread each [re, im] pair over four lines.
    """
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


def section(heading: str, /, **keys: Any) -> str:
    """The text of one TOML table: its heading, and a line for each key whose value is not None."""
    lines = [f"{key} = {_value_text(value)}" for key, value in keys.items() if value is not None]
    return "\n".join([heading, *lines]).lstrip() + "\n"
