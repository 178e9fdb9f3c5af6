"""Faults that receivers meet in the field."""

import gc

import numpy as np
import pmt
import pytest
from air import FRAME, PAYLOAD, SCHEME, qpsk, receive, send, through
from gnuradio import blocks, gr, uep
from gnuradio.uep._native import native
from gnuradio.uep.blocks.waveform import Impairments, channel, modulator, synchronizer

LONGEST = 262144


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 2)) @ [1, 1j]


def longest_scheme():
    """One slot has 4095 words for each of the other's, which makes the longest period."""
    bpsk, level = uep.Constellation.of("bpsk"), uep.Level("uncoded(64)")
    scheme = uep.Scheme([uep.Slot(bpsk, [level], share=share) for share in ("1/4096", "4095/4096")])
    assert scheme.kernel.frame_symbols == LONGEST
    return scheme


@pytest.mark.parametrize(
    "samples",
    [
        lambda: 0.5 + 0.001 * noise(2_000_000),
        lambda: np.full(200_000, 0.3 - 0.1j),
        lambda: np.zeros(200_000),
        lambda: np.exp(0.1j * np.arange(200_000)),
        lambda: np.exp(1j * np.pi * (np.arange(200_000) % 256 - 128) ** 2 / 512),
        lambda: np.random.default_rng(1).integers(0, 2**32, 400_000, np.uint32).view(np.complex64),
        lambda: np.zeros(1),
    ],
    ids=["DC and noise", "DC", "silence", "tone", "chirps", "random bytes", "one sample"],
)
def test_no_signal_gives_no_frame(samples):
    got = receive(samples())
    assert (got.frames, got.status["locked"], got.status["unsupported_version"]) == ([], False, 0)


@pytest.mark.parametrize("ratio", [2, 10])
def test_a_dc_spike_54_db_above_the_signal(ratio):
    sent = qpsk(3)
    got = receive(send(sent, ratio, 20, level_db=-60, dc_offset=0.4 - 0.3j), ratio)
    assert got.counters == [0, 1, 2]
    assert got.esn0_db(sent) > 19.7


def test_a_dc_spike_that_jumps_costs_one_frame_at_most():
    sent = qpsk(6)
    samples = send(sent, 2, 20, dc_offset=0.1)
    samples[5 * FRAME :] += 0.5j
    got = receive(samples)
    assert {0, 1, 3, 4, 5} <= set(got.counters)
    assert got.esn0_db(sent, {0, 1, 3, 4, 5}) > 19.7


@pytest.mark.parametrize(("ppm", "esn0_db"), [(40, 20), (-40, 20), (100, -3), (-200, 10)])
def test_the_longest_frame_with_a_clock_offset_and_default_buffers(ppm, esn0_db):
    sent = qpsk(2, payload=LONGEST)
    samples = send(sent, 2, esn0_db, scheme=longest_scheme(), clock_offset_ppm=ppm)
    got = receive(samples)
    assert got.counters == [0, 1]
    assert got.esn0_db(sent) > esn0_db - 0.2


@pytest.mark.parametrize("change", [-50000, -20000, -777, -2, -1, 1, 2, 777, 100000])
@pytest.mark.parametrize("place", [200, 1000, 20000, 2 * FRAME - 100])
def test_an_overflow_costs_only_the_frames_it_touches(change, place):
    sent = qpsk(7)
    samples = send(sent, 2, 12, carrier_offset=-0.1, clock_offset_ppm=20)
    cut = 4 * FRAME + place
    got = receive(
        np.concatenate([samples[:cut], np.zeros(max(change, 0)), samples[cut - min(change, 0) :]])
    )
    last_touched = (cut - min(change, 0)) // (2 * FRAME)
    intact = {0, 1, *range(last_touched + 1, 7)}
    assert intact <= set(got.counters)
    assert got.counters == sorted(set(got.counters))
    assert got.esn0_db(sent, intact) > 11.7
    assert got.status["frames"] + got.status["frames_lost"] == 7
    assert got.status["locked"]
    if abs(change) > 2:
        assert got.status["lock_losses"] == 1


@pytest.mark.parametrize("inverted", [False, True])
def test_it_says_whether_the_spectrum_is_inverted(inverted):
    sent = qpsk(1)
    samples = send(sent, 2, 20, carrier_offset=0.1)
    got = receive(samples.conj() if inverted else samples)
    assert got.esn0_db(sent) > 19.7
    assert got.status["inverted"] is inverted
    assert got.status["carrier_offset"] == pytest.approx(-0.1 if inverted else 0.1, abs=1e-4)


@pytest.mark.parametrize("ratio", [2, 8])
@pytest.mark.parametrize("value", [0, np.nan, np.inf, complex(-np.inf, np.nan), 3e38, 1e-42])
def test_a_frame_right_after_unusable_samples(value, ratio):
    sent = qpsk(1)
    good, bad = send(sent, ratio, 20), np.full(30011, value)
    got = receive(np.concatenate([bad, good, bad, good]), ratio)
    assert got.counters == [0, 0]
    assert got.esn0_db(sent) > 19.7


