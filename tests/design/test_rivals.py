"""The rivals of a layered scheme are as strong as can be, at the same rates."""

import math
from functools import cache

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.design.receiver import RECEIVERS
from gnuradio.uep.design.rivals import design_rivals
from gnuradio.uep.station.demo_scenes import DESIGNED_FOR
from scipy.optimize import minimize
from scipy.special import logsumexp

each_preset = pytest.mark.parametrize("preset", DESIGNED_FOR)


@cache
def rivals(preset):
    return design_rivals(uep.load_scheme(preset), *DESIGNED_FOR[preset])


def frame_bits(scheme):
    return [scheme.kernel.frame_periods * bits for bits in scheme.layer_bits]


@each_preset
def test_their_frames_hold_the_same_symbols_and_bits(preset):
    layered = uep.load_scheme(preset)
    single, divided = (each.scheme for each in rivals(preset))
    assert len({each.kernel.frame_symbols for each in (layered, single, divided)}) == 1
    assert frame_bits(single) == [sum(frame_bits(layered))]
    assert frame_bits(divided) == frame_bits(layered)
    owners = [{layer for level in slot.levels for layer in level.layers} for slot in divided.slots]
    assert owners == [{1}, {2}, {3}]


@cache
def qam_capacity(channel):
    """Es/N0 in dB, and the mutual information of uniform 1024-QAM there, by quadrature."""
    esn0_db = np.arange(-40, 40, 0.25)
    points = np.arange(-31, 32, 2) / math.sqrt(341)
    noise, weights = np.polynomial.hermite_e.hermegauss(24)
    bits = []
    for db in esn0_db:
        apart = (points[:, None] - points) * 10 ** (db / 20)
        entropy = logsumexp(-apart * (apart / 2 + noise[:, None, None]), axis=2).mean(axis=1)
        bits.append(2 * (5 - entropy @ weights / weights.sum() / math.log(2)))
    if channel == "rayleigh":
        fades_db = 10 * np.log10(-np.log((np.arange(2000) + 0.5) / 2000))
        bits = np.interp(esn0_db[:, None] + fades_db, esn0_db, bits).mean(axis=1)
    return esn0_db, bits


def limit_db(bits, channel):
    """The least Es/N0 at which any code on square QAM carries `bits` a symbol."""
    esn0_db, capacity = qam_capacity(channel)
    return np.interp(bits, capacity, esn0_db)


def shares_and_gaps(rival, channel):
    """By layer: its slot's share of the time, and how far above `limit_db` its code works."""
    slots = rival.scheme.slots
    symbols = np.array([slot.levels[0].code.n / slot.levels[0].bits for slot in slots])
    shares = symbols / symbols.sum()
    energies = np.array([slot.energy for slot in slots])
    needed_db = [each.threshold_db for each in rival.waterfalls]
    in_slot_db = needed_db + 10 * np.log10(energies / (shares @ energies))
    return shares, in_slot_db - limit_db(rival.scheme.layer_rates / shares, channel)


@each_preset
def test_simulation_confirms_the_thresholds_that_the_designer_predicts(preset):
    fading = None if DESIGNED_FOR[preset][1] == "gaussian" else "rayleigh"
    for scheme, waterfalls in rivals(preset):
        for layer, waterfall in enumerate(waterfalls, 1):
            # Half the words fail 3.1 standard deviations below where one in 1000 does.
            half_db = waterfall.threshold_db - 3.1 * waterfall.spread_db
            esn0_db = [half_db - 0.3, waterfall.threshold_db]
            options = {"layers": [layer], "fading": fading, "max_symbols": 4e5, "workers": 1}
            below, at = uep.simulate(scheme, esn0_db=esn0_db, **options).points
            assert at.layer(layer).wer < 0.05 < below.layer(layer).wer


@each_preset
def test_their_codes_work_near_the_capacity_of_qam(preset):
    channel = DESIGNED_FOR[preset][1]
    gaps_db = np.concatenate([shares_and_gaps(each, channel)[1] for each in rivals(preset)])
    assert 0 < gaps_db.min() <= gaps_db.max() < {"gaussian": 1, "rayleigh": 1.5}[channel]


@each_preset
def test_no_other_split_of_time_and_energy_gives_a_wider_margin(preset):
    levels_db, channel = DESIGNED_FOR[preset]
    receiver = RECEIVERS["single"][channel == "rayleigh"]
    levels_db = np.array([receiver.decoder_db(each) for each in levels_db])
    divided = rivals(preset).time_division
    shares, gaps_db = shares_and_gaps(divided, channel)

    def energy_db(logarithms):
        """The mean energy with which these shares just reach every receiver."""
        tried = np.exp(logarithms) / np.exp(logarithms).sum()
        needed_db = limit_db(divided.scheme.layer_rates / tried, channel) + gaps_db - levels_db
        return 10 * np.log10(tried @ 10 ** (needed_db / 10))

    widest_db = -minimize(energy_db, np.zeros(3), method="Nelder-Mead").fun
    margin_db = min(levels_db - [each.threshold_db for each in divided.waterfalls])
    assert margin_db == pytest.approx(widest_db, abs=0.1)


@each_preset
def test_one_layer_decodes_where_no_single_code_on_gray_qam_does(preset):
    single = rivals(preset).one_layer
    esn0_db, rate = single.waterfalls[0].threshold_db, single.scheme.bits_per_symbol
    fading = None if DESIGNED_FOR[preset][1] == "gaussian" else "rayleigh"

    def wer(scheme):
        run = uep.simulate(scheme, esn0_db=esn0_db, max_symbols=2e5, fading=fading, workers=1)
        return run.points[0].layers[0].wer

    assert wer(single.scheme) == 0
    for bits in (4, 6, 8):
        amplitudes = [2**power for power in reversed(range(bits // 2))]
        points = uep.Constellation.of("layered-qam", amplitudes=[amplitudes])
        n = 8192 * bits
        code = f"ldpc({n},{math.floor(8192 * rate)},interleave={bits})"
        assert wer(uep.Scheme(uep.Slot(points, [uep.Level(code, bits)]))) > 0.1, code
