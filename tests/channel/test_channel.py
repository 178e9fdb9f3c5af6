"""Each of the channel's impairments against its definition."""

import math

import click
import numpy as np
import pytest
from air import impaired, power_db, qpsk, send, through
from click.testing import CliRunner
from gnuradio import uep
from gnuradio.uep.blocks.waveform import Impairments, channel
from gnuradio.uep.cli._impairments import impairment_options
from scipy.special import j0

COUNT = 100_000


def tone(times):
    return np.exp(2j * np.pi * 0.23 * times)


def test_by_default_it_changes_nothing():
    samples = qpsk(1)[0][:5001]
    assert np.array_equal(impaired(samples), samples)


@pytest.mark.parametrize(("ratio", "level_db"), [(2, None), (8, None), (2.5, -50)])
def test_the_noise_in_one_symbol_rate_is_n0(ratio, level_db):
    noise = impaired(np.zeros(COUNT), ratio, 7, level_db=level_db)
    assert power_db(noise / np.sqrt(ratio)) == pytest.approx((level_db or -12) - 7, abs=0.05)


def test_the_seed_decides_the_noise():
    first, again, other = (impaired(np.zeros(3000), 2, 0, seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.any(first == other)


def test_es_n0_can_be_changed():
    block = channel(0, 2)
    block.set_esn0_db(20)
    assert block.esn0_db() == 20
    assert power_db(through(np.zeros(COUNT), block)) == pytest.approx(-29, abs=0.1)


def test_clock_and_carrier_offsets_and_inversion():
    faults = {"clock_offset_ppm": 100, "carrier_offset": 0.2, "inverted": True}
    got = impaired(tone(np.arange(COUNT)), 4, **faults)
    assert got.size == math.ceil(COUNT / 1.0001)
    times = np.arange(got.size)
    expected = tone(times * 1.0001).conj() * np.exp(2j * np.pi * 0.05 * times)
    assert np.max(abs(got - expected)[20:-20]) < 2e-3


def test_the_echo():
    times = np.arange(5000)
    got = impaired(tone(times), 2.2, echo_db=-20, echo_delay=3, echo_phase=90)
    expected = (tone(times) + 0.1j * tone(times - 6.6)) / np.sqrt(1.01)
    assert np.max(abs(got - expected)[30:-20]) < 1e-3


@pytest.mark.parametrize("delay", [0, 0.4, 1.5])
def test_es_counts_both_paths(delay):
    samples = send(qpsk(2), 2, math.inf, echo_db=-6, echo_delay=delay, echo_phase=180)
    assert power_db(samples) == pytest.approx(-12, abs=0.1)


@pytest.mark.parametrize("linewidth", [1e-6, 1e-4])
def test_phase_noise_is_a_random_walk_of_the_linewidth(linewidth):
    got = impaired(np.ones(20 * COUNT), 2, phase_noise=linewidth)[::1000]
    steps = np.angle(got[1:] * got[:-1].conj())
    assert np.var(steps) == pytest.approx(2 * np.pi * linewidth * 500, rel=0.1)


@pytest.mark.parametrize("k", [0, 4])
def test_fading_has_unit_power_and_clarkes_correlation(k):
    gain = impaired(np.ones(10 * COUNT), 2, fading_rate=1e-3, rician_k=k)
    for lag in (0, 300, 800):
        scattered = j0(2 * np.pi * 1e-3 * lag / 2)
        correlation = np.mean(gain[lag:] * gain[: gain.size - lag].conj()).real
        assert correlation == pytest.approx((k + scattered) / (k + 1), abs=0.06)


def test_level_dc_and_adc():
    got = impaired(
        [0, 0.1, 0.7 - 0.7j], level_db=-12 + 20 * np.log10(2), dc_offset=0.25j, adc_bits=4
    )
    assert list(got) == [0.25j, 0.25 + 0.25j, 0.875 - 1j]


@pytest.mark.parametrize(
    ("change", "expected"), [(-2, [1, 2, 3, 6, 7, 8]), (1, [1, 2, 3, 0, 4, 5, 6, 0, 7, 8])]
)
def test_slips(change, expected):
    assert list(impaired(np.arange(1, 9), slip_every=3, slip_samples=change)) == expected


def test_a_seed_gives_what_it_gave_in_the_first_release():
    faults = {"echo_db": -3, "echo_delay": 2.3, "echo_phase": 40, "level_db": -20}
    faults |= {"fading_rate": 1e-3, "rician_k": 1, "phase_noise": 1e-5}
    faults |= {"clock_offset_ppm": 80, "carrier_offset": 0.1, "inverted": True}
    got = impaired(0.25 * tone(np.arange(20_000)), 2, 10, 5, **faults)
    assert got.size == 19_999
    expected = [0.05084 + 0.04999j, 0.11468 - 0.04821j, -0.04068 + 0.08727j]
    assert got[[100, 9999, 19000]] == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"carrier_offset": 1000}, "carrier offset in symbol rates must be from -1 to 1"),
        ({"phase_noise": -1}, "linewidth"),
        ({"clock_offset_ppm": math.nan}, "clock offset"),
        ({"adc_bits": 1}, "bits"),
        ({"adc_bits": 7.5}, "adc_bits cannot be 7.5"),
        ({"slip_every": 100}, "slips need both"),
        ({"slip_every": 1, "slip_samples": 10**6}, "at most 1000 times"),
        ({"esn0_db": math.nan}, "Es/N0"),
    ],
)
def test_wrong_settings_are_named(faults, cause):
    with pytest.raises(uep.InputError, match=cause):
        impaired([0], **faults)


def test_the_command_line_options():
    seen = []

    @click.command()
    @impairment_options
    def command(impairments):
        seen.append(impairments)

    runner = CliRunner()
    runner.invoke(command, [])
    runner.invoke(command, "--echo -10 --echo-delay 2.5 --invert --clock-offset -40 --adc-bits 8")
    assert seen == [
        None,
        Impairments(echo_db=-10, echo_delay=2.5, inverted=True, clock_offset_ppm=-40, adc_bits=8),
    ]
    assert "--echo-delay needs --echo" in runner.invoke(command, "--echo-delay 2").output
