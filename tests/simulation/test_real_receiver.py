"""Simulations through the waveform, the channel model and the real receiver."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio import uep
from gnuradio.uep.simulation.experiment import Experiment
from gnuradio.uep.simulation.measurement import StoppingRule, measure_layer
from gnuradio.uep.simulation.plot import plot_simulation
from gnuradio.uep.simulation.workers import open_workers
from scipy.special import erfc

UNCODED = uep.Scheme(uep.Slot(uep.Constellation.of("bpsk"), ["uncoded(64)"]))
TRANSMISSION = 16 * 16384
MOBILE = uep.Impairments(multipath="0/0/rayleigh 0.5/-9/rayleigh", doppler=20, dc_offset=0.01j)


def bpsk(esn0_db, powers=1):
    return np.mean(erfc(np.sqrt(powers * 10 ** (esn0_db / 10)))) / 2


def rayleigh_bpsk(esn0_db):
    return (1 - (1 + 10 ** (-esn0_db / 10)) ** -0.5) / 2


def both(esn0_db, transmissions, scheme=UNCODED, waveform="single", interleave=None, **faults):
    """Layer 1's counts with the real receiver, and with the perfect one."""
    run = uep.simulate(
        scheme,
        esn0_db=esn0_db,
        errors=10**9,
        max_symbols=transmissions * TRANSMISSION,
        layers=[1],
        waveform=waveform,
        interleave=interleave,
        impairments=uep.Impairments(**faults),
    )
    return run.points[0].layer(1), run.perfect.points[0].layer(1)