def test_nan_inside_a_frame_spoils_only_the_symbols_near_it():
    sent = qpsk(1)
    samples = send(sent)
    samples[20000:20010] = np.nan
    (got,) = receive(samples).frames
    assert np.isfinite(got).all()
    assert np.count_nonzero(abs(got - sent[0]) > 0.3) < 50


@pytest.mark.parametrize("scale", [1e-8, 32768])
def test_levels_far_from_full_scale(scale):
    sent = qpsk(2)
    assert receive(scale * send(sent, 2, 20)).esn0_db(sent) > 19.7


@pytest.mark.parametrize("count", [1, PAYLOAD - 1, PAYLOAD, PAYLOAD + 1])
def test_the_last_symbol_arrives_and_the_flowgraph_ends(count):
    sent = qpsk(2).ravel()[:count]
    chain = modulator(SCHEME, 2), channel(40, 2, impairments=Impairments(clock_offset_ppm=9))
    got = through(sent, *chain, synchronizer(2))
    assert got.size == -(-count // PAYLOAD) * PAYLOAD
    assert np.max(abs(got - np.pad(sent, (0, got.size - count), constant_values=1))) < 0.1


def test_no_input_gives_no_output():
    sink = blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(blocks.vector_source_c([]), modulator(SCHEME, 2), channel(9, 2), sink)
    top.run()
    assert len(sink.data()) == 0


def test_a_recording_cut_at_the_very_ends_of_its_frames():
    samples = send(qpsk(2), 2, 20)[24:]
    assert receive(samples[: 4 * FRAME]).counters == [0, 1]
    assert receive(samples[: 4 * FRAME - 1000]).counters == [0]


@pytest.mark.parametrize(("chunk", "ratio"), [(1, 2), (16, 2), (1021, 5.3)])
def test_chunk_size_changes_nothing(chunk, ratio):
    faults = Impairments(clock_offset_ppm=70, carrier_offset=0.1, echo_db=-12, phase_noise=1e-6)

    def run(size):
        chain = modulator(SCHEME, ratio), channel(10, ratio, impairments=faults)
        return receive(qpsk(2), ratio, before=chain, chunk=size)

    whole, pieces = run(None), run(chunk)
    assert whole.counters == [0, 1]
    assert (pieces.tags, pieces.status) == (whole.tags, whole.status)
    assert np.array_equal(pieces.frames, whole.frames)


@pytest.mark.parametrize("ratio", [2, 7.7])
def test_every_simd_target_gives_the_same_symbols(simd_target, ratio):
    sent = qpsk(2)

    def run():
        faults = {"carrier_offset": 0.2, "clock_offset_ppm": 60, "inverted": True, "echo_db": -10}
        return receive(send(sent, ratio, 25, dc_offset=0.1, **faults), ratio)

    forced = run()
    native.force_simd_target("")
    assert forced.counters == [0, 1]
    symbols, best = np.array(forced.frames), np.array(run().frames)
    assert np.array_equal(symbols.view(np.float32) > 0, best.view(np.float32) > 0)
    # Rounding now and then picks the next filter of the bank, so single symbols differ by more.
    assert np.mean(abs(symbols - best) ** 2) < 1e-5


def test_status_messages_tell_of_lock_and_its_loss():
    samples = np.concatenate([noise(50000) / 10, send(qpsk(2), 2, 10), noise(50000) / 10])

    def build():
        top, block, messages = gr.top_block(), synchronizer(2), blocks.message_debug()
        top.connect(blocks.vector_source_c(samples), block, blocks.null_sink(gr.sizeof_gr_complex))
        top.msg_connect(block, "status", messages, "store")
        return top, messages

    top, messages = build()
    gc.collect()
    top.run()
    told = [pmt.to_python(messages.get_message(i)) for i in range(messages.num_messages())]
    locks = [status["locked"] for status in told]
    assert (locks[0], True in locks, locks[-1]) == (False, True, False)
    assert (told[-1]["frames"], told[-1]["lock_losses"]) == (2, 1)
    assert told[-1]["esn0_db"] == pytest.approx(10, abs=0.6)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: synchronizer(1.99), "samples per symbol .* from 2"),
        (lambda: synchronizer(float("nan")), "samples per symbol"),
        (lambda: synchronizer(2, rolloff=0), "roll-off"),
        (lambda: modulator(SCHEME, 0), "samples per symbol"),
        (lambda: modulator(SCHEME, 2, rolloff=20), "`rolloff` must be from 0.05 to 1"),
    ],
)
def test_wrong_settings_are_named(make, cause):
    with pytest.raises(uep.InputError, match=cause):
        make()
