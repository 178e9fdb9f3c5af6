"""Paths and their fading against theory."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from air import impaired, power_db, qpsk, send, through
from gnuradio import uep
from scipy import stats
from scipy.special import j0

# Microseconds and dB.
TU6 = ([0, 0.2, 0.5, 1.6, 2.3, 5], [-3, 0, -2, -6, -8, -10])
# The RMS delay spreads that are quoted for them, in microseconds.
SPREADS = {"tu6": 1.06, "bu6": 2.4, "epa": 0.043, "eva": 0.357, "etu": 0.991}


def shares(powers_db):
    powers = 10 ** (np.array(powers_db) / 10)
    return powers / powers.sum()


def gains(cycles, seed=0, multipath="rayleigh"):
    """A flat channel's gain, 100 times in each period of its Doppler shift."""
    ones = np.ones(100 * cycles)
    return impaired(ones, seed=seed, multipath=multipath, doppler=40, symbol_rate=2000)


def responses(multipath, sample_rate, size, count, seed=0):
    """`count` impulse responses, each for another state of the fading. They start 16 early."""
    pulses = np.zeros((count, size))
    pulses[:, 16] = 1
    faults = {"symbol_rate": sample_rate / 2, "doppler": 0.1 * sample_rate / size}
    got = impaired(pulses.ravel(), seed=seed, multipath=multipath, **faults)
    return got[: pulses.size].reshape(count, size)


def test_steady_paths_before_and_after_the_strongest():
    def signal(microseconds):
        return np.exp(2j * np.pi * 0.31 * microseconds) + np.exp(-2j * np.pi * 0.9 * microseconds)

    times = np.arange(6000) / 3
    got = impaired(
        signal(times), 3, symbol_rate=1e6, multipath="0/0, -7.1/-6/90deg, 12.9/-20/-2kHz"
    )[: times.size]
    shifted = 0.1 * signal(times - 20) * np.exp(-2j * np.pi * 2e-3 * times)
    rest = (got * np.sqrt(1.2612) - signal(times - 7.1) - 10**-0.3 * 1j * signal(times))[80:-20]
    start = np.exp(1j * np.angle(np.vdot(shifted[80:-20], rest)))
    assert np.max(abs(rest - start * shifted[80:-20])) < 2e-3


def test_the_end_of_a_late_path_is_not_cut_off():
    got = impaired([0, 0, 1], multipath="-10/-100 0/0")
    assert abs(got[42]) == pytest.approx(1)


def test_the_power_delay_profile_of_tu6():
    profile = np.mean(abs(responses("tu6", 10e6, 80, 15_000)) ** 2, axis=0)
    places = [16 + round(10 * delay) for delay in TU6[0]]
    assert profile[places] == pytest.approx(shares(TU6[1]), rel=0.07)
    assert np.delete(profile, places).max() == 0


@pytest.mark.parametrize("name", SPREADS)
def test_each_profile_has_its_published_delay_spread(name):
    # Rates that put every path on a sample.
    rate, size = (100, 520) if name[0] == "e" else (10, 200)
    profile = np.mean(abs(responses(name, rate * 1e6, size, 3000)) ** 2, axis=0)
    times = np.arange(size) / rate
    spread = np.sqrt(np.cov(times, aweights=profile, ddof=0))
    assert spread == pytest.approx(SPREADS[name], rel=0.08)


def test_the_manual_gives_each_profiles_paths():
    page = (Path(__file__).parents[2] / "docs/channels.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+)` \| [^|`]+ \| `(0/[-\d./ ]+)` \|$", page, re.MULTILINE)
    assert len(rows) == 7
    for name, paths in rows:
        spelt = " ".join(f"{path}/rayleigh" for path in paths.split())
        assert np.array_equal(impaired([1], multipath=name), impaired([1], multipath=spelt))


