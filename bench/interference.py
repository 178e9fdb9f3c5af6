"""The single carrier in flat Rayleigh fading, in bursts of noise and beside a tone.

Each figure is the share of a layer's packets that arrive, for `broadcast-2` at 2 Msymbol/s.
"""

from collections.abc import Iterator
from dataclasses import replace

from _harness import Figure
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.packets import packets_per_frame

_SCHEME = "broadcast-2"
_SYMBOL_RATE = 2e6
_RADIOS = uep.Impairments(carrier_offset=0.02, clock_offset_ppm=40)

# Es/N0 for each layer: 3 dB above what it needs on a cable, and 2 dB above what a perfect receiver
# needs in the fading.
_CABLE_AND_3_DB = (1.4, 16.5)
_RAYLEIGH_AND_2_DB = (4.3, 23.9)


def delivered(
    layer: int,
    esn0_db: float,
    faults: uep.Impairments,
    seconds: float,
    interleave: str = "off",
    seed: int = 1,
) -> float:
    """The percentage of the packets sent, so that frames which are never found count as lost."""
    scheme = uep.load_scheme(_SCHEME)
    frames = round(seconds * _SYMBOL_RATE / uep.frame_length(scheme))
    sender = uep.transmitter(
        scheme,
        2,
        ports=["stream", "none"],
        live=False,
        interleave=interleave,
        symbol_rate=_SYMBOL_RATE,
    )
    hearer = uep.receiver(2, scheme)
    size = frames * scheme.kernel.frame_periods * scheme.layer_bits[0] // 8
    top = gr.top_block()
    air = uep.channel(esn0_db, 2, seed=seed, impairments=faults)
    top.connect(blocks.null_source(1), blocks.head(1, size), sender, air, hearer)
    top.run()
    sent = sender.status().frames * packets_per_frame(scheme)[layer - 1]
    return 100 * hearer.status().layer(layer).packets_ok / sent


def _figures(
    name: str,
    levels: tuple[float, float],
    seconds: float,
    interleave: str = "off",
    **faults: object,
) -> Iterator[Figure]:
    for layer, esn0_db in enumerate(levels, 1):
        share = delivered(layer, esn0_db, replace(_RADIOS, **faults), seconds, interleave)
        yield Figure(f"{name}: layer {layer} at {esn0_db} dB", share, "%", target=95)


def measure() -> Iterator[Figure]:
    yield from _figures("Rayleigh, 40 Hz, 200 ms", _RAYLEIGH_AND_2_DB, 120, "200ms", doppler=40)
    for length in (0.25, 2, 20, 200):
        name = f"bursts of {length} us"
        yield from _figures(name, _CABLE_AND_3_DB, 3, impulse_db=20, impulse_length=length)
    for tone in ("1k", "-333k", "1000k"):
        yield from _figures(f"tone at {tone}Hz", _CABLE_AND_3_DB, 3, tones=f"{tone}/0")