@pytest.mark.parametrize("interleave", [None, "5 frames"])
def test_in_gaussian_noise_both_receivers_follow_theory(interleave):
    real, perfect = both(4, 2, interleave=interleave, carrier_offset=0.2, clock_offset_ppm=50)
    assert (real.periods, real.bits, real.words) == (2, 2 * TRANSMISSION, 2 * TRANSMISSION // 64)
    assert perfect.ber == pytest.approx(bpsk(4), rel=0.04)
    assert bpsk(4.05) < real.ber < bpsk(3.6)


def test_the_perfect_receiver_sees_an_echo_across_the_band():
    _, perfect = both(8, 1, multipath="0/0 20/-3")
    powers = abs(1 + 0.5**0.5 * np.exp(2j * np.pi * np.arange(100) / 100)) ** 2 / 1.5
    assert perfect.ber == pytest.approx(bpsk(8, powers), rel=0.06)


@pytest.mark.parametrize("faults", [{"doppler": 40}, {"fading_rate": 2e-5, "rician_k": 0}])
def test_both_receivers_meet_the_same_fades(faults):
    real, perfect = both(12, 3, **faults)
    assert perfect.ber < real.ber < 1.4 * perfect.ber


def test_ofdm_follows_the_perfect_receiver_through_a_long_echo():
    real, perfect = both(10, 1, waveform="ofdm", multipath="0/0 20/0")
    assert perfect.ber == pytest.approx(
        bpsk(10, 1 + np.cos(np.arange(1000) * np.pi / 500)), rel=0.05
    )
    assert perfect.ber < real.ber < 1.4 * perfect.ber


def test_interference_troubles_only_the_real_receiver():
    real, perfect = both(20, 1, impulse_db=20, impulse_duty=0.01)
    assert perfect.bit_errors == 0
    assert real.ber > 0.004


def test_missed_frames_count_as_errors():
    real, perfect = both(-25, 1)
    assert (real.wer, real.ber) == (1, 0.5)
    assert perfect.ber == pytest.approx(bpsk(-25), rel=0.01)


def test_the_interleaver_helps_a_code_through_fades():
    plain, spread = (
        both(3, 4, "broadcast-2", interleave=span, doppler=100) for span in (None, "70ms")
    )
    assert all(
        with_it.wer < without.wer / 4 for without, with_it in zip(plain, spread, strict=True)
    )


@pytest.mark.parametrize(("esn0_db", "most", "runs"), [(8, 30, 10), (15, 5, 30)])
def test_the_limits_hold_when_errors_come_in_slow_fades(esn0_db, most, runs):
    # A transmission lies in one fade or in none, and a rare one has most of the errors.
    link = uep.LinkSettings(
        waveform="single",
        samples_per_symbol=2,
        interleaver_depth=0,
        impairments=uep.Impairments(doppler=0.3),
    )
    covered = 0
    with open_workers(1, None) as pool:
        for seed in range(runs):
            experiment = Experiment(UNCODED, seed=seed, link=link, perfect_receiver=True)
            rule = StoppingRule(100, most, failures=10)
            counts = measure_layer(experiment, esn0_db, 1, rule, pool)
            assert counts.periods >= min(most, 10)
            covered += counts.ber_interval[0] < rayleigh_bpsk(esn0_db) < counts.ber_interval[1]
    assert covered >= 0.9 * runs


def test_workers_and_interruptions_do_not_change_the_counts(tmp_path):
    options = {"esn0_db": [6, 25], "errors": 3, "impairments": MOBILE, "seed": 3}
    path = tmp_path / "run.json"
    whole = uep.simulate(UNCODED, max_symbols=6 * TRANSMISSION, workers=1, **options)
    uep.simulate(UNCODED, max_symbols=2 * TRANSMISSION, result_file=path, **options)
    resumed = uep.simulate(
        UNCODED, max_symbols=6 * TRANSMISSION, workers=3, result_file=path, **options
    )
    assert resumed == whole == uep.load_simulation(path)
    assert 3 <= whole.points[0].layer(1).periods < 6
    assert json.loads(path.read_text())["version"] == 2

    with pytest.raises(uep.InputError, match="another waveform, interleaver or impairment"):
        uep.simulate(UNCODED, result_file=path, **options, interleave="2 frames")
    assert uep.load_simulation(path) == whole


def test_version_2_is_read_and_continued(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "data/simulation-v2.json", tmp_path)
    stored = uep.load_simulation(path)
    faults = uep.Impairments(multipath="tu6", doppler=40, dc_offset=0.01)
    assert (stored.link.interleaver_depth, stored.link.impairments) == (3, faults)
    options = {"esn0_db": 0, "layers": [1], "interleave": "3 frames", "impairments": faults}
    more = uep.simulate("psk8-block", max_symbols=2 * TRANSMISSION, result_file=path, **options)
    for before, after in (stored, more), (stored.perfect, more.perfect):
        assert (before.points[0].layer(1).periods, after.points[0].layer(1).periods) == (1, 2)
        assert after.points[0].layer(1).bit_errors >= before.points[0].layer(1).bit_errors > 0


@pytest.mark.parametrize(
    ("key", "value"), [("doppler", "fast"), ("dc_offset", [1, 2, 3]), ("speed", 1)]
)
def test_damaged_impairments_are_named(tmp_path, key, value):
    document = json.loads((Path(__file__).parents[1] / "data/simulation-v2.json").read_text())
    document["link"]["impairments"][key] = value
    (tmp_path / "run.json").write_text(json.dumps(document))
    with pytest.raises(uep.InputError, match=r"is damaged: .*impairment"):
        uep.load_simulation(tmp_path / "run.json")


def test_a_threshold_through_the_real_receiver():
    found = uep.threshold(UNCODED, 1, ber=bpsk(5), start_db=3, waveform="single")
    assert 4.95 < found.esn0_db < 5.4


def test_the_plot_has_both_curves():
    run = uep.simulate(UNCODED, esn0_db=[2, 4], max_symbols=1, impairments=MOBILE)
    (axes,) = plot_simulation(run, UNCODED, axis="esn0_db").axes
    assert axes.get_title().count("\n") >= 1
    drawn = {each.get_label(): list(each[0].get_ydata()) for each in axes.containers}
    assert drawn == {
        "layer 1, real receiver": [counts.ber for _, counts in run.curve(1)],
        "layer 1, perfect receiver": [counts.ber for _, counts in run.perfect.curve(1)],
    }


def test_the_command_prints_both_receivers():
    arguments = ("ber", "psk8-block", "--esn0", 3, "--layer", 1, "--max-symbols", 1)
    arguments += ("--fading", "rician", "--k-factor", 2, "--doppler", 40, "--symbol-rate", "1M")
    document = uep_json(*arguments)
    faults = document["link"]["impairments"]
    assert (faults["multipath"], faults["symbol_rate"]) == ("0/0/k2.0", 1e6)
    rates = [document[key][0]["layers"][0]["ber"] for key in ("points", "perfect_points")]
    heading, *rows = (line.split(",") for line in run_uep(*arguments, "--csv").stdout.split())
    assert (heading[3], heading[-1]) == ("ber", "perfect_receiver")
    assert [(float(row[3]), row[-1]) for row in rows] == [(rates[0], "0"), (rates[1], "1")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fading": "rayleigh", "waveform": "single"}, "give the fading a speed too"),
        ({"fading": "rayleigh", "impairments": MOBILE}, "either fading"),
        ({"waveform": "morse"}, "no waveform 'morse'"),
        ({"samples_per_symbol": math.nan}, "samples per symbol"),
        ({"impairments": uep.Impairments(slip_every=10**7, slip_samples=1)}, "at least every"),
    ],
)
def test_wrong_settings_are_named(options, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.simulate(UNCODED, esn0_db=0, **options)


def test_a_wrong_profile_is_refused_before_any_file_is_made(tmp_path):
    out = tmp_path / "run.json"
    assert "tu6" in refusal("ber", "psk8-block", "--esn0", 0, "--multipath", "tu", "--out", out)
    assert not out.exists()
