"""The options that `tx` and `rx` share: a radio or a recording, and the rates."""

import logging
from collections.abc import Iterable
from typing import Any

import click

from .._option import options_of
from .._wording import as_flag
from ..station.front_end import FrontEnd
from ._options import Command, Decorator, click_option
from ._output import print_note

_OF_THE_SIGNAL = ("symbol_rate", "offset", "rolloff")
_OF_A_RADIO = ("gain", "antenna", "ppm", "queue")


def front_end_options(
    path_flag: str, path_help: str, gain_help: str, *, signal: bool = True
) -> Decorator:
    """Options whose values `take_front_end` gathers. Without `signal`, only those of the band."""
    special = {
        "path": click_option(options_of(FrontEnd)["path"], path_flag, help=path_help),
        "gain": click_option(options_of(FrontEnd)["gain"], help=gain_help),
    }
    omitted = ["queue"] * (path_flag != "--to") + [*_OF_THE_SIGNAL] * (not signal)

    def decorate(command: Command) -> Command:
        for name, option in reversed(options_of(FrontEnd).items()):
            if name not in omitted:
                command = (special.get(name) or click_option(option))(command)
        return command

    return decorate


def take_front_end(values: dict[str, Any], path_flag: str, *, needs_rates: bool = True) -> FrontEnd:
    """Check the values of `front_end_options`."""
    if (values["device"] is None) == (values["path"] is None):
        raise click.UsageError(f"give either --device or {path_flag}")
    if values["device"] is None:
        for name in _OF_A_RADIO:
            if values.get(name) is not None:
                raise click.UsageError(f"{as_flag(name)} applies to a radio, not to {path_flag}")
    else:
        needed = ["frequency"]
        if needs_rates or values.get("symbol_rate"):
            needed += ["symbol_rate", "sample_rate"]
        if missing := [as_flag(name) for name in needed if values[name] is None]:
            raise click.UsageError(f"--device needs {' and '.join(missing)}")
    return FrontEnd(**values)


def silence_radio_log() -> None:
    """For a command that prints a radio's notes, among which are the warnings that it logs."""
    logging.getLogger("gnuradio.uep.radio").addHandler(logging.NullHandler())


class Notes:
    """Prints each note the first time it comes up."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        silence_radio_log()

    def say(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                print_note(f"note: {note}")
