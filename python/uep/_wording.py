"""How a message names a setting, such as the sample rate.

The library says which setting it means, by its name in Python: `f"give {setting('sample_rate')}"`.
The program that shows the message has chosen the wording, as it would choose a language:

| Program                         | Wording       | `setting("sample_rate", 2e6)` |
|---------------------------------|---------------|-------------------------------|
| the user's own, in Python       | `as_argument` | `sample_rate=2000000`         |
| the `uep` command               | `as_flag`     | `--sample-rate 2M`            |
| a flowgraph that GRC generated  | `as_field`    | `"Sample Rate" = 2000000`     |

Errors and notes are therefore plain text from the start. They can be joined, logged and put in
JSON, and nothing in them, such as a file's name, is ever read as a template.
"""

from collections.abc import Callable, Mapping

from .units import format_hertz

Wording = Callable[[str, object], str]

# The flags and GRC labels that do not follow from the setting's name. Each `Option` adds its own
# when it is declared.
_FLAGS: dict[str, str] = {}
_LABELS: dict[str, str] = {}


def name_setting(name: str, flag: str | None, label: str | None) -> None:
    """Record a setting's flag and GRC label, where they do not follow from its name."""
    for names, given in ((_FLAGS, flag), (_LABELS, label)):
        if given:
            names.setdefault(name, given)


def as_argument(name: str, value: object = None) -> str:
    return f"`{name}`" if value is None else f"{name}={_in_python(value)}"


def as_flag(name: str, value: object = None) -> str:
    flag = f"--{_FLAGS.get(name, name.replace('_', '-'))}"
    if isinstance(value, Mapping):
        return " ".join(f"{flag} {key}={each}" for key, each in value.items())
    if isinstance(value, float):
        value = format_hertz(value, "").replace(" ", "")
    return flag if value is None else f"{flag} {value}"


def as_field(name: str, value: object = None) -> str:
    label = f'"{_LABELS.get(name, name.replace("_", " ").title())}"'
    return label if value is None else f"{label} = {_in_python(value)}"


def _in_python(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else repr(value)


_wording: Wording = as_argument


def use_wording(wording: Wording) -> Wording:
    """Choose the wording for the whole program, at its start. Returns the one that it replaces."""
    global _wording
    previous, _wording = _wording, wording
    return previous


def setting(name: str, value: object = None) -> str:
    """The setting `name`, with `value` if one is given, as this program's user would write it.

    Call it when the message is made, not at import, which may come before `use_wording`.
    """
    return _wording(name, value)


def settings(values: Mapping[str, object]) -> str:
    """Several settings with their values, in a form that can be copied."""
    separator = " " if _wording is as_flag else ", "
    return separator.join(setting(name, value) for name, value in values.items())
