"""Rates, frequencies and times as people write them."""

import math
import re

from .errors import InputError

_HERTZ = re.compile(
    r"(?P<digits>[+-]?(?:\d+\.?\d*|\.\d+))(?:e(?P<exponent>[+-]?\d{1,3}))?\s*(?P<prefix>[kmg]?)"
    r"\s*(?:hz|s/s|sa/s|sps|samples?/s|sym/s|symbols?/s|bd|baud)?",
    re.IGNORECASE,
)
_SECONDS = re.compile(
    r"(?P<digits>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)\s*(?P<milli>m?)s(?:ec(?:onds?)?)?",
    re.IGNORECASE,
)
# No radio works in millihertz, so a small m is mega too.
_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}


def parse_hertz(text: str) -> float:
    """The value of `915M`, `500k`, `2e6`, `915 MHz`, `2 MS/s` and the like."""
    match = _HERTZ.fullmatch(text.strip().replace("_", "").replace("\N{MINUS SIGN}", "-"))
    if match:
        exponent = int(match["exponent"] or 0) + _EXPONENTS[match["prefix"].casefold()]
        value = float(f"{match['digits']}e{exponent}")
        if math.isfinite(value):
            return value
    hint = "; a comma could mean two things" if "," in text else ""
    raise InputError(f"{text!r} is not a rate or frequency such as 915M, 2.4 GHz or 2e6{hint}")


def parse_seconds(text: str) -> float | None:
    """The value of `200ms`, `1.5 s` and the like, or None. A bare number could mean either."""
    match = _SECONDS.fullmatch(text.strip())
    return float(match["digits"]) / (1000 if match["milli"] else 1) if match else None


def format_hertz(value: float, unit: str = "Hz") -> str:
    """`915 MHz` for 915e6, to the nearest hertz, in a form that `parse_hertz` reads."""
    for prefix, exponent in (("G", 9), ("M", 6), ("k", 3)):
        if abs(value) >= 10**exponent:
            return f"{round(value) / 10**exponent:.12g} {prefix}{unit}"
    return f"{value:.6g} {unit}"


def checked_symbol_rate(symbol_rate: float | None) -> float | None:
    """For blocks that can do without one. In GRC, 0 stands for None."""
    if symbol_rate and not 0 < symbol_rate < math.inf:
        raise InputError(f"the symbol rate must be above 0, not {symbol_rate}")
    return float(symbol_rate) if symbol_rate else None
