"""docs/air-format.md, written out again in NumPy and held against both blocks."""

from pathlib import Path

import numpy as np
import pytest
from air import FRAME, PAYLOAD, SCHEME, qpsk, receive, send, through
from air_format import (
    TEST_MARK,
    header_bytes,
    header_symbols,
    pattern_bits,
    pattern_symbols,
    quarter_turns,
)
from gnuradio import blocks, gr, uep
from gnuradio.filter import firdes
from gnuradio.uep.blocks.waveform import frame_length, modulator
from scipy.signal import fftconvolve, upfirdn, welch

LEVEL = 10 ** (-12 / 20)
PAGE = " ".join((Path(__file__).parents[2] / "docs/air-format.md").read_text().split())


def frame(payload, counter, identity, *, version=1, claimed=None, **interleaver):
    rising = np.exp(1j * np.pi * (np.arange(128) - 63.5) ** 2 / 128)
    pilot_blocks = [[*payload[first : first + 25], 1] for first in range(0, len(payload), 25)]
    header = header_symbols(version, claimed or len(payload), counter, identity, **interleaver)
    body = np.concatenate([header, *pilot_blocks])
    return np.concatenate([rising, rising.conj(), body * 1j ** quarter_turns(body.size)])


def stock_pulse(ratio):
    taps = np.array(firdes.root_raised_cosine(1, ratio, 1, 0.2, 64 * ratio + 1))
    return taps * np.sqrt(ratio / np.sum(taps**2))


def shaped(*frames):
    return upfirdn(stock_pulse(2), np.concatenate(frames), 2)


def test_the_examples_in_the_specification():
    assert list(quarter_turns(12)) == [3, 1, 0, 0, 2, 0, 3, 3, 0, 3, 2, 3]
    signs = header_symbols(1, 16384, 0, 0x12345678)
    assert np.packbits(signs < 0).tobytes().hex().startswith("53e41dfcd70c9914")


@pytest.mark.parametrize("ratio", [2, 5])
def test_the_modulator_sends_what_is_specified(ratio):
    payload = qpsk(2)
    identity = uep.load_scheme(SCHEME).kernel.identity
    expected = np.concatenate([frame(payload[n], n, identity) for n in range(2)])
    filtered = fftconvolve(send(payload, ratio), stock_pulse(ratio)) / ratio / LEVEL
    symbols = filtered[(32 + 12) * ratio :: ratio][: expected.size]
    assert np.max(abs(symbols - expected)) < 0.03


@pytest.mark.parametrize("length", [16384, 16400, 16401, 20011])
def test_the_synchronizer_takes_what_is_specified(length):
    payload = qpsk(2, payload=length)
    got = receive(shaped(frame(payload[0], 70, 0xFEEDBEEF), frame(payload[1], 71, 0xFEEDBEEF)))
    assert [(tag["counter"], tag["scheme"]) for tag in got.tags] == [
        (70, 0xFEEDBEEF),
        (71, 0xFEEDBEEF),
    ]
    assert np.max(abs(np.array(got.frames) - payload)) < 0.05


def test_the_counter_goes_on_past_its_wrap_and_back_after_a_restart():
    payload = qpsk(1)[0]
    got = receive(shaped(*(frame(payload, n, 1) for n in (2**24 - 1, 0, 3, 0))))
    assert got.counters == [2**24 - 1, 2**24, 2**24 + 3, 0]
    assert got.status["frames_lost"] == 2


def test_the_scheme_may_change_from_one_frame_to_the_next():
    short, long = qpsk(1)[0], qpsk(1, payload=30000)[0]
    got = receive(shaped(frame(short, 0, 1), frame(long, 1, 2), frame(short, 2, 1)))
    assert [(tag["scheme"], tag["symbols"]) for tag in got.tags] == [
        (1, 16384),
        (2, 30000),
        (1, 16384),
    ]
    assert got.status["lock_losses"] == 0


def test_another_version_is_named_and_not_decoded():
    got = receive(shaped(frame(qpsk(1)[0], 0, 1, version=3)))
    assert (got.frames, got.status["unsupported_version"]) == ([], 3)


@pytest.mark.parametrize("claimed", [1, 16383, 262145, 2**20 - 1])
def test_a_length_beyond_the_limits_is_refused(claimed):
    payload = qpsk(1)[0]
    got = receive(shaped(frame(payload, 0, 1, claimed=claimed), frame(payload, 1, 1)))
    assert got.counters == [1]


@pytest.mark.parametrize("following", [2, 17])
def test_a_long_frame_that_is_cut_off_hides_no_frame_after_it(following):
    payload = qpsk(1)[0]
    cut = frame(payload, 900, 1, claimed=262144)[:1000]
    got = receive(shaped(cut, *[frame(payload, 5, 2)] * following))
    assert [tag["scheme"] for tag in got.tags] == [2] * following


def test_overhead_is_at_most_8_percent():
    assert frame_length(SCHEME) == FRAME == frame(qpsk(1)[0], 0, 0).size
    for name in uep.preset_names():
        assert uep.load_scheme(name).kernel.frame_symbols >= 0.92 * frame_length(name)


