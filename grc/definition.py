"""Makes a GRC block's definition from the declarations of its options.

Each `*_blocks.py` file here has a list `BLOCKS` of what `block` returns, and the build writes each
entry to a .block.yml file. Conditions are plain Python, in which the ids of fields are variables.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uep._option import Option, number_text, options_of

Entry = dict[str, Any]

_DTYPES = {
    bool: "bool",
    int: "int",
    float: "real",
    complex: "complex",
    str: "string",
    Path: "file_open",
}


@dataclass(frozen=True)
class Field:
    """All that one option adds to a block. A dataclass of options adds several parameters."""

    parameters: list[Entry]
    argument: str
    """`name=code` in the call that makes the block; empty for a field that only GRC uses."""
    asserts: list[str]
    documentation: list[str]


def field(
    option: Option, *, code: str | None = None, asserts: Sequence[str] = (), **changes: Any
) -> Field:
    """The field for `option`, with an assertion for its range.

    `code` replaces the Mako template of the argument's value; if it is empty, no argument is
    passed. `asserts` are further conditions. `changes` replace keys of GRC's entry for the
    parameter, such as `default`, `dtype`, `label` and `hide`; None removes one.
    """
    entry = _parameter(option, changes)
    name, dtype = option.name, entry["dtype"]
    # Only a raw field or a menu can hold None. In the others, 0 or no text stands for it.
    blank_is_none = option.default is None and dtype not in ("raw", "enum")
    if code is None:
        code = f"${{{name}}}" + " or None" * blank_is_none
        if dtype == "enum" and None not in option.choices:
            code = f"'{code}'"
    conditions = []
    if option.is_number:
        absent = [f"{name} == 0" if blank_is_none else f"{name} is None"] * (option.default is None)
        conditions.append(" or ".join(dict.fromkeys([*absent, *_range(option)])))
    elif option.most:
        conditions.append(f"len({name}.encode()) <= {option.most}")
    words = [f"{entry['label']}:", option.help, option.details]
    if option.unset:
        words.append(f"Default ({entry.get('default') or 'empty'}): {option.unset}.")
    return Field(
        parameters=[{key: value for key, value in entry.items() if value is not None}],
        argument=code and f"{name}={code}",
        asserts=[*conditions, *asserts],
        documentation=[" ".join(filter(None, words))],
    )


def fields(group: type, **replaced: Field | None) -> list[Field]:
    """A field for each option of `group` that GRC has. `replaced` gives some, or None to omit."""
    made = []
    for name, option in options_of(group).items():
        if name in replaced:
            made.append(replaced[name])
        elif option.label is not None:
            made.append(nested(name, option.kind) if option.is_group else field(option))
    return [each for each in made if each]


def nested(name: str, group: Any, **replaced: Field | None) -> Field:
    """The fields of a public dataclass of options, passed together as the argument `name`."""
    parts = fields(group, **replaced)
    return Field(
        parameters=[entry for each in parts for entry in each.parameters],
        argument=f"{name}={_call(group.__name__, parts, indent=8)}",
        asserts=[condition for each in parts for condition in each.asserts],
        documentation=[paragraph for each in parts for paragraph in each.documentation],
    )


def block(
    name: str,
    label: str,
    category: str,
    about: str,
    settings: Sequence[Field],
    *,
    inputs: Sequence[Entry] = (),
    outputs: Sequence[Entry] = (),
    asserts: Sequence[str] = (),
    flags: Sequence[str] = (),
    templates: Mapping[str, Any] | None = None,
) -> Entry:
    """The definition of `uep_NAME`, which calls `uep.NAME` with its fields as keyword arguments.

    `about` opens the documentation. `templates` adds to GRC's, as `callbacks` does, or replaces
    `make`, in which `{call}` stands for the usual call.
    """
    conditions = [*(condition for each in settings for condition in each.asserts), *asserts]
    paragraphs = [" ".join(paragraph.split()) for paragraph in about.split("\n\n")]
    paragraphs += [paragraph for each in settings for paragraph in each.documentation]
    templates = {"imports": "from gnuradio import uep", "make": "{call}", **(templates or {})}
    return {
        "id": f"uep_{name}",
        "label": f"UEP {label}",
        "category": f"[UEP]/{category}".rstrip("/"),
        "flags": ["python", *flags],
        "parameters": [entry for each in settings for entry in each.parameters],
        "inputs": list(inputs),
        "outputs": list(outputs),
        "asserts": [evaluated(condition) for condition in conditions],
        "templates": {
            **templates,
            "make": templates["make"].replace("{call}", _call(name, settings)),
        },
        "documentation": "\n\n".join(paragraphs),
        "file_format": 1,
    }


def stream(label: str, dtype: str, **more: Any) -> Entry:
    """A stream port. `more` has further keys of GRC's entry, such as `hide`."""
    return {"label": label, "domain": "stream", "dtype": dtype, **more}


