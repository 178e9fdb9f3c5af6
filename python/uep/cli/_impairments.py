"""The options that describe a simulated channel's faults."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from ..impairments import Impairments
from ._hertz import HERTZ, SIGNED_HERTZ

# By field of Impairments: its flags, its type, its value's name, and its help.
_OPTIONS: dict[str, tuple[str, Any, str, str]] = {
    "symbol_rate": ("--symbol-rate", HERTZ, "HZ", "Symbols a second, the scale of times and Hz."),
    "multipath": (
        "--multipath",
        str,
        "PATHS",
        "A profile (rayleigh, tu6, bu6, ht6, epa, eva, etu), or paths as microseconds/dB,"
        " such as 0/0,20/-10/90deg,-3/-6/rayleigh.",
    ),
    "doppler": (
        "--doppler",
        SIGNED_HERTZ,
        "HZ",
        "Fading paths' Doppler shift; alone, flat Rayleigh.",
    ),
    "impulse_db": ("--impulse", float, "DB", "Add bursts of noise, this far above the signal."),
    "impulse_duty": ("--impulse-duty", float, "X", "The bursts' share of the time."),
    "impulse_length": ("--impulse-length", float, "US", "A burst's length in microseconds."),
    "tones": ("--tones", str, "HZ/DB", "Add carriers, relative to the signal: 250k/0,-1M/10."),
    "amplifier_backoff_db": (
        "--amplifier-backoff",
        float,
        "DB",
        "Add an amplifier that saturates this far above the mean power.",
    ),
    "amplifier_smoothness": ("--amplifier-smoothness", float, "P", "Rapp's p; more clips harder."),
    "iq_gain_db": ("--iq-gain", float, "DB", "The receiver's gain for Q over I."),
    "iq_phase": ("--iq-phase", float, "DEGREES", "The receiver's error from quadrature."),
    "carrier_offset": ("--carrier-offset", float, "X", "Carrier offset, in symbol rates."),
    "clock_offset_ppm": ("--clock-offset", float, "PPM", "Symbol clock offset."),
    "inverted": ("--invert", bool, "", "Mirror the spectrum."),
    "phase_noise": ("--phase-noise", float, "X", "Carrier linewidth, in symbol rates."),
    "echo_db": ("--echo", float, "DB", "Add an echo of this relative power, such as -10."),
    "echo_delay": ("--echo-delay", float, "SYMBOLS", "How late the echo is."),
    "echo_phase": ("--echo-phase", float, "DEGREES", "The echo's phase."),
    "fading_rate": (
        "--fading-rate --fading",
        float,
        "X",
        "Flat fading's Doppler shift, in symbol rates.",
    ),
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
_NEEDS = {
    "echo_delay": "echo_db",
    "echo_phase": "echo_db",
    "rician_k": "fading_rate",
    "impulse_duty": "impulse_db",
    "impulse_length": "impulse_db",
    "amplifier_smoothness": "amplifier_backoff_db",
}


def impairment_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass them to `command` as one argument, `impairments`.

    It is None if none was given. A flag that the command already has is left to it.
    """

    @wraps(command)
    def gathered(**arguments: Any) -> Any:
        values = {field: arguments.pop(field) for field in _OPTIONS}
        # An absent flag is False in some versions of Click.
        given = {
            f: value for f, value in values.items() if value is not None and value is not False
        }
        for field, needed in _NEEDS.items():
            if field in given and needed not in given:
                flag, other = (_OPTIONS[each][0].split()[0] for each in (field, needed))
                raise click.UsageError(f"{flag} needs {other}")
        return command(impairments=Impairments(**given) if given else None, **arguments)

    taken = {flag for option in getattr(command, "__click_params__", ()) for flag in option.opts}
    decorated: Callable[..., Any] = gathered
    for field, (flags, kind, metavar, text) in reversed(_OPTIONS.items()):
        if field in _NEEDS:
            text += f"  [default: {getattr(Impairments, field):g}]"
        elif field == "symbol_rate":
            text += f"  [default: {Impairments.symbol_rate / 1e6:g}M]"
        form: dict[str, Any] = (
            {"is_flag": True} if kind is bool else {"type": kind, "metavar": metavar}
        )
        free = [flag for flag in flags.split() if flag not in taken]
        decorated = click.option(*free, field, help=text, **form)(decorated)
    return decorated
