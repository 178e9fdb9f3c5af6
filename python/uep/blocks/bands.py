"""Where a signal lies in the band that a sample rate covers."""

import math
from typing import Any

from gnuradio import blocks

from ..errors import InputError
from ..units import format_hertz


def samples_per_symbol(sample_rate: float, symbol_rate: float) -> float:
    """The ratio of the rates, which must be 2 or more."""
    if sample_rate < 2 * symbol_rate:
        raise InputError(
            f"the sample rate, {format_hertz(sample_rate, 'S/s')}, must be at least twice the"
            f" symbol rate, {format_hertz(symbol_rate, 'Bd')}"
        )
    return sample_rate / symbol_rate


def check_offset(offset: float, width: float, sample_rate: float) -> None:
    """Refuse an offset that takes a signal of this width beyond the band."""
    limit = max(0.0, (sample_rate - width) / 2)
    if not abs(offset) <= limit:
        raise InputError(
            f"an offset of {format_hertz(offset)} puts the signal outside the band; at"
            f" {format_hertz(sample_rate, 'S/s')} the most is {format_hertz(limit)} either way"
        )


def shifted(hertz: float, sample_rate: float | None) -> list[Any]:
    """A list with the block that shifts a stream up by `hertz`; empty if that is 0."""
    if not hertz:
        return []
    if not sample_rate:
        raise InputError("an offset needs a sample rate")
    rotator = blocks.rotator_cc(2 * math.pi * hertz / sample_rate)
    rotator.set_min_output_buffer(0, 1 << 16)
    return [rotator]
