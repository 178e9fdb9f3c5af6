"""Turns an interleaver's span, as people write it, into frames."""

import math
import re
from numbers import Real

from ._native import native
from ._schedule import Schedule
from ._signal_options import Interleave, checked_symbol_rate
from .errors import InputError
from .units import parse_seconds

__all__ = ["Interleave", "depth_in_frames"]

_FRAMES = re.compile(r"(\d{1,9})\s*frames?", re.IGNORECASE)


def depth_in_frames(interleave: Interleave, schedule: Schedule) -> int:
    """The whole number of frames nearest to `interleave`, and at least 1; or 0 for none."""
    symbol_rate, frame_length = checked_symbol_rate(schedule.symbol_rate), schedule.frame_length
    most = native.max_interleaver_depth(schedule.payload_symbols)
    if isinstance(interleave, str) and (match := _FRAMES.fullmatch(interleave.strip())):
        frames: float = int(match[1])
    elif seconds := _seconds(interleave):
        if not symbol_rate:
            raise InputError(
                'to interleave over a time, give symbol_rate too; or give frames, as in "16 frames"'
            )
        frames = max(1, seconds * symbol_rate / frame_length)
    else:
        frames = 0
    if frames >= most + 0.5:
        limit = f"{most} frames"
        if symbol_rate:
            limit += f", or {math.floor(100 * most * frame_length / symbol_rate) / 100:g} s"
        raise InputError(f"this scheme can be interleaved over at most {limit}, not {interleave!r}")
    return round(frames)


def _seconds(interleave: Interleave) -> float:
    if interleave is None:
        return 0
    if isinstance(interleave, str):
        if interleave.strip().casefold() in ("", "0", "off", "none"):
            return 0
        if (seconds := parse_seconds(interleave)) is not None:
            return seconds
    elif isinstance(interleave, Real) and not isinstance(interleave, bool) and interleave >= 0:
        return float(interleave)
    raise InputError(f"cannot interleave over {interleave!r}: write 200ms, 1.5s, 16frames or off")