def test_the_frequency_correlation_is_the_transform_of_the_profile():
    # At 4 Msample/s most paths lie between samples.
    spectra = np.fft.fft(responses("tu6", 4e6, 64, 15_000))
    steps = np.arange(-24, 25)
    found = np.mean(spectra[:, steps] * spectra[:, :1].conj(), axis=0)
    delays = np.array(TU6[0]) + 16 / 4
    expected = np.exp(-2j * np.pi * np.outer(steps * 4 / 64, delays)) @ shares(TU6[1])
    assert np.max(abs(found - expected)) < 0.05


@pytest.mark.parametrize("k", [0, 5])
def test_the_envelope_is_rayleigh_or_rice(k):
    envelope = abs(gains(5000, multipath=f"0/0/k{k}"))
    theory = stats.rice(math.sqrt(2 * k), scale=math.sqrt(0.5 / (k + 1)))
    for share in (0.001, 0.01, 0.1, 0.5, 0.9):
        tolerance = 4 / math.sqrt(5000 * math.sqrt(share))
        assert np.mean(envelope < theory.ppf(share)) == pytest.approx(share, rel=tolerance)


def test_the_autocorrelation_is_j0():
    gain = gains(2000)
    for lag in (0, 10, 38, 61, 112, 300):
        correlation = np.mean(gain[lag:] * gain[: gain.size - lag].conj())
        assert correlation == pytest.approx(j0(2 * np.pi * lag / 100), abs=0.03)


@pytest.mark.parametrize("level", [0.2, 0.7, 1.5])
def test_level_crossings_come_at_rices_rate(level):
    below = abs(gains(5000)) < level
    crossings = np.count_nonzero(below[:-1] & ~below[1:])
    expected = 5000 * math.sqrt(2 * math.pi) * level * math.exp(-(level**2))
    assert crossings == pytest.approx(expected, rel=0.06)


def test_slow_fading_stays_within_the_doppler_shift():
    # Steps in the gain would put a floor under an OFDM receiver.
    gain = impaired(np.ones(2**18), doppler=100)
    spectrum = abs(np.fft.fft(gain * np.kaiser(gain.size, 14))) ** 2
    outside = abs(np.fft.fftfreq(gain.size, 1 / 4e6)) > 200
    assert spectrum[outside].sum() < 1e-7 * spectrum.sum()


def test_without_doppler_each_seed_is_one_frozen_draw():
    draws = np.array([impaired([1, 1], seed=seed, multipath="rayleigh") for seed in range(60)])
    assert np.array_equal(draws[:, 0], draws[:, 1])
    assert stats.kstest(abs(draws[:, 0]) ** 2, "expon").pvalue > 0.01


@pytest.mark.parametrize(
    ("multipath", "doppler"),
    [("tu6", 5000), ("0/0 0.2/-3/150deg 0.3/-2/k3", 5000), ("0/0 0.1/0/3kHz", 0)],
)
def test_es_is_the_mean_over_all_paths(multipath, doppler):
    samples = send(qpsk(12), 2, math.inf, multipath=multipath, doppler=doppler)
    assert power_db(samples) == pytest.approx(-12, abs=0.25)


@pytest.mark.parametrize(
    ("short", "paths"),
    [
        ({"echo_db": -6, "echo_delay": 2.5, "echo_phase": 40}, "0/0 5/-6/40deg"),
        ({"doppler": 300}, "0/0/rayleigh"),
        ({"doppler": 300, "echo_db": -6, "echo_delay": 4}, "0/0/rayleigh 8/-6"),
    ],
)
def test_the_echo_and_doppler_alone_are_short_forms_of_paths(short, paths):
    samples = qpsk(1)[0]
    listed = impaired(samples, symbol_rate=5e5, multipath=paths, doppler=short.get("doppler", 0))
    assert impaired(samples, symbol_rate=5e5, **short) == pytest.approx(listed[: samples.size])


