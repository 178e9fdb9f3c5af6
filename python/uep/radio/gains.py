"""Setting a radio's gains. Drivers take any value, and ignore or pass on a bad one."""

import math
from collections.abc import Mapping

from .._radio_options import Gain
from ..errors import InputError, RunError
from .drivers.generic import WHOLE, Driver, Span


def is_automatic(gain: Gain) -> bool:
    return isinstance(gain, str) and gain.strip().lower() == "auto"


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
        raise InputError(
            f"{text!r} is not a gain in dB such as 30 or LNA=16,VGA=20, or auto"
        ) from None


def plan_gains(radio: Driver, gain: Gain) -> dict[str, float]:
    """The settings for `gain`, which is checked.

    What is not given is lowest on a transmitter, and moderate on a receiver.
    """
    if is_automatic(gain):
        raise InputError("only a receiver has automatic gain; give the transmitter's in dB")
    asked = parse_gain(gain) if isinstance(gain, str) and gain.strip() else gain
    if asked is not None and not isinstance(asked, Mapping | str):
        return radio.share(_within(float(asked), radio.total_gain(), "the gain"))
    default = radio.total_gain().low if radio.transmit else radio.moderate_gain()
    named = _named_stages(asked, radio.stages()) if isinstance(asked, Mapping) else {}
    return radio.share(default) | named


def set_gains(radio: Driver, plan: dict[str, float]) -> None:
    """A transmitter that comes out stronger than planned is refused."""
    radio.device.set_gains(plan)
    if not radio.transmit:
        return
    # Named stages change the total after it was set.
    for name in plan.keys() - {WHOLE} or [WHOLE]:
        got = radio.device.gain(name) if name != WHOLE else radio.device.gain()
        if got > plan[name] + 1:
            raise RunError(
                f"the radio set a transmit gain of {got:g} dB when asked for {plan[name]:g}"
            )


def _within(value: float, allowed: Span, what: str) -> float:
    if not allowed.low <= value <= allowed.high:
        raise InputError(
            f"{what} of this radio goes from {allowed.low:g} to {allowed.high:g} dB, not {value:g}"
        )
    return value


def _named_stages(asked: Mapping[str, float], stages: Mapping[str, Span]) -> dict[str, float]:
    spellings = {name.lower(): name for name in stages}
    named = {}
    for given, value in asked.items():
        if given.lower() not in spellings:
            raise InputError(f"this radio has no gain {given!r}; it has {', '.join(stages)}")
        name = spellings[given.lower()]
        lowest, _, step = stages[name]
        named[name] = _within(value, stages[name], f"the {name} gain")
        if step and abs(math.remainder(value - lowest, step)) > 1e-6:
            below = lowest + (value - lowest) // step * step
            raise InputError(
                f"the {name} gain goes in steps of {step:g} dB: take {below:g} or {below + step:g}"
            )
    return named
