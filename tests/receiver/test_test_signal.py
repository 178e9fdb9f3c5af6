"""The test signal, from the transmitter to the receiver's counts."""

import math
import time

import numpy as np
import pytest
from air import FRAME, impaired, receive, send
from air_format import TEST_MARK, pattern_symbols
from gnuradio import blocks, gr, uep
from gnuradio.uep.station.simulated_link import SimulatedLink

RATE = 500e3


def transmitted(frames, scheme="psk8-block", **options):
    """The samples of the test signal, at 2 a symbol. A sweep ends by itself if `frames` is None."""
    sender = uep.transmitter(scheme, 2, test=True, symbol_rate=RATE, **options)
    if frames:
        sender._test.end_after(frames)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(sender, sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def heard(samples, scheme="psk8-block", **options):
    receiver = uep.receiver(2, scheme, **options)
    top = gr.top_block()
    top.connect(blocks.vector_source_c(samples), receiver)
    top.run()
    return receiver.status()


def frames_counted(status, scheme="psk8-block"):
    periods = uep.load_scheme(scheme).kernel.frame_periods
    (count,) = {layer.periods / periods for layer in status.layers}
    return count


def errors(status):
    return [layer.bit_errors for layer in status.layers]


def linked(scheme, esn0_db, frames, **options):
    seconds = (frames - 0.5) * uep.frame_length(scheme, options.get("waveform", "single")) / 2e6
    return SimulatedLink(scheme, esn0_db, test=True, duration=seconds, seed=1, **options).run()


def test_the_transmitter_sends_what_the_air_format_says():
    reception = receive(transmitted(3))
    identity = uep.load_scheme("psk8-block").kernel.identity
    assert [tag["scheme"] for tag in reception.tags] == [identity ^ TEST_MARK] * 3
    for counter, symbols in enumerate(reception.frames):
        assert np.abs(symbols - pattern_symbols("psk8-block", counter)).max() < 0.1


def test_ordinary_frames_are_never_counted_even_if_they_hold_the_pattern():
    status = heard(
        send(np.concatenate([pattern_symbols("psk8-block", counter) for counter in range(3)]))
    )
    assert (status.frames, status.test) == (3, False)
    assert [(layer.bits, layer.ber) for layer in status.layers] == [(0, None)] * 3


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        ("psk8-block", {"interleave": "5 frames"}),
        ("luep-14-7", {"waveform": "ofdm"}),
        ("broadcast-2", {"waveform": "ofdm-long", "interleave": "3 frames", "callsign": "N0CALL"}),
        ("tdcm-2-2", {"waveform": "ofdm-fast"}),
    ],
)
def test_a_strong_signal_is_counted_whole_and_without_errors(scheme, options):
    status = linked(scheme, 30, 6, **options)
    assert (status.test, status.frames, status.frames_missed) == (True, 6, 0)
    loaded = uep.load_scheme(scheme)
    periods = 6 * loaded.kernel.frame_periods
    assert [layer.bits for layer in status.layers] == [periods * x for x in loaded.layer_bits]
    assert {(x.ber, x.wer, x.packets_ok, x.packets_lost) for x in status.layers} == {(0, 0, 0, 0)}


@pytest.mark.parametrize(
    ("scheme", "esn0_db", "frames"),
    [("psk8-block", 7, 40), ("psk8-block", -3, 12), ("broadcast-2", -1, 8)],
)
def test_the_rates_are_the_simulators_less_the_receivers_loss(scheme, esn0_db, frames):
    """docs/receiver.md states a loss of 0.1 dB. Hopeless layers are counted like the others."""
    status = linked(scheme, esn0_db, frames)
    symbols = frames * uep.load_scheme(scheme).kernel.frame_symbols
    worse, ideal = uep.simulate(
        scheme, esn0_db=[esn0_db - 0.1, esn0_db], max_symbols=symbols, errors=10**9, workers=1
    ).points
    assert status.layers[-1].ber > 0.05
    for layer, most, least in zip(status.layers, worse.layers, ideal.layers, strict=True):
        own = type(least)(**{x: getattr(layer, x, 0) for x in vars(least)})
        assert (layer.skipped, own.bits, own.words) == (False, least.bits, least.words)
        for rate in ("ber_interval", "wer_interval"):
            low, high = getattr(own, rate)
            assert low <= getattr(most, rate)[1]
            assert high >= getattr(least, rate)[0]