@pytest.mark.parametrize("paths", [{"echo_db": -3}, {"multipath": "tu6", "doppler": 300}])
def test_flat_fading_multiplies_all_paths_alike(paths):
    samples, flat = qpsk(1)[0], {"fading_rate": 2e-4, "rician_k": 1}
    gain = impaired(np.ones(samples.size), **flat)
    apart = gain * impaired(samples, **paths)[: samples.size]
    assert np.ptp(abs(gain)) > 0.5
    assert np.max(abs(impaired(samples, **paths, **flat)[: samples.size] - apart)) < 2e-3


def test_the_output_does_not_depend_on_how_the_input_is_cut():
    faults = uep.Impairments(
        multipath="tu6", doppler=300, impulse_db=10, tones="1k/0", amplifier_backoff_db=3
    )
    samples = qpsk(1)[0][:5000]
    whole, cut = (
        through(samples, uep.channel(5, 2.5, seed=3, impairments=faults), chunk=chunk)
        for chunk in (None, 7)
    )
    assert np.array_equal(whole, cut)


def test_a_fade_goes_on_from_where_it_is_when_the_speed_changes():
    block = uep.channel(math.inf, 2, impairments=uep.Impairments(doppler=100))
    moving = through(np.ones(3333), block)
    block.set_impairments(doppler=0, multipath="rayleigh")
    stopped = through(np.ones(3333), block)
    block.set_impairments(doppler=1000)
    faster = through(np.ones(3333), block)
    assert np.max(abs(stopped - moving[-1])) < 1e-3
    assert abs(faster[0] - stopped[-1]) < 1e-3
    assert np.mean(abs(np.diff(faster))) > 4 * np.mean(abs(np.diff(moving)))


def test_an_echo_can_be_added_later_and_a_refused_change_changes_nothing():
    block = uep.channel(math.inf, 2)
    block.set_impairments(echo_db=0, echo_delay=3)
    for wrong, cause in ({"echo_db": 99}, "echo in dB"), ({"clock_offset_ppm": 1}, "cannot change"):
        with pytest.raises(uep.InputError, match=cause):
            block.set_impairments(**wrong)
    block.set_impairments(echo_phase=90)
    assert through(np.eye(8)[0], block) * 2**0.5 == pytest.approx([1, 0, 0, 0, 0, 0, 1j, 0])


@pytest.mark.parametrize(
    ("plain", "spelt"),
    [
        ("tu6", " TU6\r\n"),
        ("tu6", ",".join(f"{delay}/{db}/rayleigh" for delay, db in zip(*TU6, strict=True))),
        ("0/0,2/-3/k0", "+0us/0dB; 2000ns/\N{MINUS SIGN}3/Rayleigh,"),
        ("0/0,2/-3", "5/-1\t7\N{MICRO SIGN}s/-4"),
    ],
)
def test_spellings_of_the_same_paths(plain, spelt):
    first, second = (impaired(np.eye(40)[0], multipath=text) for text in (plain, spelt))
    assert first == pytest.approx(second, abs=1e-6)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"multipath": "tu7"}, "'tu7' is not a path.*one of rayleigh, tu6"),
        ({"multipath": "tu6 20/0"}, "A profile stands alone"),
        ({"multipath": "0/0,1,5/-3"}, "'1' is not a path"),
        ({"multipath": "0/nan"}, "not a path"),
        ({"multipath": "0/0/fast"}, "'fast' in '0/0/fast' is not rayleigh"),
        ({"multipath": "0/0/"}, "'' in '0/0/' is not rayleigh"),
        ({"multipath": "0/0/k-1"}, "Rice factor"),
        ({"multipath": "0/0 1e9/0"}, "delay in microseconds"),
        ({"multipath": "0/0 " * 65}, "at most 64 paths"),
        ({"multipath": [(0, 0)]}, "multipath cannot be"),
        ({"multipath": "0/0 2/0", "doppler": 5}, "needs a path that fades"),
        ({"doppler": -1}, "Doppler shift in Hz"),
        ({"symbol_rate": 0}, "symbol rate"),
    ],
)
def test_wrong_paths_are_named(faults, cause):
    with pytest.raises(uep.InputError, match=cause):
        impaired([0], **faults)
