"""Announcements that lengthen a frame, as docs/air-format-ofdm.md has them."""

import numpy as np
import pytest
from air import PAYLOAD, SCHEME, qpsk, receive, through
from gnuradio import uep
from packet_format import random_bytes
from phy.ofdm.test_air_format import LEVEL, MODES, frame
from phy.test_announcements import announcement_symbols, hear, own_scheme, transmitted


def announced(sent, mode, symbol_rate=500e3, **options):
    block = uep.modulator(SCHEME, 2, waveform=mode, symbol_rate=symbol_rate, **options)
    block.announce(callsign="N0CALL")
    return through(sent, block)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("interleave", [None, "4 frames"])
def test_they_come_every_two_seconds_in_under_one_percent_and_cost_no_frame(mode, interleave):
    length = uep.frame_length(SCHEME, mode)
    # Two announcements in 1.9 s would be too many, and a third must have come by 4.2 s.
    for seconds, count in [(1.9, 1), (4.2, 3)]:
        frames = int(seconds * 500e3 / length)
        sent = qpsk(frames - (3 if interleave else 0))
        samples = announced(sent, mode, interleave=interleave)
        got = receive(samples)
        assert (got.status["announcements"], got.status["callsign"]) == (count, "N0CALL")
        assert got.counters == list(range(len(sent)))
        assert got.esn0_db(sent) > 30
    each = (samples.size / 2 - frames * length) / 3
    assert each < 0.01 * 2 * 500e3


@pytest.mark.parametrize("mode", MODES)
def test_the_synchronizer_takes_one_in_a_frame_or_on_its_own(mode):
    sent = qpsk(3)
    names = [announcement_symbols(callsign=name) for name in (b"ALONE", b"JOINED")]
    alone = [frame(mode, names[0], 0, 5), frame(mode, sent[0], 0, 5)]
    joined = [frame(mode, np.r_[names[1], sent[1]], 1, 5, version=3), frame(mode, sent[2], 2, 5)]
    assert receive(np.concatenate(alone)).status["callsign"] == "ALONE"
    got = receive(np.concatenate(alone + joined))
    assert (got.counters, got.status["callsign"]) == ([0, 1, 2], "JOINED")
    assert got.esn0_db(sent) > 30


def test_an_announcement_on_its_own_cannot_hold_another():
    assert receive(frame("ofdm", qpsk(1, payload=2 * 6144)[0], 0, 5, version=3)).frames == []


@pytest.mark.parametrize("mode", MODES)
def test_they_get_through_where_layer_1_does_not(mode, tmp_path):
    (tmp_path / "a").write_bytes(random_bytes(20_000))
    # The most robust layer 1 of any preset, at so low a rate that announcements come often.
    options = {"waveform": mode, "symbol_rate": 10e3, "callsign": "N0CALL"}
    samples = transmitted("mobile-3", tmp_path / "a", **options)
    clean = hear(samples)
    weak = hear(through(samples, uep.channel(-4, 2)))
    assert weak.sync["announcements"] == clean.sync["announcements"] > 4
    assert weak.layer(1).packets_ok < clean.layer(1).packets_ok / 2


def test_the_frame_clock_allows_for_one_whose_header_is_lost():
    sent = qpsk(8)
    frames = [frame("ofdm", each, n, 5) for n, each in enumerate(sent)]
    frames[4] = frame("ofdm", np.r_[announcement_symbols(), sent[4]], 4, 5, version=3)
    gains = [1, 1, 1, 0.09, 0.09, 0.09, 1, 1]
    samples = LEVEL * np.concatenate([a * b for a, b in zip(gains, frames, strict=True)])
    got = receive(samples, before=[uep.channel(10, 2, seed=1)])
    assert (got.counters, got.status["lock_losses"]) == (list(range(8)), 0)
    assert {len(each) for each in got.frames} == {PAYLOAD}


@pytest.mark.parametrize("mode", MODES)
def test_a_late_listener_learns_a_designed_scheme(mode, tmp_path):
    (tmp_path / "a").write_bytes(random_bytes(40_000))
    scheme = own_scheme()
    samples = transmitted(scheme, tmp_path / "a", waveform=mode, symbol_rate=500e3)
    length = uep.frame_length(scheme, mode)
    status = hear(through(samples[2 * 500_000 :], uep.channel(0, 2)))
    assert status.scheme == "own-4000"
    assert status.frames_unknown * length < 1.1 * 500e3
    assert (status.frames > 20, status.layer(1).packets_lost) == (True, 0)
