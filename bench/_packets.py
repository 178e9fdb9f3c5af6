"""Counts the packets of `broadcast-2` that cross a channel at 2 Msymbol/s."""

from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.packets import packets_per_frame

_SCHEME = "broadcast-2"
_SYMBOL_RATE = 2e6
RADIOS = uep.Impairments(carrier_offset=0.02, clock_offset_ppm=40)


def delivered(
    layer: int,
    esn0_db: float,
    faults: uep.Impairments,
    seconds: float,
    interleave: str = "off",
    waveform: str = "single",
    seed: int = 1,
) -> float:
    """The percentage of one layer's packets that arrive.

    It is relative to the packets sent, so those in frames that are never found count as lost.
    """
    scheme = uep.load_scheme(_SCHEME)
    frames = round(seconds * _SYMBOL_RATE / uep.frame_length(scheme, waveform))
    sender = uep.transmitter(
        scheme,
        2,
        ports=["stream", "none"],
        live=False,
        waveform=waveform,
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
