"""The OFDM receiver as a whole: what it takes, what it loses, and what it reports."""

import json
import subprocess
import sys

import numpy as np
import pytest
from air import PAYLOAD, SCHEME, qpsk, receive, send
from gnuradio import channels, uep
from scipy.signal import welch

FRAME = 2 * 20160  # samples
MODES = ["ofdm", "ofdm-long", "ofdm-fast"]
RICH = ", ".join(f"{delay}/0/rayleigh" for delay in range(0, 29, 2))


def ofdm(sent, esn0_db=None, ratio=2, waveform="ofdm", **faults):
    return send(sent, ratio, esn0_db, waveform=waveform, **faults)


def errors_and_snrs(got, sent):
    errors = [abs(frame - sent[n]) ** 2 for frame, n in zip(got.frames, got.counters, strict=True)]
    snrs = [np.array(tag.get("reliability", np.ones(PAYLOAD))) / tag["n0"] for tag in got.tags]
    return np.ravel(errors), np.ravel(snrs)


def information(got, sent):
    """Mutual information in nats, for Gaussian symbols and a decoder that trusts reliabilities."""
    error, snr = errors_and_snrs(got, sent)
    return np.mean(np.log1p(snr) + (1 - error * snr) * snr / (1 + snr))


def equivalent_db(got, sent):
    """The Es/N0 of a steady channel with the same mutual information."""
    return 10 * np.log10(np.expm1(information(got, sent)))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("esn0_db", "ratio", "sign"), [(-3, 2, 1), (-3, 2.37, -1), (13, 5, 1), (20, 9.7, -1)]
)
def test_it_locks_at_the_limits_of_the_offsets_and_loses_little(mode, esn0_db, ratio, sign):
    sent = qpsk(12)
    offsets = {"carrier_offset": sign / 4, "clock_offset_ppm": sign * 100, "inverted": sign < 0}
    samples = ofdm(sent, esn0_db, ratio, mode, level_db=-22, dc_offset=0.1, adc_bits=8, **offsets)
    got = receive(samples, ratio)
    assert (got.counters, got.status["waveform"]) == (list(range(12)), mode)
    assert got.esn0_db(sent) > esn0_db - 0.7
    assert np.mean([tag["esn0_db"] for tag in got.tags]) == pytest.approx(esn0_db, abs=0.4)
    assert got.status["level_db"] == pytest.approx(-22, abs=0.5)
    assert got.status["carrier_offset"] == pytest.approx(sign / 4, abs=2e-5)
    assert got.status["clock_offset_ppm"] == pytest.approx(sign * 100, abs=15)
    assert got.status["inverted"] == (sign < 0)


@pytest.mark.parametrize(
    ("mode", "delay", "power_db"),
    [
        ("ofdm", 56, -1),
        ("ofdm", 40, -0.1),
        ("ofdm", -56, -10),
        ("ofdm", 48, -15),
        ("ofdm-long", -240, -3),
        ("ofdm-fast", 10.3, -3),
    ],
)
def test_an_echo_costs_what_theory_says_and_is_reported(mode, delay, power_db):
    sent = qpsk(6)
    got = receive(ofdm(sent, 20, waveform=mode, multipath=f"0/0, {delay / 2}/{power_db}"))
    assert len(got.frames) == 6
    echo = 10 ** (power_db / 20) * np.exp(2j * np.pi * np.linspace(-0.5, 0.5, 4001) * delay)
    gains = abs(1 + echo) ** 2 / (1 + 10 ** (power_db / 10))
    assert equivalent_db(got, sent) > 10 * np.log10(np.expm1(np.mean(np.log1p(100 * gains)))) - 0.7
    found = np.array([(path["delay"], path["power_db"]) for path in got.status["echoes"]])
    assert found == pytest.approx(np.array(sorted([(0, 0), (delay, power_db)])), abs=0.3)
    assert got.status["doppler_spread"] < 2e-6


