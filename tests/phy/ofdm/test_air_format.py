"""docs/air-format-ofdm.md, written out again in NumPy and held against both blocks."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from air import PAYLOAD, SCHEME, qpsk, receive, send
from air_format import header_symbols, quarter_turns
from gnuradio import uep

PAGE = (Path(__file__).parents[3] / "docs/air-format-ofdm.md").read_text()
MODES = {
    name: [int(number) for number in numbers.split("|")]
    for name, numbers in re.findall(r"^\| `(ofdm[-a-z]*)` \|(.*)\|$", PAGE, re.MULTILINE)
}
LEVEL = 10 ** (-12 / 20)


@cache
def rotations():
    return 1j ** quarter_turns(2**18)


def layout(mode, length):
    """Where the pilots are, and the (OFDM symbol, subcarrier) of header and other data cells."""
    subcarriers, _, spacing, period, _, a, b = MODES[mode]
    data = subcarriers - subcarriers // spacing
    ofdm_symbols, least = (-(-(512 + max(p, 16384)) // data) for p in (length, 0))
    m, k = np.ogrid[:ofdm_symbols, :subcarriers]
    pilots = k % spacing == spacing // period * (3 * m % period) + spacing // (2 * period)
    free = np.nonzero(~pilots)[1].reshape(ofdm_symbols, data)
    u, m = np.divmod(np.arange(data * ofdm_symbols), ofdm_symbols)
    cells = np.stack([m, free[m, (u * a + m * b) % data]], axis=1)
    in_header = (m < least) & (u * least + m < 512)
    return pilots, cells[in_header], cells[~in_header]


def grid(mode, payload, counter, identity, version=1):
    subcarriers, _, spacing, _, power, _, _ = MODES[mode]
    pilots, header, rest = layout(mode, len(payload))
    values = np.where(pilots, np.sqrt(power), 1).astype(complex)
    length = len(payload) - (6144 if version == 3 else 0)
    values[tuple(header.T)] = header_symbols(version, length, counter, identity)
    values[tuple(rest[: len(payload)].T)] = payload
    scale = np.sqrt(subcarriers * (1 + (power - 1) / spacing))
    return values * np.resize(rotations(), values.shape) / scale


def waves(mode, times):
    subcarriers = MODES[mode][0]
    return np.exp(
        2j * np.pi * np.outer(np.arange(subcarriers) - subcarriers / 2, times) / subcarriers
    )


def frame(mode, *fields, **version):
    """At 2 samples a symbol."""
    subcarriers, prefix = MODES[mode][:2]
    ofdm_symbols = grid(mode, *fields, **version)
    spectrum = np.roll(np.pad(ofdm_symbols, ((0, 0), (0, subcarriers))), -subcarriers // 2, axis=1)
    useful = np.fft.ifft(spectrum) * 2 * subcarriers
    return np.hstack([useful[:, -2 * prefix :], useful]).ravel()


def test_the_examples_in_the_specification():
    page = " ".join(PAGE.split())
    _, header, payload = layout("ofdm", 16384)
    for name, cells in (
        ("header begins at (OFDM symbol, subcarrier)", header),
        ("payload at", payload),
    ):
        assert f"{name} " + ", ".join(f"({m}, {k})" for m, k in cells[:3]) in page
    assert "{}, {} and {} for".format(*(len(layout(mode, 1)[0]) for mode in MODES)) in page
    assert f"lasts {uep.frame_length(SCHEME, 'ofdm')} symbol periods" in page


def test_overhead_is_at_most_19_percent():
    lengths = np.arange(16384, 262145)
    assert np.min(lengths / (576 * np.ceil((512 + lengths) / 496))) > 0.81
    for name in uep.preset_names():
        symbols = uep.load_scheme(name).kernel.frame_symbols
        assert uep.frame_length(name, "ofdm") == 576 * np.ceil((512 + symbols) / 496)


@pytest.mark.parametrize(
    ("mode", "ratio"), [("ofdm", 2), ("ofdm", 3.3), ("ofdm-long", 2), ("ofdm-fast", 2)]
)
def test_the_modulator_sends_what_is_specified(mode, ratio):
    subcarriers, prefix = MODES[mode][:2]
    payload = qpsk(2)
    identity = uep.load_scheme(SCHEME).kernel.identity
    ofdm_symbols = np.concatenate([grid(mode, payload[n], n, identity) for n in range(2)])
    samples = send(payload, ratio, waveform=mode) / LEVEL
    assert 64 < samples.size / ratio - len(ofdm_symbols) * (prefix + subcarriers) < 160
    for index in (0, 1, len(ofdm_symbols) // 2 - 1, len(ofdm_symbols) // 2, len(ofdm_symbols) - 1):
        times = np.arange(samples.size) / ratio - 19.2 - index * (prefix + subcarriers) - prefix
        # The filter rounds the steps between OFDM symbols.
        inside = (times > 20 - prefix) & (times < subcarriers - 20)
        assert (
            np.max(abs(samples[inside] - ofdm_symbols[index] @ waves(mode, times[inside]))) < 0.02
        )


@pytest.mark.parametrize(
    ("mode", "length"),
    [("ofdm", n) for n in (16384, 16848, 16849, 34209, 262144)]
    + [("ofdm-long", 20011), ("ofdm-fast", 20011)],
)
def test_the_synchronizer_takes_what_is_specified(mode, length):
    payload = qpsk(2, payload=length)
    got = receive(np.concatenate([frame(mode, payload[n], 70 + n, 0xFEEDBEEF) for n in range(2)]))
    assert [(tag["counter"], tag["scheme"]) for tag in got.tags] == [
        (70, 0xFEEDBEEF),
        (71, 0xFEEDBEEF),
    ]
    assert got.status["waveform"] == mode
    assert np.mean(abs(np.array(got.frames) - payload) ** 2) < 1e-3


def test_the_length_may_change_from_one_frame_to_the_next():
    lengths = [16384, 30000, 16384, 60000, 17000]
    sent = [qpsk(1, payload=length)[0] for length in lengths]
    got = receive(np.concatenate([frame("ofdm", each, n, n) for n, each in enumerate(sent)]))
    assert [tag["symbols"] for tag in got.tags] == lengths
    assert got.esn0_db(sent) > 30


def test_another_version_is_named_and_not_decoded():
    got = receive(frame("ofdm", qpsk(1)[0], 0, 1, version=15))
    assert (got.frames, got.status["unsupported_version"]) == ([], 15)


@pytest.mark.parametrize("following", [2, 17])
def test_a_long_frame_that_is_cut_off_hides_no_frame_after_it(following):
    cut = frame("ofdm", qpsk(1, payload=262144)[0], 900, 1)[: 3 * PAYLOAD]
    got = receive(np.concatenate([cut, *[frame("ofdm", qpsk(1)[0], 5, 2)] * following]))
    assert [tag["scheme"] for tag in got.tags].count(2) == following
