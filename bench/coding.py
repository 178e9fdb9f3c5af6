"""The demapper and the multistage decoder, against GNU Radio's soft decoder."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from _baselines import flowgraph_rate, soft_decoder
from _harness import Figure, rate
from gnuradio import uep
from numpy.typing import NDArray

_PERIODS = 4096
_STREAM = """
import re, sys
from gnuradio import blocks, gr, uep

top = gr.top_block()
encoder, decoder = uep.multilevel_encoder("psk8-block"), uep.multistage_decoder("psk8-block")
top.connect(encoder, blocks.head(8, int(sys.argv[1])), uep.awgn(15), decoder)
for layer in range(3):
    top.connect(blocks.vector_source_b([0, 1, 1, 0, 1] * 999, True), (encoder, layer))
    top.connect((decoder, layer), blocks.null_sink(1))
top.run()
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def _random_layers(scheme: uep.Scheme) -> list[NDArray[np.uint8]]:
    random = np.random.default_rng(1)
    return [random.integers(0, 2, _PERIODS * bits, np.uint8) for bits in scheme.layer_bits]


def _demapping(preset: str, esn0_db: float) -> float:
    scheme = uep.load_scheme(preset)
    layers = _random_layers(scheme)
    words = [lv.code.encode(bits) for lv, bits in zip(scheme.slots[0].levels, layers, strict=True)]
    received = uep.add_noise(uep.encode(scheme, layers), esn0_db)

    def all_levels(passes: int = 8) -> None:
        for level in list(range(len(words))) * passes:
            uep.demap(scheme, level + 1, received, 10 ** (-esn0_db / 10), words[:level])

    return rate(8 * received.size, all_levels)


def _decoder_block(ebn0_db: float, symbols: int) -> float:
    scheme = uep.load_scheme("psk8-block")
    esn0_db = ebn0_db + 10 * np.log10(scheme.bits_per_symbol)
    received = uep.add_noise(uep.encode(scheme, _random_layers(scheme)), esn0_db)
    make = partial(uep.multistage_decoder, scheme, 10 ** (-esn0_db / 10))
    return flowgraph_rate(lambda: [make()], received, symbols, outputs=scheme.layers)


def _peak_memory(symbols: int) -> float:
    kibibytes = subprocess.check_output([sys.executable, "-c", _STREAM, str(symbols)])
    return int(kibibytes) / 1024


def measure() -> Iterator[Figure]:
    for name, value, shape, target in [
        ("exact demapping, all levels of 8-PSK", partial(_demapping, "psk8-block", 10), "8psk", 10),
        (
            "exact demapping, all levels of 64-QAM",
            partial(_demapping, "qam64-block", 16),
            "64qam",
            4,
        ),
        (
            "multistage decoder block, psk8-block, Eb/N0 14 dB",
            partial(_decoder_block, 14, 1 << 25),
            "8psk",
            6,
        ),
        (
            "multistage decoder block, psk8-block, Eb/N0 1 dB",
            partial(_decoder_block, 1, 1 << 23),
            "8psk",
            1,
        ),
    ]:
        yield Figure(name, value(), "Msymbol/s", soft_decoder(shape), "soft decoder", target)
    short, long = _peak_memory(1 << 22), _peak_memory(1 << 26)
    name = "peak memory of encoder, noise and decoder, 16 times the stream"
    yield Figure(name, long, "MiB", short, "short stream", 1.05, at_most=True)