@pytest.mark.parametrize(
    ("mode", "paths", "doppler"),
    [("ofdm", "tu6", 40), ("ofdm", "tu6", 100), ("ofdm", RICH, 100), ("ofdm-fast", "tu6", 400)],
    ids=["tu6-40", "tu6-100", "rich-100", "fast-400"],
)
def test_in_fading_reliabilities_are_true_and_the_doppler_spread_is_found(mode, paths, doppler):
    sent = qpsk(40)
    got = receive(ofdm(sent, 20, waveform=mode, multipath=paths, doppler=doppler))
    assert len(got.frames) == 40
    error, snr = errors_and_snrs(got, sent)
    for least in (1, 10, 100):
        chosen = (snr >= least) & (snr < 10 * least)
        assert abs(10 * np.log10(np.mean((error * snr)[chosen]))) < 1
    # Rayleigh fading itself costs 2.3 dB here.
    assert equivalent_db(got, sent) > 20 - 2.3 - 2
    assert 2e6 * got.status["doppler_spread"] == pytest.approx(doppler, rel=0.25)


def test_the_estimates_do_not_decay_in_a_long_reception():
    sent = qpsk(300)
    got = receive(ofdm(sent, 21, multipath="tu6", doppler=100, clock_offset_ppm=40))
    del got.frames[:200], got.tags[:200]
    assert equivalent_db(got, sent) > 21 - 2.3 - 1.5


def test_a_strong_fast_path_is_not_confused_with_its_aliases():
    sent = qpsk(40)
    got = receive(ofdm(sent, 35, doppler=100))
    assert len(got.status["echoes"]) == 1
    # The subcarriers leak into each other by (pi 5e-5 512)^2 / 6, which is 29.7 dB down.
    assert equivalent_db(got, sent) > 28.6 - 2.5 - 1.5


@pytest.mark.parametrize("selective", [False, True])
def test_it_follows_gnu_radios_own_fading(selective):
    sent = qpsk(16)
    doppler = 4e-5 / 2
    fader = (
        channels.selective_fading_model(8, doppler, False, 0, 3, [4, 6.3, 11], [0.8, 0.5, 0.33], 16)
        if selective
        else channels.fading_model(8, doppler, False, 0, 3)
    )
    got = receive(ofdm(sent), before=[fader, uep.channel(20, 2, seed=1)])
    assert got.counters[:15] == list(range(15))
    error, snr = errors_and_snrs(got, sent)
    assert abs(10 * np.log10(np.mean(error * snr))) < 1
    assert np.mean(snr) > 50
    assert got.status["doppler_spread"] == pytest.approx(4e-5, rel=0.4)


@pytest.mark.parametrize(
    ("allowed_db", "faults"),
    [
        (1.2, {"impulse_db": 20}),
        (3.0, {"impulse_db": 20, "impulse_length": 0.25}),
        (1.2, {"impulse_db": 20, "impulse_length": 400}),
        (1.0, {"tones": "333.3k/0"}),
        (3.0, {"tones": "1.004M/0"}),
        (0.7, {"tones": "-1.95M/30"}),
        (0.7, {"iq_gain_db": 1, "iq_phase": 5, "carrier_offset": 0.1}),
        (0.7, {"iq_gain_db": -2, "iq_phase": 8, "inverted": True}),
        (1.0, {"amplifier_backoff_db": 9}),  # of which 0.3 dB is its compression
        (1.0, {"phase_noise": 1e-6}),
    ],
    ids=str,
)
def test_interference_and_cheap_radios_cost_little(allowed_db, faults):
    sent = qpsk(12)
    got = receive(ofdm(sent, 16, **faults))
    assert len(got.frames) == 12
    assert equivalent_db(got, sent) > 16 - allowed_db


