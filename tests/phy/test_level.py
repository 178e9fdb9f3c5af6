# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitted level leaves room for a scheme's peaks, and the channel follows it."""

import math

import numpy as np
import pytest
from air import receive, send, through
from brute_force import random_layers
from gnuradio import blocks, gr, uep


def loud_slot(energy, shape="qpsk"):
    """A twentieth of the symbols at this energy, when the mean is 1."""
    loud, quiet = uep.Constellation.of(shape), uep.Constellation.of("qpsk")
    return uep.Scheme(
        [
            uep.Slot(loud, [uep.Level("uncoded(192)", loud.bits)], share=1, energy=energy),
            uep.Slot(quiet, [uep.Level("uncoded(64)", 2)], share=19, energy=(20 - energy) / 19),
        ]
    )


def symbols_of(scheme, frames=4):
    layers = random_layers(scheme, frames * scheme.kernel.frame_periods)
    return uep.encode(scheme, layers).reshape(frames, -1)


def power_db(values):
    return 10 * np.log10(np.mean(abs(values) ** 2))


def test_presets_are_sent_at_minus_12_db():
    assert {uep.modulator(name, 2).level_db() for name in uep.preset_names()} == {-12}


@pytest.mark.parametrize(
    "make",
    [
        lambda: loud_slot(13.9),
        lambda: loud_slot(4.1),
        lambda: loud_slot(13.9, "64qam"),
        lambda: uep.Scheme(
            uep.Slot(
                uep.Constellation([30, *np.exp(1j * np.arange(31))]), [uep.Level("uncoded", 5)]
            )
        ),
    ],
    ids=["loud slot", "just too loud", "loud 64-QAM", "one far point"],
)
def test_peaks_are_not_clipped(make):
    scheme = make()
    sent = symbols_of(scheme)
    samples = send(sent, 4, scheme=scheme)
    assert 0.5 < np.max(abs(samples)) < 0.98
    # Unless they are clipped, the samples are linear in the payload.
    gentle = 10 * send(sent / 10, 4, scheme=scheme) - 9 * send(0 * sent, 4, scheme=scheme)
    assert np.max(abs(samples - gentle)) < 1e-4
    assert power_db(samples) == pytest.approx(uep.modulator(scheme, 4).level_db(), abs=0.3)


@pytest.mark.parametrize("level_db", [None, -12, -40])
def test_the_channel_gives_the_es_n0_asked_for(level_db):
    scheme = loud_slot(13.9)
    sent = symbols_of(scheme)
    got = receive(send(sent, 2, 15, scheme=scheme, level_db=level_db))
    assert got.esn0_db(sent) == pytest.approx(15, abs=0.2)
    as_sent = -12 - 10 * math.log10(13.9 / 4)
    assert got.status["level_db"] == pytest.approx(level_db or as_sent, abs=0.1)


def test_a_channel_that_misses_the_start_learns_the_level():
    scheme = loud_slot(13.9)
    sent = symbols_of(scheme)
    late = blocks.skiphead(gr.sizeof_gr_complex, 1000)
    got = receive(through(sent, uep.modulator(scheme, 2), late, uep.channel(15, 2)))
    assert got.esn0_db(sent, {2, 3}) == pytest.approx(15, abs=0.2)


def test_a_link_delivers_the_loud_slot_through_an_8_bit_converter(tmp_path):
    (tmp_path / "a.bin").write_bytes(np.random.default_rng(1).bytes(5000))
    top, scheme = gr.top_block(), loud_slot(13.9, "16qam")
    receiver = uep.receiver(2, scheme, out_dir=tmp_path / "out")
    air = uep.channel(25, 2, impairments=uep.Impairments(adc_bits=8))
    top.connect(uep.transmitter(scheme, 2, files=[tmp_path / "a.bin"], live=False), air, receiver)
    top.run()
    assert receiver.status().layer(1).packets_lost == 0
    assert (tmp_path / "out/layer1/a.bin").read_bytes() == (tmp_path / "a.bin").read_bytes()
