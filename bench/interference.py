"""The single carrier in flat Rayleigh fading, in bursts of noise and beside a tone.

Each figure is the share of a layer's packets that arrive, for `broadcast-2` at 2 Msymbol/s.
"""

from collections.abc import Iterator
from dataclasses import replace

from _harness import Figure
from _packets import RADIOS, delivered

# Es/N0 for each layer: 3 dB above its threshold on a Gaussian channel, and 2 dB above a perfect
# receiver's threshold in Rayleigh fading.
_CABLE_AND_3_DB = (1.4, 16.5)
_RAYLEIGH_AND_2_DB = (4.3, 23.9)


def _figures(
    name: str,
    levels: tuple[float, float],
    seconds: float,
    interleave: str = "off",
    **faults: object,
) -> Iterator[Figure]:
    for layer, esn0_db in enumerate(levels, 1):
        share = delivered(layer, esn0_db, replace(RADIOS, **faults), seconds, interleave)
        yield Figure(f"{name}: layer {layer} at {esn0_db} dB", share, "%", target=95)


def measure() -> Iterator[Figure]:
    yield from _figures("Rayleigh, 40 Hz, 200 ms", _RAYLEIGH_AND_2_DB, 120, "200ms", doppler=40)
    for length in (0.25, 2, 20, 200):
        name = f"bursts of {length} us"
        yield from _figures(name, _CABLE_AND_3_DB, 3, impulse_db=20, impulse_length=length)
    for tone in ("1k", "-333k", "1000k"):
        yield from _figures(f"tone at {tone}Hz", _CABLE_AND_3_DB, 3, tones=f"{tone}/0")