def test_a_receiver_that_ignores_the_mark_delivers_nothing():
    """Like those of releases 1.0 and 1.1, `packet_decoder` takes only its scheme's own identity."""
    identities = {uep.load_scheme(name).kernel.identity for name in uep.preset_names()}
    assert not identities & {identity ^ TEST_MARK for identity in identities}

    decoder, packets = uep.multistage_decoder("psk8-block"), uep.packet_decoder("psk8-block")
    top = gr.top_block()
    top.connect(blocks.vector_source_c(transmitted(3)), uep.synchronizer(2), decoder)
    for port in range(3):
        top.connect((decoder, port), (packets, port))
    top.run()
    status = packets.status()
    assert (status.frames, status.frames_unknown) == (0, 3)
    assert not any(layer.packets_ok for layer in status.layers)


def test_no_layer_is_shed_however_far_behind_the_receiver_is():
    samples = impaired(transmitted(60), esn0_db=-3)
    status = heard(samples, live=True, symbol_rate=1e12)
    assert frames_counted(status) == 60
    assert [layer.frames_shed for layer in status.layers] == [0, 0, 0]


@pytest.mark.parametrize("interleave", [None, "3 frames"])
def test_the_pattern_stays_in_step_when_the_flowgraph_runs_again(interleave):
    sender = uep.transmitter("psk8-block", 2, test=True, interleave=interleave)
    head, sink = blocks.head(gr.sizeof_gr_complex, 2 * 3 * FRAME + 999), blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(sender, head, sink)
    top.run()
    sink.reset()
    head.reset()
    head.set_length(2 * 12 * FRAME)
    top.run()
    status = heard(sink.data())
    assert frames_counted(status) >= 6
    assert errors(status) == [0, 0, 0]


def test_the_status_does_not_claim_a_test_signal_that_has_gone():
    samples = impaired(np.concatenate([transmitted(4), np.zeros(20 * FRAME)]), esn0_db=20)
    receiver, top = uep.receiver(2, "psk8-block"), gr.top_block()
    # Noise follows for ever, so that the flowgraph keeps running.
    joined = blocks.stream_mux(gr.sizeof_gr_complex, [samples.size, 2**31 - 1])
    top.connect(blocks.vector_source_c(samples, True), (joined, 0), receiver)
    top.connect(blocks.vector_source_c(samples[-16 * FRAME :], True), (joined, 1))
    top.start()
    deadline = time.monotonic() + 60
    while (status := receiver.status()).locked or status.frames < 4:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    top.stop()
    top.wait()
    assert (status.test, frames_counted(status)) == (False, 4)


def test_joining_late_and_leaving_early_add_no_errors():
    samples = impaired(transmitted(8), esn0_db=30)
    status = heard(samples[int(2 * 2.4 * FRAME) : int(2 * 6.9 * FRAME)])
    assert (frames_counted(status), errors(status), status.frames_missed) == (3, [0, 0, 0], 0)


def test_an_interleavers_unheard_ends_add_no_errors():
    samples = impaired(transmitted(20, interleave="6 frames"), esn0_db=30)
    status = heard(samples[int(2 * 6.5 * FRAME) : int(2 * 17.1 * FRAME)])
    # Frames 7 to 16 were heard on air, and hold all of the encoder's frames 7 to 11.
    assert (frames_counted(status), errors(status), status.frames_missed) == (5, [0, 0, 0], 0)


def test_frames_that_an_interleaver_lost_in_a_fade_do_count():
    samples = transmitted(30, interleave="6 frames")
    samples[2 * 10 * FRAME : 2 * 22 * FRAME] = 0
    status = heard(impaired(samples, esn0_db=30))
    assert frames_counted(status) + status.frames_missed == 30
    assert status.layer(3).wer == pytest.approx(17 / 30, abs=0.02)


