"""The options that describe a simulated channel's faults."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from ..blocks.impairments import Impairments

# By field of Impairments: the flag, its type, its value's name, and its help.
_OPTIONS: dict[str, tuple[str, type, str, str]] = {
    "carrier_offset": ("--carrier-offset", float, "X", "Carrier offset, in symbol rates."),
    "clock_offset_ppm": ("--clock-offset", float, "PPM", "Symbol clock offset."),
    "inverted": ("--invert", bool, "", "Mirror the spectrum."),
    "phase_noise": ("--phase-noise", float, "X", "Carrier linewidth, in symbol rates."),
    "echo_db": ("--echo", float, "DB", "Add an echo of this relative power, such as -10."),
    "echo_delay": ("--echo-delay", float, "SYMBOLS", "How late the echo is."),
    "echo_phase": ("--echo-phase", float, "DEGREES", "The echo's phase."),
    "fading_rate": ("--fading", float, "X", "Flat fading's Doppler shift, in symbol rates."),
    "rician_k": ("--rician-k", float, "K", "Fading's steady over scattered power; 0 is Rayleigh."),
    "level_db": ("--level", float, "DBFS", "The signal's RMS at the receiver; by default as sent."),
    "dc_offset": ("--dc", float, "X", "DC spike; full scale is 1."),
    "adc_bits": ("--adc-bits", int, "N", "Round and clip the samples to N bits."),
    "slip_every": ("--slip-every", int, "SAMPLES", "Drop or insert samples this often."),
    "slip_samples": (
        "--slip-samples",
        int,
        "N",
        "Zeros to insert, or samples to drop if negative.",
    ),
}

# Options that mean nothing without another.
_NEEDS = {"echo_delay": "echo_db", "echo_phase": "echo_db", "rician_k": "fading_rate"}


def impairment_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass them to `command` as one argument, `impairments`."""

    @wraps(command)
    def gathered(**arguments: Any) -> Any:
        values = {field: arguments.pop(field) for field in _OPTIONS}
        given = {field: value for field, value in values.items() if value is not None}
        for field, needed in _NEEDS.items():
            if field in given and needed not in given:
                raise click.UsageError(f"{_OPTIONS[field][0]} needs {_OPTIONS[needed][0]}")
        return command(impairments=Impairments(**given), **arguments)

    decorated: Callable[..., Any] = gathered
    for field, (flag, kind, metavar, text) in reversed(_OPTIONS.items()):
        if field in _NEEDS:
            text += f"  [default: {getattr(Impairments, field):g}]"
        form: dict[str, Any] = (
            {"is_flag": True} if kind is bool else {"type": kind, "metavar": metavar}
        )
        decorated = click.option(flag, field, help=text, **form)(decorated)
    return decorated
