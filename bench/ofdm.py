"""OFDM on multipath and interference channels: the share of each layer's packets that arrive.

The scheme is `broadcast-2` at 2 Msymbol/s with a 200 ms interleaver, and there are small carrier
and clock offsets. Each Es/N0 lies 0.7 to 3 dB above what a perfect receiver needs. That is taken as
the Es/N0 at which each level's mutual information, averaged over the subcarriers and the
interleaver's span, suffices in 99% of the spans. With bursts or a tone, the Es/N0 is 3 dB above the
threshold on a Gaussian channel.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from _harness import Figure
from _packets import RADIOS, delivered

_RICH = ", ".join(f"{delay}/0/rayleigh" for delay in range(0, 29, 2))

# The Es/N0 for each layer, the seconds of signal, and the channel.
CHANNELS: dict[str, tuple[tuple[float, float], float, dict[str, Any]]] = {
    "Gaussian": ((-0.9, 14.2), 3, {}),
    "echo of 0 dB, 20 us": ((0.7, 20.6), 3, {"multipath": "0/0, 20/0"}),
    "echo of -10 dB, 20 us": ((0.2, 15.8), 3, {"multipath": "0/0, 20/-10"}),
    "TU6, 3 Hz": ((6.1, 24.8), 120, {"multipath": "tu6", "doppler": 3}),
    "TU6, 40 Hz": ((3.0, 21.7), 20, {"multipath": "tu6", "doppler": 40}),
    "TU6, 100 Hz": ((2.4, 21.2), 10, {"multipath": "tu6", "doppler": 100}),
    "15 paths over 28 us, 100 Hz": ((2.4, 21.2), 3, {"multipath": _RICH, "doppler": 100}),
    "bursts of 20 us": ((1.4, 16.5), 3, {"impulse_db": 20}),
    "bursts of 0.25 us": ((1.4, 16.5), 3, {"impulse_db": 20, "impulse_length": 0.25}),
    "tone": ((1.4, 16.5), 3, {"tones": "-333k/0"}),
}


def measure() -> Iterator[Figure]:
    for name, (levels, seconds, faults) in CHANNELS.items():
        for layer, esn0_db in enumerate(levels, 1):
            share = delivered(layer, esn0_db, replace(RADIOS, **faults), seconds, "200ms", "ofdm")
            yield Figure(f"{name}: layer {layer} at {esn0_db} dB", share, "%", target=95)