def message(name: str, **more: Any) -> Entry:
    """A message port, which need not be connected."""
    return {"id": name, "domain": "message", "optional": True, **more}


def evaluated(expression: str) -> str:
    """Marks Python that GRC evaluates whenever a field changes."""
    return f"${{ {expression} }}"


def explained(advice: str, condition: str) -> str:
    """A condition behind a comment. GRC shows the whole text when it fails."""
    return f"# {advice}\n{condition}"


def _dtype(option: Option) -> str:
    if option.choices and (option.kind is not bool or None in option.choices):
        return "enum"
    if option.is_number and option.default is None and option.allows(0) and 0 not in option.also:
        return "raw"
    return _DTYPES.get(option.kind, "raw")


def _parameter(option: Option, changes: Entry) -> Entry:
    name, dtype = option.name, changes.get("dtype") or _dtype(option)
    if option.default is None and dtype not in ("raw", "enum"):
        default = "0" if option.is_number else ""
    elif option.default is not None and option.is_number and dtype != "int":
        default = number_text(option.default)
    else:
        default = str(option.default)
    default = changes.get("default") or default
    is_text = dtype in ("enum", "string", "file_open", "file_save")
    is_default = f"{name} == {repr(default) if is_text else default}"
    label = option.label or name.replace("_", " ").title()
    entry = {
        "id": name,
        "label": f"{label} ({option.unit})" if option.unit not in ("", "Bd") else label,
        "category": option.tab or None,
        "dtype": dtype,
        "default": default,
        "hide": "none" if option.prominent else evaluated(f"'part' if {is_default} else 'none'"),
    }
    if choices := option.choices or ({False: "No", True: "Yes"} if dtype == "bool" else {}):
        # A menu that offers None holds Python's syntax, and any other holds plain words.
        values = map(repr if None in choices else str, choices)
        entry |= {"options": list(values), "option_labels": list(choices.values())}
    return entry | changes


def _range(option: Option) -> list[str]:
    """Conditions, one of which holds exactly when `option.allows` the field's value."""

    def bound(closed: float | None, opened: float | None, infinity: float) -> list[str]:
        if closed is not None:
            return [_number(closed), "<="]
        return [_number(infinity if opened is None else opened), "<"]

    value = f"abs({option.name})" if option.kind is complex else option.name
    low = bound(option.least, option.above, -math.inf)
    high = bound(option.most, option.below, math.inf)
    others = [f"{value} == {_number(each)}" for each in option.also]
    return [*others, " ".join([*low, value, *reversed(high)])]


def _number(number: float) -> str:
    return number_text(number) if math.isfinite(number) else f"float('{number}')"


def _call(name: str, settings: Iterable[Field], indent: int = 4) -> str:
    lines = [f"\n{' ' * indent}{each.argument}" for each in settings if each.argument]
    return f"uep.{name}({','.join(lines)})"