@pytest.mark.parametrize("slip", [-7, -256, -1152, -30000, 9, 300, 50000])
def test_lost_or_inserted_samples_cost_only_the_frames_that_they_touch(slip):
    sent = qpsk(7)
    samples, at = ofdm(sent, 20, carrier_offset=0.1), round(2.2 * FRAME)
    got = receive(np.r_[samples[:at], np.zeros(max(slip, 0)), samples[at - min(slip, 0) :]])
    assert set(got.counters) >= {0, 1, 3, 4, 5, 6}
    assert got.esn0_db(sent, {0, 1, 3, 4, 5, 6}) > 19


def test_the_frame_clock_runs_on_through_a_fade():
    sent = qpsk(12)
    # The signal fades too far for acquisition or headers, then vanishes, then is as weak again.
    gains = np.repeat([1, 1, 1, 0.09, 0.09, 0, 0, 0, 0.09, 0.09, 1, 1], FRAME)
    samples = ofdm(sent)[38:][: gains.size] * gains
    got = receive(samples, before=[uep.channel(10, 2, seed=1)])
    assert got.counters == [0, 1, 2, 3, 4, 8, 9, 10, 11]
    assert (got.status["frames_lost"], got.status["lock_losses"]) == (3, 1)


def test_the_receiver_follows_changes_of_waveform_and_mode():
    names = ["ofdm", "single", "ofdm-fast", "ofdm-long", "single"]
    sent = [qpsk(6, seed) for seed in range(len(names))]
    samples = np.concatenate(
        [ofdm(each, waveform=name) for each, name in zip(sent, names, strict=True)]
    )
    got = receive(samples, before=[uep.channel(20, 2)])
    for frames in sent:
        for frame in frames[3:]:
            assert min(np.mean(abs(heard - frame) ** 2) for heard in got.frames) < 0.02


@pytest.mark.parametrize("rolloff", [0.1, 0.2])
def test_idle_payload_fills_the_band_evenly_and_stays_inside_it(rolloff):
    samples = ofdm(np.ones(2 * PAYLOAD), ratio=4.3, rolloff=rolloff)
    assert 10 * np.log10(np.mean(abs(samples) ** 2)) == pytest.approx(-12, abs=0.05)
    frequency, power = welch(
        samples, 4.3, "blackmanharris", 512, return_onesided=False, detrend=False
    )
    flat = power[abs(frequency) < 0.47]
    assert flat.max() < 2 * flat.min()
    assert power[abs(frequency) > (1 + rolloff) / 2 + 0.02].max() < 1e-5 * flat.mean()


def test_no_input_takes_the_modulator_beyond_full_scale():
    symbols = qpsk(1)[0] * np.resize([1, 30, 1e8, 1e30], PAYLOAD)
    symbols[100:103] = [np.nan, np.inf, complex(0, -np.inf)]
    assert 0.9 < np.max(abs(ofdm(symbols, ratio=2.5))) < 1


def test_an_unknown_waveform_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="no waveform 'ofmd'.*single, ofdm, ofdm-long, ofdm-fast"):
        uep.modulator(SCHEME, 2, waveform="ofmd")


def test_a_recording_of_a_set_duration_counts_its_frames_and_decodes(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-c", "from gnuradio.uep.cli import main; main()"]
        done = subprocess.run(
            [*command, *arguments, "--json"], cwd=tmp_path, capture_output=True, check=True
        )
        return json.loads(done.stdout)

    content = np.random.default_rng(0).bytes(3000)
    (tmp_path / "a.bin").write_bytes(content)
    signal = [
        "--symbol-rate",
        "500k",
        "--sample-rate",
        "2.4M",
        "--offset",
        "300k",
        "--waveform",
        "ofdm",
    ]
    sent = run(
        "tx", SCHEME, "a.bin", "--to", "s.sigmf", "--repeat", "0", "--duration", "0.5", *signal
    )
    heard = run("rx", "--from", "s.sigmf", "--out", "got")
    assert sent["frames"] == heard["frames"] == 250000 // 20160
    assert heard["sync"]["waveform"] == "ofdm"
    assert (tmp_path / "got/layer1/a.bin").read_bytes() == content
