"""Stock GNU Radio blocks that the figures are compared with, each measured once a run."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from _harness import cpu_seconds
from gnuradio import analog, blocks, digital, fec, gr, uep
from gnuradio.filter import firdes
from numpy.typing import NDArray

_BUFFER_ITEMS = 1 << 16


def flowgraph_rate(
    make_chain: Callable[[], Sequence[Any]],
    data: NDArray[Any],
    items: int,
    outputs: int = 1,
    repeats: int = 3,
) -> float:
    """Millions of input items per CPU-second through a chain of blocks, fed `data` in a loop."""

    def seconds() -> float:
        complex_input = np.iscomplexobj(data)
        source = (blocks.vector_source_c if complex_input else blocks.vector_source_f)(data, True)
        head = blocks.head(gr.sizeof_gr_complex if complex_input else gr.sizeof_float, items)
        # Large buffers keep the source's scheduling cost out of the figure, for our blocks and the
        # stock ones alike.
        for feeder in (source, head):
            feeder.set_min_output_buffer(_BUFFER_ITEMS)
        chain = make_chain()
        top = gr.top_block()
        top.connect(source, head, *chain)
        for port in range(outputs):
            size = chain[-1].output_signature().sizeof_stream_item(port)
            top.connect((chain[-1], port), blocks.null_sink(size))
        return cpu_seconds(top.run)

    return items / min(seconds() for _ in range(repeats)) / 1e6


def _noisy(points: NDArray[Any], esn0_db: float) -> NDArray[np.complex64]:
    return uep.add_noise(np.random.default_rng(1).choice(points, 1 << 16), esn0_db)


@cache
def soft_decoder(shape: str = "8psk") -> float:
    """Msymbol/s of constellation_soft_decoder_cf with an 8-bit table, on "8psk" or "64qam"."""
    points = uep.Constellation.of(shape).points
    constellation = digital.constellation_calcdist(points.tolist(), [], 1, 1).base()
    constellation.gen_soft_dec_lut(8, 0.1)
    return flowgraph_rate(
        lambda: [digital.constellation_soft_decoder_cf(constellation)],
        _noisy(points, 10),
        3_000_000,
    )


@cache
def cc_decoder() -> float:
    """Information Mbit/s of gr-fec's K=7, rate 1/2 decoder on 2048-bit frames."""
    frame, frames = 2048, 512
    soft = np.random.default_rng(1).integers(0, 256, 2 * (frame + 6) * frames, np.uint8)

    def seconds(passes: int = 16) -> float:
        code = fec.cc_decoder.make(frame, 7, 2, [109, 79], 0, -1, fec.CC_TERMINATED, False)
        source = blocks.vector_source_b(soft, True)
        head = blocks.head(1, passes * soft.size)
        for feeder in (source, head):
            feeder.set_min_output_buffer(8 * _BUFFER_ITEMS)
        top = gr.top_block()
        decoder = fec.decoder(code, 1, 1)
        decoder.set_min_output_buffer(4 * _BUFFER_ITEMS)
        top.connect(source, head, decoder, blocks.null_sink(1))
        return cpu_seconds(top.run) / passes

    return frame * frames / min(seconds() for _ in range(9)) / 1e6


@cache
def stock_chain(*, fll: bool = True) -> float:
    """Msample/s of AGC, band-edge FLL, symbol sync and Costas loop, at 2 samples a symbol."""
    impulses = np.zeros(1 << 17, complex)
    impulses[::2] = _noisy(uep.Constellation.of("qpsk").points, 18)
    samples = np.convolve(impulses, firdes.root_raised_cosine(2, 2, 1, 0.2, 23), "same")

    def chain() -> list[Any]:
        taps = firdes.root_raised_cosine(32, 64, 1, 0.2, 32 * 22)
        qpsk = digital.constellation_qpsk().base()
        detector, resampler = digital.TED_SIGNAL_TIMES_SLOPE_ML, digital.IR_PFB_MF
        return [
            analog.agc_cc(1e-4, 1.0, 1.0),
            *([digital.fll_band_edge_cc(2, 0.2, 45, 0.01)] if fll else []),
            digital.symbol_sync_cc(detector, 2, 0.01, 1, 1, 1.5, 1, qpsk, resampler, 32, taps),
            digital.costas_loop_cc(0.01, 4),
        ]

    return flowgraph_rate(chain, samples.astype(np.complex64), 2_000_000)
