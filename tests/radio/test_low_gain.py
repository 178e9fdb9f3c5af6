"""The advice to raise a receiver's gain."""

import numpy as np
import pytest
from air import qpsk, send
from gnuradio import blocks, uep
from gnuradio.uep.radio.quantisation import needs_more_gain
from radio.programs import running, stop, wait


@pytest.mark.parametrize("bits", [8, 12])
@pytest.mark.parametrize("noise_steps", [0.3, 0.7, 1.2, 3])
def test_it_is_given_where_rounding_adds_noise(bits, noise_steps):
    scale, signal = 2 ** (bits - 1) - 1, 0.3 * send(qpsk(1), 4)[:8192]
    noise = np.random.default_rng(1).normal(0, noise_steps / scale, 2 * signal.size)
    rounded = np.round((signal.view(np.float32) + noise) * scale) / scale
    loss_db = 10 * np.log10(np.var(rounded - signal.view(np.float32)) / np.var(noise))
    assert needs_more_gain(rounded.view(complex), 0.8) == (loss_db > 0.4)
    # With no room for more gain it would be bad advice.
    assert not needs_more_gain(rounded.view(complex) + round(0.6 * scale) / scale, 0.8)


@pytest.mark.realtime
def test_following_it_ends_it(virtual):
    source = uep.radio_source(virtual, frequency=915e6, sample_rate=1e6, symbol_rate=250e3)
    graph, advised = running(source, blocks.null_sink(8)), []
    for gain in (32, 44):
        source.set_gain(gain)
        for _ in range(2):  # the first call asks for samples at the new gain
            wait(source, 0.5)
            notes = source.notes()
        advised.append(any("raise the gain" in note for note in notes))
    stop(graph)
    assert advised == [True, False]
