"""How well the synchroniser receives: short versions of bench/receiver.py, and stock channels."""

import numpy as np
import pytest
from air import FRAME, PAYLOAD, qpsk, receive, send
from brute_force import random_layers
from coding_flowgraphs import bit_sinks
from gnuradio import analog, blocks, channels, gr, uep
from scipy.signal import resample_poly
from scipy.special import erfc

OFFSETS = {"carrier_offset": 0.25, "clock_offset_ppm": -100, "inverted": True}
CHEAP_RADIO = {"phase_noise": 1e-6, "dc_offset": 0.1, "adc_bits": 8}


def test_it_locks_within_three_frames_at_minus_3_db():
    random = np.random.default_rng(1)
    sent = qpsk(4)
    for trial in range(40):
        faults = {
            "carrier_offset": random.choice([-0.25, 0.25, random.uniform(-0.25, 0.25)]),
            "clock_offset_ppm": random.choice([-100, 100]),
            "level_db": random.choice([-60, 0]),
            "inverted": bool(trial % 2),
        }
        samples = send(sent, 2, -3, seed=trial, **faults)
        got = receive(samples[random.integers(2 * FRAME) :][: 6 * FRAME])
        assert got.frames, faults
        assert got.esn0_db(sent) > -4, faults


def test_once_locked_it_holds_at_minus_10_db():
    sent = qpsk(24)
    strong, weak = (send(sent, 2, esn0_db, **OFFSETS) for esn0_db in (0, -10))
    got = receive(np.concatenate([strong[: 4 * FRAME], weak[4 * FRAME :]]))
    assert got.counters == list(range(24))
    assert got.esn0_db(sent, range(2, 24)) == pytest.approx(-10, abs=0.5)


@pytest.mark.parametrize("esn0_db", [-3, 8, 22])
@pytest.mark.parametrize(
    ("faults", "allowed"),
    [
        ({}, 0.5),
        (CHEAP_RADIO, 1.0),
        ({"echo_db": -10, "echo_delay": 1}, 1.5),
        ({"echo_db": -10, "echo_delay": 0.5, "echo_phase": 90}, 1.5),
        ({"echo_db": -10, "echo_delay": 2.5, "echo_phase": 180}, 1.5),
        ({"echo_db": -10, "echo_delay": 3, "echo_phase": -60}, 1.5),
    ],
)
def test_loss_against_perfect_synchronisation(esn0_db, faults, allowed):
    sent = qpsk(8)
    got = receive(send(sent, 2, esn0_db, **OFFSETS, **faults))
    assert got.counters == list(range(8))
    assert esn0_db - allowed < got.esn0_db(sent) < esn0_db + 0.2
    told = -10 * np.log10(np.mean([tag["n0"] for tag in got.tags]))
    assert told == pytest.approx(got.esn0_db(sent), abs=0.25)


@pytest.mark.parametrize(("scheme", "esn0_db"), [("psk8-block", 14.5), ("qam64-block", 20.5)])
def test_the_last_layer_is_within_half_a_db(scheme, esn0_db):
    loaded = uep.load_scheme(scheme)
    random = np.random.default_rng(2)
    periods = 12 * PAYLOAD // loaded.period
    layers = [random.integers(0, 2, periods * bits) for bits in loaded.layer_bits]
    sent = uep.encode(loaded, layers)

    def errors(symbols, n0):
        return np.count_nonzero(uep.decode(loaded, symbols, n0)[-1] != layers[-1])

    got = receive(send(sent, 2, esn0_db, scheme=scheme, **OFFSETS))
    on_air = errors(np.concatenate(got.frames), got.tags[-1]["n0"])
    lower = esn0_db - 0.5
    assert 50 < on_air < errors(uep.add_noise(sent, lower), 10 ** (-lower / 10))


@pytest.mark.parametrize("ratio", [2, 4, 8])
def test_uncoded_qpsk_agrees_with_theory(ratio):
    sent = qpsk(8)
    got = np.array(receive(send(sent, ratio, 6), ratio).frames)
    wrong = np.mean(got.view(np.float32) * sent.view(np.float32) < 0)
    assert wrong == pytest.approx(erfc(np.sqrt(10**0.6 / 2)) / 2, rel=0.06)


