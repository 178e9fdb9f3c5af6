"""The options that `tx` and `rx` share: a radio or a recording, and the rates."""

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import click

from ._hertz import HERTZ, SIGNED_HERTZ
from ._output import print_note

if TYPE_CHECKING:
    from ..station.front_end import FrontEnd

_OF_THE_SIGNAL = ("symbol_rate", "offset", "rolloff")


def front_end_options(
    path_flag: str, path_help: str, gain_help: str, *, signal: bool = True
) -> Callable[[Any], Any]:
    """Options whose values `take_front_end` gathers. Without `signal`, only those of the band."""
    options = [
        click.option(
            "--device",
            metavar="ARGS",
            help="A radio, as SoapySDR names it: driver=hackrf, driver=uhd, driver=virtual...",
        ),
        click.option("--freq", "frequency", type=HERTZ, help="The signal's centre, such as 915M."),
        click.option(path_flag, "path", metavar="FILE", help=path_help),
        click.option(
            "--format",
            metavar="NAME",
            help="sigmf, wav, cf32, ci16, ci8, cu8, cf32_be...  [default: by the extension]",
        ),
        click.option("--symbol-rate", type=HERTZ, help="Symbols a second, such as 500k."),
        click.option("--sample-rate", type=HERTZ, help="At least twice the symbol rate."),
        click.option("--gain", metavar="DB", help=gain_help),
        click.option("--antenna", metavar="NAME", help="The radio's port, such as RX2."),
        click.option("--ppm", type=float, metavar="PPM", help="How fast the radio's crystal runs."),
        click.option(
            "--offset",
            type=SIGNED_HERTZ,
            help="Where the signal lies in the sampled band.  [default: clear of a radio's DC"
            " spike; 0 in a recording]",
        ),
        click.option(
            "--rolloff",
            type=click.FloatRange(0.05, 1),
            metavar="R",
            help="The pulse's roll-off, the same at both ends.  [default: 0.2]",
        ),
        click.option(
            "--duration",
            type=click.FloatRange(0, 1e9, min_open=True),
            metavar="SECONDS",
            help="Stop after this much signal.",
        ),
    ]

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
            if not signal and command.__click_params__[-1].name in _OF_THE_SIGNAL:
                command.__click_params__.pop()
        return command

    return decorate


def take_front_end(
    values: dict[str, Any], path_flag: str, *, needs_rates: bool = True
) -> "FrontEnd":
    """Check the values of `front_end_options`."""
    if (values["device"] is None) == (values["path"] is None):
        raise click.UsageError(f"give either --device or {path_flag}")
    for name, value in values.items():
        if isinstance(value, float) and math.isnan(value):
            raise click.UsageError(f"--{name} is not a number")
    if values["device"] is None:
        for name in ("gain", "antenna", "ppm"):
            if values[name] is not None:
                raise click.UsageError(f"--{name} applies to a radio, not to {path_flag}")
    else:
        needed = {"frequency": "freq"}
        if needs_rates or values.get("symbol_rate"):
            needed |= {"symbol_rate": "symbol-rate", "sample_rate": "sample-rate"}
        if missing := [f"--{flag}" for name, flag in needed.items() if values[name] is None]:
            raise click.UsageError(f"--device needs {' and '.join(missing)}")

    from ..station.front_end import FrontEnd

    return FrontEnd(**dict.fromkeys(_OF_THE_SIGNAL) | values)


class Notes:
    """Prints each note the first time it comes up."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def say(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                print_note(f"note: {note}")
