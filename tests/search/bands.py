"""Bands with signals of ours and others, in units of noise whose variance is 1."""

import numpy as np
from gnuradio import blocks, gr, uep
from gnuradio.uep.search.excerpt import Excerpt
from scipy import fft

RATE = 2e6


def ours(count, symbol_rate, offset, esn0_db, **options):
    sender = uep.transmitter("broadcast-2", RATE / symbol_rate, ports="pdu", **options)
    excerpt, graph = Excerpt(RATE), gr.top_block()
    graph.connect(sender, blocks.head(gr.sizeof_gr_complex, count + 5000), excerpt.writer())
    graph.run()
    (samples,) = excerpt.part(5000, count).pieces(count)
    return placed(samples, symbol_rate, offset, esn0_db)


def placed(samples, width, offset, snr_db):
    gain = np.sqrt(10 ** (snr_db / 10) * width / RATE / np.var(samples))
    turns = (offset / RATE * np.arange(len(samples)) % 1).astype(np.float32)
    return float(gain) * samples * (np.cos(2 * np.pi * turns) + 1j * np.sin(2 * np.pi * turns))


def noise(count, seed=1):
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return parts.view(np.complex64) * 0.5**0.5


def neighbour(count, width, offset, snr_db):
    size = 1 << 20
    inside = abs(fft.fftfreq(size, 1 / RATE) - offset) < width / 2
    return np.resize(fft.ifft(noise(size, 2) * inside) * (size * 10 ** (snr_db / 10)) ** 0.5, count)