@pytest.mark.parametrize(
    ("ratio", "rolloff"),
    [(2.0001, 0.2), (np.e, 0.05), (4.99, 0.2), (5, 0.2), (6.5, 1), (13.37, 0.35), (100, 0.2)],
)
def test_any_ratio_and_rolloff(ratio, rolloff):
    sent = qpsk(2)
    samples = send(sent, ratio, 20, rolloff=rolloff, level_db=-40, **OFFSETS)
    got = receive(samples, ratio, rolloff=rolloff)
    assert got.counters == [0, 1]
    assert got.esn0_db(sent) > 19.7
    assert got.status["carrier_offset"] == pytest.approx(0.25, abs=1e-4)
    assert got.status["clock_offset_ppm"] == pytest.approx(-100, abs=2)
    assert got.status["level_db"] == pytest.approx(-40, abs=0.1)


def test_slots_of_unequal_energy():
    sent = qpsk(4) * np.repeat(np.sqrt([3.4, 0.2]), [PAYLOAD // 4, 3 * PAYLOAD // 4])
    got = receive(send(sent, 2, 20, echo_db=-10, echo_delay=2, **OFFSETS))
    assert got.counters == [0, 1, 2, 3]
    assert got.esn0_db(sent) > 18.5


@pytest.mark.parametrize(
    ("ratio", "distance"), [(3, 1.1), (4, -1.5), (8, 1.1), (8, 2.67), (20, -5)]
)
def test_a_tone_40_db_up_in_another_channel_does_no_harm(ratio, distance):
    sent = qpsk(3)
    samples = send(sent, ratio, 20, level_db=-50, carrier_offset=0.05)
    tone = 10 ** (-10 / 20) * np.exp(2j * np.pi * distance / ratio * np.arange(samples.size))
    got = receive(samples + tone, ratio)
    assert got.counters == [0, 1, 2]
    assert got.esn0_db(sent) > 19.5


def test_a_neighbour_30_db_up_does_no_harm():
    sent = qpsk(3)
    samples = send(sent, 8, 20, level_db=-42)
    neighbour = np.roll(send(qpsk(3, seed=9), 8), 50000)
    got = receive(samples + neighbour * np.exp(2j * np.pi * 1.5 / 8 * np.arange(samples.size)), 8)
    assert got.counters == [0, 1, 2]
    assert got.esn0_db(sent) > 19.5


@pytest.mark.parametrize("waveform", ["single", "ofdm"])
@pytest.mark.parametrize(
    ("ratio", "esn0_db", "offset", "places"),
    [(4, 20, 0, [1.22]), (8, 0, 0, [-1.22, 1.22]), (40, 20, -0.2, [1.02]), (5, 0, 0.2, [-1.02])],
)
def test_neighbours_30_db_up_in_the_next_channels_do_little_harm(
    waveform, ratio, esn0_db, offset, places
):
    sent = qpsk(4)
    alone = send(sent, ratio, esn0_db, waveform=waveform, level_db=-30, carrier_offset=offset)
    random, crowded = np.random.default_rng(1), alone.copy()
    for place in places:
        # Noise as dense as a signal at -12 dB full scale, in a channel of 1.2 symbol rates.
        inside = abs(np.fft.fftfreq(alone.size) * ratio - place) < 0.6
        spectrum = random.normal(size=2 * alone.size).view(complex) * inside
        crowded += np.fft.ifft(spectrum) * np.sqrt(alone.size * ratio / 2) * 10 ** (-12 / 20)
    got = receive(crowded, ratio)
    assert got.counters == [0, 1, 2, 3]
    assert got.esn0_db(sent) > receive(alone, ratio).esn0_db(sent) - 0.5


@pytest.mark.parametrize("waveform", ["single", "ofdm"])
@pytest.mark.parametrize(("esn0_db", "place"), [(0, 0.2), (20, -0.413), (20, 0.55)])
def test_a_dc_spike_30_db_up_inside_a_shifted_signal_does_little_harm(waveform, esn0_db, place):
    sent = qpsk(4)
    alone = send(sent, 4, esn0_db, waveform=waveform, level_db=-30)
    got = receive(
        alone + 10 ** (-12 / 20) * np.exp(0.5j * np.pi * place * np.arange(alone.size)), 4
    )
    assert got.counters == [0, 1, 2, 3]
    assert got.esn0_db(sent) > receive(alone, 4).esn0_db(sent) - 0.5


def test_it_follows_a_drifting_carrier_and_level():
    sent = qpsk(8)
    samples = send(sent, 2, 15)
    symbols = np.arange(samples.size) / 2
    # As a satellite's 100 Hz a second would be at 100 ksymbol/s.
    drift = np.exp(1j * np.pi * 1e-8 * symbols**2) * 10 ** (np.sin(symbols / 9000) / 4)
    got = receive(samples * drift)
    assert got.counters == list(range(8))
    assert got.esn0_db(sent) > 14.5


def test_reliabilities_follow_a_fade_and_save_the_first_layer():
    scheme = uep.load_scheme("broadcast-2")
    layers = random_layers(scheme, 3 * scheme.kernel.frame_periods)
    samples = send(uep.encode(scheme, layers), scheme=scheme)
    # Two equal paths whose Doppler shifts differ: the gain goes through 0 twelve times a frame.
    gain = np.sqrt(2) * np.cos(6 * np.pi * np.arange(samples.size) / uep.frame_length(scheme))
    got = receive(samples * gain, before=[uep.channel(3, 2)])
    assert got.counters == [0, 1, 2]
    told = np.array(got.tags[0]["reliability"])
    payload = np.arange(told.size)
    true = gain[2 * (12 + 768 + payload + payload // 25)] ** 2
    assert np.corrcoef(told, true)[0, 1] > 0.85
    assert told.mean() == pytest.approx(1, abs=0.1)

    top, decoder = gr.top_block(), uep.multistage_decoder(scheme, layers=1)
    source = blocks.vector_source_c(samples * gain)
    top.connect(source, uep.channel(3, 2), uep.synchronizer(2), decoder)
    (sink,) = bit_sinks(top, decoder, 1)
    top.run()
    assert np.array_equal(sink.data(), layers[0])
    (untold,) = uep.decode(scheme, got.frames, got.tags[0]["n0"], layers=1)
    assert np.mean(untold != layers[0]) > 0.01


def test_scipy_resampling_and_numpy_noise():
    sent = qpsk(3)
    samples = resample_poly(send(sent, 4), 5, 8)
    noise = np.random.default_rng(3).normal(size=(samples.size, 2)) @ [1, 1j]
    samples += noise * np.sqrt(np.mean(abs(samples) ** 2) * 2.5 / 10 / 2)
    got = receive(samples, 2.5)
    assert got.esn0_db(sent) == pytest.approx(10, abs=0.15)


def stock_noise(esn0_db, ratio):
    return np.sqrt(10 ** (-1.2) * ratio / 10 ** (esn0_db / 10))


def test_the_stock_channel_model():
    sent = qpsk(5)
    taps = np.array([1, 0, 0, 0, 0, 0, 0, 0, 0.3j]) / np.sqrt(1.09)
    model = channels.channel_model(stock_noise(15, 4), -0.2 / 4, 1 + 80e-6, taps, 7)
    got = receive(send(sent, 4), 4, before=[model])
    assert got.counters == list(range(5))
    assert got.esn0_db(sent) > 13.5
    assert got.status["carrier_offset"] == pytest.approx(-0.2, abs=1e-4)
    assert got.status["clock_offset_ppm"] == pytest.approx(80, abs=3)


@pytest.mark.parametrize(
    "stock",
    [
        lambda: channels.cfo_model(1e6, 0.02, 500, 5),
        lambda: channels.sro_model(1e6, 0.002, 20, 5),
        lambda: channels.fading_model(8, 2e-6, True, 10, 5),
        lambda: channels.phase_noise_gen(0.2, 0.001),
        lambda: channels.iqbal_gen(0.1, 0.5),
        lambda: analog.agc_cc(1e-4, 1, 4),
    ],
    ids=["cfo", "sro", "fading", "phase noise", "IQ imbalance", "AGC"],
)
def test_other_stock_impairments(stock):
    sent = qpsk(5)
    got = receive(send(sent, 4, 15), 4, before=[stock()])
    assert got.counters == list(range(5))
    assert got.esn0_db(sent) > 14.5
