"""What the synchroniser has measured of the channel, in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

_LISTED_ECHOES = 4
_LEAST_SPREAD_HZ = 0.05  # noise alone can read as this much Doppler spread

# The Doppler spread, in symbol rates, from which each waveform's own error limits Es/N0 to about
# 25 dB. Not far above it the pilots alias, so the spread reads too low and false echoes appear.
_FASTEST_SPREAD = {"single": 1e-3, "ofdm": 7e-5, "ofdm-long": 3.5e-5, "ofdm-fast": 2.8e-4}


def relative_speed(sync: Mapping[str, Any]) -> float:
    """The Doppler spread, with the most that the waveform follows well as 1."""
    spread = sync.get("doppler_spread") or 0
    return spread / _FASTEST_SPREAD.get(sync.get("waveform") or "", math.inf)


def describe_esn0(sync: Mapping[str, Any]) -> str:
    """Of the last few frames, since the first after lock may have been spoilt."""
    esn0_db = sync.get("median_esn0_db", math.nan)
    return "measuring Es/N0" if math.isnan(esn0_db) else f"Es/N0 {esn0_db:.1f} dB"


def describe_channel(sync: Mapping[str, Any], symbol_rate: float | None) -> str:
    """In microseconds and hertz if the symbol rate is known, and otherwise in symbols."""
    parts = []
    too_fast = relative_speed(sync) > 1
    if (paths := sync.get("echoes")) and not too_fast:
        parts.append(_echoes(paths, symbol_rate))
    spread = sync.get("doppler_spread")
    if spread and symbol_rate and spread * symbol_rate < _LEAST_SPREAD_HZ:
        spread = 0
    if spread:
        size = f"{spread:.1e} of the symbol rate"
        if symbol_rate:
            hertz = spread * symbol_rate
            size = f"{hertz:.0f} Hz" if hertz >= 10 else f"{hertz:.2g} Hz"
        parts.append(f"Doppler spread {size}" + " or more, too fast for this waveform" * too_fast)
    elif spread == 0:
        parts.append("no fading")
    if depth := sync.get("interleaver_depth"):
        parts.append(f"interleaved over {depth} {'frame' if depth == 1 else 'frames'}")
    return "; ".join(parts)


def _echoes(paths: Sequence[Mapping[str, float]], symbol_rate: float | None) -> str:
    _, *echoes = sorted(paths, key=lambda path: -path["power_db"])
    if not echoes:
        return "no echoes"
    scale, unit = (1e6 / symbol_rate, "us") if symbol_rate else (1, "symbols")
    words = ", ".join(
        f"{round(echo['power_db'])} dB at {echo['delay'] * scale:+.1f} {unit}"
        for echo in sorted(echoes[:_LISTED_ECHOES], key=lambda echo: echo["delay"])
    )
    if len(echoes) > _LISTED_ECHOES:
        words += f" and {len(echoes) - _LISTED_ECHOES} weaker"
    return f"{'echo' if len(echoes) == 1 else 'echoes'} {words}"
