"""Makes Click options from declared ones, and has those that several commands share."""

import functools
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

import click

from .._coding_options import METRIC, SEED
from .._option import Option, number_text, options_of
from .._signal_options import INTERLEAVE, WAVEFORM
from .._wording import as_flag
from ..errors import InputError
from ..units import format_hertz, format_size, parse_hertz, parse_seconds, parse_size
from ._output import print_note

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

_METAVARS = {"Hz": "HZ", "Bd": "HZ", "s": "TIME", "bytes": "SIZE", "dB": "DB"}


class Number(click.ParamType):
    """Reads a number as it is written in the option's unit, and checks its range."""

    def __init__(self, option: Option) -> None:
        self._option = option
        self.name = option.metavar or _METAVARS.get(option.unit, "N" if option.kind is int else "X")

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        option = self._option
        try:
            number = self._read(value, param, ctx) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)
        if not option.allows(number):
            self.fail(f"it must be {option.range_in_words()}, not {value}", param, ctx)
        return number

    def _read(self, text: str, param: Any, ctx: Any) -> Any:
        unit = self._option.unit
        if unit in ("Hz", "Bd"):
            return parse_hertz(text)
        if unit == "bytes":
            return parse_size(text)
        if unit == "s":
            return self._read_time(text, param.opts[0])
        return (click.INT if self._option.kind is int else click.FLOAT).convert(text, param, ctx)

    def _read_time(self, text: str, flag: str) -> float:
        seconds = math.inf if text.lower() == "never" else parse_seconds(text)
        if seconds is not None:
            return seconds
        try:
            seconds = float(text)
        except ValueError:
            raise InputError(f"{text!r} is not a time such as 500ms or 2s") from None
        # Unless the help says SECONDS, the user may have meant milliseconds.
        if self.name != "SECONDS" and self._option.allows(seconds) and 0 < seconds < math.inf:
            bare = number_text(seconds)
            print_note(f"note: {flag} {text} was read as {bare} s; write {bare}s or {bare}ms")
        return seconds


def click_option(option: Option, *flags: str, **changes: Any) -> Decorator:
    """The Click option for a declared one. `flags` replace its flag; `changes` go to Click."""
    flags = flags or (f"--{option.flag}" if option.flag else as_flag(option.name),)
    form: dict[str, Any] = {"default": option.default, "metavar": option.metavar or None}
    if option.kind is bool:
        form["is_flag"] = True
        if option.default is not False:
            flags = tuple(f"{flag}/--no-{flag[2:]}" for flag in flags)
    elif option.choices:
        form["type"] = click.Choice([each for each in option.choices if each is not None])
    elif option.is_number:
        form["type"] = Number(option)
    if option.default is None and option.kind is not bool:
        del form["default"]  # Click 8.3 would take it for a value, even of a required option
    shown = _default_text(option)
    form["help"] = f"{option.help}  [default: {shown}]" if shown else option.help
    return click.option(*flags, option.name, **form | changes)


def group_options(
    group: type, into: str, *, without: Collection[str] = (), **replaced: Decorator
) -> Decorator:
    """Adds the options of `group`, which the command gets together, as its parameter `into`.

    That is a dictionary for a TypedDict, and an instance for a dataclass. Options that are named in
    `without` are left out, and `replaced` has the Click options that are not the usual ones.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathering(**given: Any) -> Any:
            values = _gather(group, without, given)
            return command(**{into: values}, **given)

        decorated: Command = gathering
        for option in reversed(list(_flags_of(group, without))):
            decorated = (replaced.get(option.name) or click_option(option))(decorated)
        return decorated

    return decorate


def _on_command_line(group: type, without: Collection[str]) -> list[Option]:
    options = options_of(group).values()
    return [each for each in options if each.flag is not None and each.name not in without]


def _flags_of(group: type, without: Collection[str]) -> Iterator[Option]:
    for option in _on_command_line(group, without):
        yield from _flags_of(option.kind, without) if option.is_group else [option]


def _gather(group: Any, without: Collection[str], given: dict[str, Any]) -> Any:
    """Takes the values of `group` out of `given`."""
    values = {
        each.name: _gather(each.kind, without, given) if each.is_group else given.pop(each.name)
        for each in _on_command_line(group, without)
    }
    return group(**values)


def _default_text(option: Option) -> str:
    default = option.default
    if not default or option.kind is bool:
        return option.unset
    if option.unit in ("Hz", "Bd"):
        return format_hertz(default, "").replace(" ", "")
    if option.unit == "bytes":
        return format_size(default).replace(".0", "").replace(" ", "")
    return number_text(default) + "s" * (option.unit == "s") if option.is_number else str(default)


scheme_argument = click.argument("scheme")

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document and nothing else."
)

seed_option = click_option(replace(SEED, below=2**63), show_default=True)
metric_option = click_option(METRIC, type=click.Choice(list(METRIC.choices), case_sensitive=False))
waveform_option = click_option(WAVEFORM)
interleave_option = click_option(INTERLEAVE)
