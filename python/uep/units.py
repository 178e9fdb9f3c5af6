"""Rates, frequencies, times and sizes as people write them."""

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
_SIZE = re.compile(r"(\d{1,18}(?:\.\d+)?(?:e\d)?)\s*(?:([kmgt])(i?))?b?", re.IGNORECASE)
# No radio works in millihertz, so a small m is mega too.
_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}
_MOST_VALUES = 10_000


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
    """The seconds in `200ms`, `1.5 s` and the like. None for other text, even a bare number."""
    match = _SECONDS.fullmatch(text.strip())
    return float(match["digits"]) / (1000 if match["milli"] else 1) if match else None


def parse_size(text: str) -> int:
    """The bytes in `20000`, `50k`, `2GB` or `2GiB`. The prefixes are decimal unless `i` follows."""
    match = _SIZE.fullmatch(text.strip())
    if not match:
        raise InputError(f"{text!r} is not a size such as 20000, 50k or 2GB")
    power = " kmgt".index((match[2] or " ").lower())
    return round(float(match[1]) * (1024 if match[3] else 1000) ** power)


def parse_values(text: str) -> list[float]:
    """Numbers and ranges between commas: `1,2.5` or `0:10:0.5`. A range includes its end."""
    values: list[float] = []
    for item in text.replace("\N{MINUS SIGN}", "-").split(","):
        try:
            numbers = [float(number) for number in item.split(":")]
        except ValueError:
            numbers = []
        if not 1 <= len(numbers) <= 3 or not all(map(math.isfinite, numbers)):
            raise InputError(f"{item!r} is neither a number nor FIRST:LAST:STEP")
        first, last, step = [*numbers, 1.0][:3] if len(numbers) > 1 else [*numbers * 2, 1.0]
        if step == 0 or (last - first) / step < 0:
            raise InputError(f"{item!r} never reaches its end; write FIRST:LAST:STEP")
        steps = (last - first) / step + 1e-9
        if len(values) + steps >= _MOST_VALUES:
            raise InputError(f"that is more than {_MOST_VALUES} values")
        values += [round(first + index * step, 12) for index in range(int(steps) + 1)]
    return values


def format_size(count: int) -> str:
    """`64.0 GB` for 64e9 bytes."""
    for unit, size in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= size:
            return f"{count / size:.1f} {unit}"
    return f"{count} B"


def format_hertz(value: float, unit: str = "Hz") -> str:
    """`915 MHz` for 915e6, to the nearest hertz, in a form that `parse_hertz` reads."""
    for prefix, exponent in (("G", 9), ("M", 6), ("k", 3)):
        if abs(value) >= 10**exponent:
            return f"{round(value) / 10**exponent:.12g} {prefix}{unit}"
    return f"{value:.6g} {unit}"
