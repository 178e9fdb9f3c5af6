"""docs/air-format.md, written out again in NumPy and held against both blocks."""

import zlib
from functools import reduce

import numpy as np
import pytest
from air import FRAME, PAYLOAD, SCHEME, qpsk, receive, send, through
from gnuradio import uep
from gnuradio.filter import firdes
from gnuradio.uep.blocks.waveform import frame_length, modulator
from scipy.signal import fftconvolve, upfirdn, welch

LEVEL = 10 ** (-12 / 20)


def header_symbols(version, length, counter, identity):
    fields = (version << 76 | length << 56 | counter << 32 | identity).to_bytes(10, "big")
    message = fields + (zlib.crc32(fields) & 0xFFFF).to_bytes(2, "big")
    weights = [sum(2 ** (b / 4) for b in range(9) if i >> b & 1) for i in range(512)]
    inputs = np.zeros(512, int)
    inputs[np.sort(np.argsort(weights)[-96:])] = np.unpackbits(np.frombuffer(message, np.uint8))
    return 1 - 2 * (inputs @ reduce(np.kron, [np.array([[1, 0], [1, 1]])] * 9) % 2)


def quarter_turns(count):
    bits = [int(bit) for bit in f"{0x4D2B67:023b}"]
    for _ in range(2 * count):
        bits.append(bits[-23] ^ bits[-18])
    return np.reshape(bits[23:], (-1, 2)) @ [2, 1]


def frame(payload, counter, identity, *, version=1, claimed=None):
    rising = np.exp(1j * np.pi * (np.arange(128) - 63.5) ** 2 / 128)
    cells = [[*payload[first : first + 25], 1] for first in range(0, len(payload), 25)]
    header = header_symbols(version, claimed or len(payload), counter, identity)
    body = np.concatenate([header, *cells])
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