def test_an_announced_scheme_is_learned_from_its_test_signal():
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), ["ebch(16,7)", "ebch(16,11)"]))
    status = heard(impaired(transmitted(3, scheme), esn0_db=20), scheme=None)
    assert (status.scheme, status.frames_unknown, status.notes) == (scheme.name, 0, ())
    assert (frames_counted(status, scheme), errors(status)) == (3, [0, 0])


def test_a_transmitter_that_stops_within_a_frame_adds_no_errors():
    samples = transmitted(6)
    samples[int(2 * 3.8 * FRAME) :] = 0
    status = heard(impaired(samples, esn0_db=30))
    assert (frames_counted(status), errors(status)) == (3, [0, 0, 0])


def test_dropped_samples_count_against_the_link():
    samples = impaired(transmitted(10), esn0_db=30)
    status = heard(np.delete(samples, slice(int(2 * 3.5 * FRAME), int(2 * 6.2 * FRAME))))
    assert status.frames_missed >= 2
    assert frames_counted(status) + status.frames_missed == 10
    for layer in status.layers:
        assert layer.bits_missed * frames_counted(status) == layer.bits * status.frames_missed
        # The 3 frames on each side of the gap are right, and next to nothing of the others.
        assert 0.34 < layer.wer <= 0.4
        assert 0.15 < layer.ber < 0.21


@pytest.mark.parametrize("options", [{}, {"waveform": "ofdm"}, {"interleave": "4 frames"}])
def test_a_sweep_steps_the_level_and_spoils_no_counted_frame(options):
    frame = uep.frame_length("psk8-block", options.get("waveform", "single"))
    samples = transmitted(None, sweep="10,0,30", dwell=9 * frame / RATE, **options)
    steps = samples[: 2 * 27 * frame].reshape(3, -1)[:, 2 * frame : -2 * frame]
    assert 10 * np.log10(np.mean(abs(steps) ** 2, 1)) == pytest.approx([-32, -42, -12], abs=0.1)

    status = heard(impaired(samples, esn0_db=52))
    marked = 6 if "interleave" in options else 3
    assert (status.frames_left_out, frames_counted(status)) == (3 * marked, 3 * (9 - marked))
    assert errors(status) == [0, 0, 0]


def test_a_fade_is_not_taken_for_a_step():
    samples = transmitted(8)
    samples[int(2 * 3.5 * FRAME) : int(2 * 5.5 * FRAME)] *= 0.1
    status = heard(impaired(samples, esn0_db=25))
    assert (status.frames_left_out, frames_counted(status)) == (0, 8)
    assert status.layer(3).ber > 0.02


def test_a_links_sweep_adds_to_its_esn0():
    dwell = 8 * FRAME / 2e6
    status = SimulatedLink("psk8-block", 2, test=True, sweep=[5, 25], dwell=dwell).run()
    # Layer 3 has a bit error rate of 0.11 at 7 dB, and none at 27 dB.
    assert (frames_counted(status), status.frames_left_out) == (10, 6)
    assert status.layer(3).ber == pytest.approx(0.11 / 2, rel=0.15)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"files": [__file__]}, "takes every layer"),
        ({"ports": "pdu"}, "`ports` does not apply"),
        ({"streaming": uep.Streaming(repair_delay=1)}, "`repair_delay` does not apply"),
        ({"repeat": 3}, "`repeat` needs `sweep`"),
        ({"dwell": 1}, "`dwell` needs `sweep`"),
        ({"sweep": "0:4:2", "test": False}, "`sweep` needs `test`"),
        ({"sweep": "0:4:2", "symbol_rate": None}, "needs `symbol_rate`"),
        ({"sweep": "4:0:2"}, "never reaches its end"),
        ({"sweep": [0, math.nan]}, "from -200 to 200 dB"),
        ({"sweep": "0:4:2", "interleave": "2s"}, "at least 2.1.* s.* with the interleaver"),
    ],
)
def test_what_cannot_be_used_is_refused(options, words):
    with pytest.raises(uep.InputError, match=words):
        uep.transmitter("psk8-block", 2, **{"test": True, "symbol_rate": RATE} | options)
