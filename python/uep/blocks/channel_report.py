"""What the synchroniser has measured of the channel, in words."""

from collections.abc import Mapping, Sequence
from typing import Any

_LISTED_ECHOES = 4
_LEAST_SPREAD_HZ = 0.05  # noise alone can read as this much Doppler spread


def describe_channel(sync: Mapping[str, Any], symbol_rate: float | None) -> str:
    """In microseconds and hertz if the symbol rate is known, and otherwise in symbols."""
    parts = []
    if paths := sync.get("echoes"):
        parts.append(_echoes(paths, symbol_rate))
    spread = sync.get("doppler_spread")
    if spread and symbol_rate and spread * symbol_rate < _LEAST_SPREAD_HZ:
        spread = 0
    if spread:
        size = f"{spread:.1e} of the symbol rate"
        if symbol_rate:
            hertz = spread * symbol_rate
            size = f"{hertz:.0f} Hz" if hertz >= 10 else f"{hertz:.2g} Hz"
        parts.append(f"Doppler spread {size}")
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
