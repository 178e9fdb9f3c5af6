"""Setting a radio's gains. gr-soapy itself takes any value, and ignores or passes on a bad one."""

import math
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, RunError
from .drivers import is_hackrf

Gain = float | str | Mapping[str, float] | None


def parse_gain(text: str) -> float | dict[str, float]:
    """A total such as `30` or `30 dB`, or stages such as `LNA=16,VGA=20`."""

    def decibels(number: str) -> float:
        return float(number.strip().lower().removesuffix("db"))

    try:
        if "=" not in text:
            return decibels(text)
        pairs = (part.split("=") for part in text.split(",") if part.strip())
        return {name.strip(): decibels(number) for name, number in pairs}
    except ValueError:
        raise InputError(f"{text!r} is not a gain in dB such as 30 or LNA=16,VGA=20") from None


def set_gains(block: Any, gain: Gain, *, transmit: bool) -> dict[str, float]:
    """Set `gain` and return every stage as read back.

    What is not given is lowest on a transmitter, and moderate on a receiver.
    """
    asked = parse_gain(gain) if isinstance(gain, str) else gain
    stages = {name: block.get_gain_range(0, name) for name in block.list_gains(0)}
    whole = block.get_gain_range(0)
    if block.has_gain_mode(0):
        block.set_gain_mode(0, False)

    if asked is not None and not isinstance(asked, Mapping):
        total = _within(float(asked), whole, "the gain")
    elif transmit:
        total = whole.minimum()
    else:
        total = 32 if is_hackrf(block) else (whole.minimum() + whole.maximum()) / 2
    named = _named_stages(asked, stages) if isinstance(asked, Mapping) else {}

    if is_hackrf(block):
        named = _hackrf_stages(total, transmit=transmit) | named
    else:
        block.set_gain(0, total)
    for name, value in named.items():
        block.set_gain(0, name, value)

    granted = {name: block.get_gain(0, name) for name in stages}
    outcomes = [(granted[name], named[name]) for name in named] or [(block.get_gain(0), total)]
    for got, wanted in outcomes:
        if transmit and got > wanted + 1:
            raise RunError(f"the radio set a transmit gain of {got:g} dB when asked for {wanted:g}")
    return granted


def _within(value: float, allowed: Any, what: str) -> float:
    if not allowed.minimum() <= value <= allowed.maximum():
        raise InputError(
            f"{what} of this radio goes from {allowed.minimum():g} to {allowed.maximum():g} dB,"
            f" not {value:g}"
        )
    return value


def _named_stages(asked: Mapping[str, float], stages: Mapping[str, Any]) -> dict[str, float]:
    spellings = {name.lower(): name for name in stages}
    named = {}
    for given, value in asked.items():
        if given.lower() not in spellings:
            raise InputError(f"this radio has no gain {given!r}; it has {', '.join(stages)}")
        name = spellings[given.lower()]
        lowest, step = stages[name].minimum(), stages[name].step()
        named[name] = _within(value, stages[name], f"the {name} gain")
        if step and abs(math.remainder(value - lowest, step)) > 1e-6:
            below = lowest + (value - lowest) // step * step
            raise InputError(
                f"the {name} gain goes in steps of {step:g} dB: take {below:g} or {below + step:g}"
            )
    return named


def _hackrf_stages(total: float, *, transmit: bool) -> dict[str, float]:
    """Share out a total, with the fragile amplifier last.

    SoapyHackRF's own sharing gives values that the hardware does not have, reports them as set,
    and turns the transmit amplifier on from 24 dB.
    """
    amplifier = 14 if total > (47 if transmit else 102) else 0
    rest = total - amplifier
    if transmit:
        return {"VGA": rest // 1, "AMP": amplifier}
    first = min(40, (rest / 2 + 4) // 8 * 8)
    return {"LNA": first, "VGA": min(62, (rest - first) // 2 * 2), "AMP": amplifier}
