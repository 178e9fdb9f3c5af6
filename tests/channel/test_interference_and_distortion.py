"""Impulses, tones, IQ imbalance and the amplifier against theory."""

import math

import numpy as np
import pytest
from air import impaired, power_db
from gnuradio import uep
from scipy import stats

LEVEL = 10 ** (-12 / 20)
SIZE = 4096


def line(bin_):
    return np.exp(2j * np.pi * bin_ / SIZE * np.arange(SIZE))


def lines(samples):
    return np.fft.fft(samples) / SIZE


@pytest.mark.parametrize(("ratio", "duty", "length"), [(2, 0.005, 2), (5, 0.3, 0.1)])
def test_impulses_have_their_duty_length_and_power(ratio, duty, length):
    faults = {"impulse_db": 20, "impulse_duty": duty, "impulse_length": length}
    got = impaired(np.zeros(2_000_000), ratio, **faults)
    on = got != 0
    assert on.mean() == pytest.approx(duty, rel=0.08)
    assert power_db(got[on] / math.sqrt(ratio)) == pytest.approx(-12 + 20, abs=0.15)
    edges = np.flatnonzero(np.diff(on, prepend=False))
    assert np.median(np.diff(edges)[::2]) == 2 * ratio * length


def test_impulses_come_at_random():
    on = impaired(np.zeros(1_000_000), impulse_db=0, impulse_length=2) != 0
    gaps = np.diff(np.flatnonzero(np.diff(on, prepend=False)))[1::2]
    assert stats.kstest(gaps, "expon", args=(0, 8 * 199)).pvalue > 0.01


def test_tones_lie_where_they_are_put_whatever_the_carrier_offset():
    faults = {"symbol_rate": 2.048e6, "carrier_offset": 0.1, "level_db": -30}
    got = lines(impaired(np.zeros(SIZE), tones="250k/0, -1.5MHz/-20dB", **faults))
    expected = np.zeros(SIZE)
    expected[[250, -1500]] = 10**-1.5, 10**-2.5
    assert abs(got) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("gain_db", "degrees"), [(1, 0), (0, 5), (-0.5, -3)])
def test_iq_imbalance_gives_the_textbook_image_rejection(gain_db, degrees):
    got = impaired(line(100), iq_gain_db=gain_db, iq_phase=degrees)
    gain, cosine = 10 ** (gain_db / 20), math.cos(math.radians(degrees))
    rejection = (1 + 2 * gain * cosine + gain**2) / (1 - 2 * gain * cosine + gain**2)
    assert abs(lines(got)[100] / lines(got)[-100]) ** 2 == pytest.approx(rejection, rel=1e-3)
    assert power_db(got) == pytest.approx(0, abs=1e-4)
    assert power_db(got.imag) - power_db(got.real) == pytest.approx(gain_db, abs=1e-4)


def test_the_image_mirrors_the_offset_carrier():
    got = abs(lines(impaired(np.ones(SIZE), carrier_offset=0.25, iq_phase=10)))
    assert sorted(np.flatnonzero(got > 1e-3)) == [SIZE // 8, SIZE - SIZE // 8]


@pytest.mark.parametrize("smoothness", [0.5, 2, 100])
def test_the_amplifier_follows_rapps_curve_and_keeps_the_phase(smoothness):
    sent = np.append(0, np.geomspace(1e-6, 1e6, 500)) * np.exp(1j * np.arange(501))
    got = impaired(sent, amplifier_backoff_db=9, amplifier_smoothness=smoothness)
    drive = abs(sent[1:]) / (LEVEL * 10 ** (9 / 20))
    loss = np.exp(np.logaddexp(0, 2 * smoothness * np.log(drive)) / (2 * smoothness))
    assert got[0] == 0
    assert got[1:] == pytest.approx(sent[1:] / loss, rel=1e-4)


@pytest.mark.parametrize("backoff_db", [20, 26])
def test_two_tones_give_the_third_order_products_of_the_power_series(backoff_db):
    # With p = 1 the curve starts as x - x|x|^2 / 2, so that each product is a^3 / 2.
    sent = LEVEL * (line(100) + line(110)) / math.sqrt(2)
    got = abs(lines(impaired(sent, amplifier_backoff_db=backoff_db, amplifier_smoothness=1)))
    assert got[[90, 120]] / got[100] == pytest.approx(10 ** (-backoff_db / 10) / 4, rel=0.025)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"tones": "250k"}, "'250k' is not a tone in hertz/dB"),
        ({"tones": "3M/0"}, "tone's frequency in Hz must be from -2e"),
        ({"impulse_db": 20, "impulse_duty": 5}, "share of the time"),
        ({"impulse_length": 0}, "length in microseconds"),
        ({"iq_phase": math.inf}, "IQ phase"),
        ({"amplifier_smoothness": 0}, "smoothness"),
    ],
)
def test_wrong_settings_are_named(faults, cause):
    with pytest.raises(uep.InputError, match=cause):
        impaired([0], **faults)