@pytest.mark.parametrize("rolloff", [0.05, 0.2, 0.5])
def test_idle_payload_fills_the_band_evenly_and_stays_inside_it(rolloff):
    ratio = 4.3
    samples = send(np.ones(2 * PAYLOAD), ratio, rolloff=rolloff)
    assert np.sqrt(np.mean(abs(samples) ** 2)) == pytest.approx(LEVEL, rel=0.01)
    frequency, power = welch(
        samples, ratio, "blackmanharris", 512, return_onesided=False, detrend=False
    )
    flat = power[abs(frequency) < (1 - rolloff) / 2]
    assert flat.max() < 2 * flat.min()
    assert power[abs(frequency) > (1 + rolloff) / 2 + 0.15].max() < 1e-4 * flat.mean()


def test_no_input_takes_the_modulator_beyond_full_scale():
    symbols = qpsk(1)[0] * np.resize([1, 30, 1e8, 1e30], PAYLOAD)
    symbols[100:103] = [np.nan, np.inf, complex(0, -np.inf)]
    assert 0.9 < np.max(abs(through(symbols, modulator(SCHEME, 2.5)))) < 1


def delays(length, depth):
    return [(i * 0x9E3779B9 % 2**32) * depth // 2**32 for i in range(length)]


def positions(length):
    places = list(range(length))
    for k in range(1, length):
        z = k * 0x9E3779B97F4A7C15 % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        other = (z ^ z >> 31) % (length - k + 1)
        places[length - k], places[other] = places[other], places[length - k]
    return places


def interleaved(payload, depth, identity):
    """The frames on air."""
    count, length = payload.shape
    sent = np.ones((count + depth - 1, length), complex)
    sent[np.arange(count)[:, None] + delays(length, depth), positions(length)] = payload
    return [
        frame(symbols, n, identity, version=2, depth=depth, tail=n >= count)
        for n, symbols in enumerate(sent)
    ]


def test_the_example_of_the_test_signal():
    assert np.packbits(pattern_bits(0, 1, 64)).tobytes().hex(" ") in PAGE
    assert f"xor `{TEST_MARK:#x}`" in PAGE


@pytest.mark.parametrize(("depth", "modulus"), [(0, 2**24), (3, 2**16)])
def test_the_receiver_counts_the_specified_test_signal_past_the_counters_wrap(depth, modulus):
    counters = [(modulus - 3 + n) % modulus for n in range(8)]
    payload = np.array([pattern_symbols(SCHEME, counter) for counter in counters])
    payload[4] *= -1
    sent = np.ones((8 + depth, PAYLOAD), complex)
    if depth:
        sent[np.arange(8)[:, None] + delays(PAYLOAD, depth), positions(PAYLOAD)] = payload
    identity = uep.load_scheme(SCHEME).kernel.identity ^ TEST_MARK
    frames = [
        frame(symbols, counter, identity, version=2 if depth else 1, depth=depth)
        for symbols, counter in zip(sent if depth else payload, counters, strict=False)
    ]
    receiver, top = uep.receiver(2, SCHEME), gr.top_block()
    top.connect(blocks.vector_source_c(shaped(*frames)), receiver)
    top.run()
    status = receiver.status()
    # The interleaver still holds a part of the last 2 frames.
    words = 256 * (5 if depth else 7)
    assert (status.frames_left_out, status.frames_missed) == (1, 0)
    assert [(layer.words, layer.bit_errors) for layer in status.layers] == [(words, 0)] * 3


def test_the_examples_of_version_2():
    assert f"`d` begins {str(delays(8, 16))[1:-1]}" in PAGE
    assert f"`p` begins {str(positions(16384)[:4])[1:-1]}" in PAGE
    assert header_bytes(1, 16384, 0, 0x12345678).hex(" ") in PAGE
    assert header_bytes(2, 16384, 5, 0x12345678, 200, tail=True).hex(" ") in PAGE


@pytest.mark.parametrize("depth", [1, 3])
def test_the_modulator_interleaves_as_specified(depth):
    payload = qpsk(2)
    expected = np.concatenate(interleaved(payload, depth, uep.load_scheme(SCHEME).kernel.identity))
    samples = through(payload, uep.modulator(SCHEME, 2, interleave=f"{depth} frames"))
    assert 0 < samples.size - 2 * expected.size < 200
    symbols = (fftconvolve(samples, stock_pulse(2)) / 2 / LEVEL)[88::2][: expected.size]
    assert np.max(abs(symbols - expected)) < 0.03


@pytest.mark.parametrize(("length", "chunk"), [(16384, None), (20011, 16)])
def test_the_synchronizer_deinterleaves_as_specified(length, chunk):
    payload = qpsk(3, payload=length)
    got = receive(shaped(*interleaved(payload, 4, 0xFEEDBEEF)), chunk=chunk)
    assert (got.counters, got.status["interleaver_depth"]) == ([0, 1, 2], 4)
    assert np.max(abs(np.array(got.frames) - payload)) < 0.05


@pytest.mark.parametrize(("depth", "heard"), [(200, 1), (2048, 1), (2064, 0), (8192, 0)])
def test_a_span_beyond_the_limit_is_refused(depth, heard):
    got = receive(shaped(frame(qpsk(1)[0], 0, 1, version=2, depth=depth)))
    assert (got.status["frames"], got.status["interleaver_depth"]) == (heard, heard * depth)
    assert (depth * PAYLOAD <= 2**25) == heard
