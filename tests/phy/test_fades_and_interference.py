"""The single carrier in fades, bursts and tones: short versions of bench/interference.py."""

import time

import numpy as np
import pytest
from air import FRAME, PAYLOAD, qpsk, receive, send
from gnuradio import blocks, channels, gr, uep

OFFSETS = {"carrier_offset": 0.1, "clock_offset_ppm": 40}


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 2)) @ [1, 1j] / np.sqrt(2)


def precisions(got):
    """What the receiver claims for each symbol: the inverse of its noise variance."""
    return np.array([np.divide(t.get("reliability", np.ones(PAYLOAD)), t["n0"]) for t in got.tags])


def link(frames, *air, interleave=None):
    """The packets that arrive in each layer of broadcast-2, as shares of those sent."""
    sender = uep.transmitter(
        "broadcast-2", 2, ports=["stream", "none"], live=False, interleave=interleave
    )
    top, hearer = gr.top_block(), uep.receiver(2, "broadcast-2")
    top.connect(blocks.null_source(1), blocks.head(1, 1400 * frames), sender, *air, hearer)
    top.run()
    sent = sender.status().frames * np.array([3, 12])
    return [layer.packets_ok for layer in hearer.status().layers] / sent


@pytest.mark.parametrize("silent_frames", [0, 5])
def test_a_frame_whose_header_lies_in_a_fade_is_kept(silent_frames):
    sent = qpsk(5 + silent_frames)
    samples = send(sent)
    samples[2 * 3 * FRAME - 100 : 2 * (3 + silent_frames) * FRAME + 4000] = 0
    air = uep.channel(15, 2, impairments=uep.Impairments(**OFFSETS))
    got = receive(samples, before=[air])
    assert got.counters == [0, 1, 2, 3 + silent_frames, 4 + silent_frames]
    assert np.mean(abs(got.frames[3] - sent[3 + silent_frames])[1500:] ** 2) < 10**-1.45
    assert precisions(got)[3, :1000].mean() < 1
    assert got.status["lock_losses"] == bool(silent_frames)


def test_the_clock_makes_no_frames_of_the_noise_after_a_transmission():
    got = receive(np.pad(send(qpsk(2)), (0, 80 * FRAME)), before=[uep.channel(0, 2)])
    assert (got.counters, got.status["locked"], got.status["lock_losses"]) == ([0, 1], False, 1)


def test_a_live_receiver_gives_the_last_frames_though_the_tail_is_cut_off():
    samples = send(qpsk(4), interleave="4 frames")[: 2 * 6 * FRAME + 100]
    top, sink = gr.top_block(), blocks.vector_sink_c()
    endless = blocks.null_source(gr.sizeof_gr_complex), blocks.vector_insert_c(samples, 2**31 - 1)
    top.connect(*endless, uep.channel(20, 2), uep.synchronizer(2), sink)
    top.start()
    deadline = time.monotonic() + 60
    while sink.nitems_read(0) < 4 * PAYLOAD and time.monotonic() < deadline:
        time.sleep(0.01)
    given = sink.nitems_read(0)
    top.stop()
    top.wait()
    assert given == 4 * PAYLOAD


@pytest.mark.parametrize("length", [1, 80, 4000])
def test_a_burst_counts_only_against_the_symbols_that_it_hits(length):
    sent = qpsk(3)
    samples = send(sent, 2, 20, **OFFSETS)
    # The first burst hits the first frame's header.
    starts = range(800, samples.size - length, 200) if length == 1 else (800, 30000, 50000, 90000)
    for start in starts[length > 1000 :]:
        samples[start : start + length] += 3.5 * noise(length, start)
    got = receive(samples)
    assert got.counters == [0, 1, 2]
    claimed = precisions(got)
    assert np.median(claimed) > 10**1.85
    errors = abs(np.array(got.frames) - sent) ** 2 * claimed
    assert errors[claimed > 1].mean() < 1.3
    # One lone impulse in twelve stays under the blanker's threshold, and spoils about two symbols.
    # The edges of a burst too long to blank are known only to the pilot spacing, 25 symbols.
    assert np.mean(errors > 20) < {1: 2 / 100 / 12, 80: 2e-4, 4000: 25 / errors.size}[length]


@pytest.mark.parametrize("tones", ["0.3k/0", "-333k/0", "1000k/0", "20k/-3, -700k/-3", "50k/-15"])
def test_tones_are_cancelled(tones):
    sent = qpsk(3)
    got = receive(send(sent, 2, 20, tones=tones, **OFFSETS))
    assert got.counters == [0, 1, 2]
    assert got.esn0_db(sent) > 19.5


@pytest.mark.parametrize(
    "faults", [{"impulse_db": 20}, {"impulse_db": 20, "impulse_length": 0.25}, {"tones": "250k/0"}]
)
@pytest.mark.parametrize(("layer", "esn0_db"), [(0, -1.6 + 3), (1, 13.5 + 3)])
def test_bursts_or_a_tone_cost_a_layer_at_most_3_db(faults, layer, esn0_db):
    air = uep.channel(esn0_db, 2, impairments=uep.Impairments(**faults, **OFFSETS))
    assert link(30, air)[layer] >= 0.95


@pytest.mark.parametrize(("layer", "esn0_db"), [(0, 4.3), (1, 23.9)])
def test_the_interleaver_carries_a_layer_through_stock_rayleigh_fading(layer, esn0_db):
    def share(interleave):
        fading = channels.fading_model(8, 40 / 4e6, False, 0, 3)
        return link(80, fading, uep.channel(esn0_db, 2), interleave=interleave)[layer]

    assert share("16 frames") >= 0.95 > share(None)


@pytest.mark.parametrize("paths", [[], [(2.5, -10)], [(-7, -6), (40, -3)], [(20.5, -15)]], ids=str)
def test_the_echo_profile_is_that_of_the_channel(paths):
    text = ", ".join(
        f"{delay / 2}/{power}/{70 * delay % 360}deg" for delay, power in [(0, 0), *paths]
    )
    status = receive(send(qpsk(20), 2, 15, multipath=text, **OFFSETS)).status
    found = [(echo["delay"], echo["power_db"]) for echo in status["echoes"]]
    assert np.all(abs(np.subtract(found, sorted([(0, 0), *paths]))) <= (0.25, 1.5))
    assert status["doppler_spread"] == 0


def test_the_doppler_spread_is_that_of_a_stock_fading_block():
    fading = channels.fading_model(16, 2e-4 / 2, False, 0, 1)
    status = receive(send(qpsk(40)), before=[fading, uep.channel(15, 2)]).status
    assert status["doppler_spread"] == pytest.approx(2e-4, rel=0.15)
    assert len(status["echoes"]) == 1
