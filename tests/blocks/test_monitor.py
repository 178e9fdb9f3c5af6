"""The snapshots that a receiver shows to a display."""

import numpy as np
import pytest
from air import send
from gnuradio import blocks, gr, uep
from scipy import signal


def monitor_after(samples, scheme=None, ratio=2):
    receiver, top = uep.receiver(ratio, scheme), gr.top_block()
    top.connect(blocks.vector_source_c(samples), receiver)
    top.run()
    return receiver._monitor


def symbols_of(name, frames=3):
    """One random period, over and over: whichever frame is shown, what was sent is known."""
    scheme = uep.load_scheme(name)
    random = np.random.default_rng(1)
    period = uep.encode(scheme, [random.integers(0, 2, bits) for bits in scheme.layer_bits])
    return scheme, np.tile(period, frames * scheme.kernel.frame_symbols // scheme.period)


def shown_of(sent, scheme):
    count = max(1, 2048 // scheme.period) * scheme.period
    return sent[np.arange(min(count, 2048)) * count // min(count, 2048)]


def test_the_spectrum_is_welchs():
    random = np.random.default_rng(0)
    noise = random.normal(size=(20_000, 2)) @ [0.01, 0.01j]
    samples = (noise + 0.5 * np.exp(0.25j * np.pi * np.arange(20_000))).astype(np.complex64)
    monitor = monitor_after(samples, ratio=4)
    options = {"nperseg": 512, "noverlap": 0, "detrend": False, "return_onesided": False}
    density = np.fft.fftshift(signal.welch(samples[:16384], **options)[1])
    assert monitor.spectrum() == pytest.approx(density / 512, rel=1e-3)
    assert monitor.frequencies[monitor.spectrum().argmax()] == 0.5


@pytest.mark.parametrize("samples", [np.ones(100), np.full(20_000, np.nan)])
def test_too_few_or_broken_samples_show_nothing(samples):
    monitor = monitor_after(samples)
    assert monitor.spectrum() is None
    assert monitor.constellation()[0].size == 0


@pytest.mark.parametrize(
    ("name", "waveform", "esn0_db", "first_bits"),
    [("psk8-block", "single", 6, 1), ("mobile-3", "ofdm", 3, 2)],
)
def test_decisions_are_the_decoders_and_not_the_nearest_points(name, waveform, esn0_db, first_bits):
    scheme, sent = symbols_of(name)
    heard = monitor_after(send(sent, 2, esn0_db, scheme=name, waveform=waveform), name)
    symbols, decisions = heard.constellation()

    def first_label_bits(values):
        labels = abs(values[:, None] - scheme.slot_points[0]).argmin(axis=1)
        return labels >> scheme.slots[0].constellation.bits - first_bits

    truth = first_label_bits(shown_of(sent, scheme))
    assert np.array_equal(decisions, truth)
    assert 0.03 < np.mean(first_label_bits(symbols) != truth) < 0.5


def test_a_slot_without_layer_1_has_no_decision():
    slots = [uep.Slot(uep.Constellation.of("qpsk"), [uep.Level("ebch(64,45)", 2)]) for _ in "ab"]
    scheme, sent = symbols_of(uep.Scheme(slots))
    _, decisions = monitor_after(send(sent, 2, 20, scheme=scheme), scheme).constellation()
    by_slot = decisions.reshape(-1, 2, 32)
    assert (set(by_slot[:, 0].flat), set(by_slot[:, 1].flat)) == ({0, 1, 2, 3}, {-1})


def test_a_skipped_first_layer_has_no_decision():
    frail = uep.Slot(uep.Constellation.of("16qam"), [uep.Level("ebch(64,57)", 4)])
    scheme, sent = symbols_of(uep.Scheme(frail))
    _, decisions = monitor_after(send(sent, 2, 2, scheme=scheme), scheme).constellation()
    assert set(decisions) == {-1}
