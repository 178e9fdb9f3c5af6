import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.analysis.fading import GAUSSIAN, Channel
from gnuradio.uep.analysis.information import level_information
from gnuradio.uep.design import ImpossibleRequest, design_scheme
from gnuradio.uep.design.layout import Stack
from gnuradio.uep.design.ldpc_layout import GrayStream, information
from gnuradio.uep.design.request import Request, read_request
from gnuradio.uep.design.waterfall import measure_waterfall
from gnuradio.uep.simulation import simulate
from gnuradio.uep.simulation.waterfall import Waterfall
from scipy.special import ndtri


def estimate(request, **options):
    return design_scheme(request.split(), confirm=False, **options)


def word_error_rate(scheme, layer, esn0_db, periods):
    symbols = periods * scheme.period
    result = simulate(
        scheme, esn0_db=esn0_db, layers=[layer], max_symbols=symbols, seed=7, workers=1
    )
    return result.points[0].layer(layer).wer


def assert_waterfalls_are_at_the_thresholds(design):
    scheme = design.scheme
    for layer in design.layers:
        perfect_db = layer.threshold_db - layer.receiver_loss_db
        assert word_error_rate(scheme, layer.layer, perfect_db + 0.2, 30) == 0
        assert word_error_rate(scheme, layer.layer, perfect_db - 1.2, 10) > 0.3


@pytest.mark.parametrize(
    ("asked", "limit_db", "least_margin_db"),
    [
        ("0.5@0 2@15", 2.61, 0.61),
        ("0.3@-1.5 1.5@12", 3.29, 1.29),
        ("0.8@4 1@11 1.5@21", 3.15, 1.15),
        ("2@16.6 2@20.6 2@24.6", 4.73, 1),
        ("0.2@-3 0.5@4 1@12 2@24", 2.02, 0.02),
        ("3@12", 12 - 10 * math.log10(7), 1.55),
    ],
)
def test_designs_carry_the_rates_near_the_limit(asked, limit_db, least_margin_db):
    design = estimate(asked)
    assert design.limit_margin_db == pytest.approx(limit_db, abs=0.01)
    assert least_margin_db < design.margin_db < limit_db
    for layer, text in zip(design.layers, asked.split(), strict=True):
        assert 0 <= layer.bits_per_symbol - float(text.split("@")[0]) < 1e-3
    assert_waterfalls_are_at_the_thresholds(design)


def test_time_division_takes_over_where_one_constellation_is_too_small():
    design = estimate("2@20 2@24 2@28 2@32")
    assert len(design.scheme.slots) > 1
    assert "in turn" in design.structure
    assert design.margin_db > design.time_division_margin_db + 1
    assert_waterfalls_are_at_the_thresholds(design)


def test_the_rivals_are_beaten_and_obey_their_own_limits():
    design = estimate("0.5@0 2@15")
    share = np.linspace(0.01, 0.99, 999)
    ideal = share * (2 ** (0.5 / share) - 1) + (1 - share) * (2 ** (2 / (1 - share)) - 1) / 10**1.5
    assert 0.5 < -10 * math.log10(ideal.min()) - design.time_division_margin_db < 2
    assert 0.5 < -10 * math.log10(2**2.5 - 1) - design.single_code_margin_db < 2
    assert design.margin_db > design.time_division_margin_db + 1


def test_confirmed_thresholds_hold_in_another_simulation():
    estimates = []
    design = design_scheme(
        [(0.5, 2), (1, 12)], latency=256, on_estimate=estimates.append, workers=1
    )
    assert design.scheme.period <= 256
    assert (estimates[0].confirmed, design.confirmed) == (False, True)
    assert design.margin_db == pytest.approx(estimates[0].margin_db, abs=0.3)
    for layer in design.layers:
        assert 5e-4 < word_error_rate(design.scheme, layer.layer, layer.threshold_db, 50000) < 2e-3


@pytest.mark.parametrize("guess_db", [0, 9, 16])
def test_a_measured_waterfall_agrees_with_theory_from_any_guess(guess_db):
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("bpsk"), ["uncoded(64)"]))
    exact_db = 10 * math.log10(ndtri(1 - (1 - 1e-3) ** (1 / 64)) ** 2 / 2)
    found = measure_waterfall(scheme, 1, Waterfall(guess_db, 1), workers=1)
    assert found.threshold_db == pytest.approx(exact_db, abs=0.15)


def test_information_on_one_axis_agrees_with_the_plane():
    amplitudes = [[3, 1.2], [0.2], [0.45]]
    stack = Stack(tuple(GrayStream(0, tuple(each)) for each in amplitudes))
    levels = [uep.Level("uncoded(4)", 2 * len(each)) for each in amplitudes]
    slot = uep.Slot(uep.Constellation.of("layered-qam", amplitudes=amplitudes), levels)
    for esn0_db in (0, 12, 24):
        on = [Channel(stack.energy * 10 ** (-esn0_db / 10))]
        ours = [each.bits * information(stack, i, on) for i, each in enumerate(stack.streams)]
        np.testing.assert_allclose(ours, level_information(uep.Scheme(slot), esn0_db)[0], atol=2e-3)


def test_advice_on_an_impossible_request_can_be_followed():
    with pytest.raises(
        ImpossibleRequest, match=r"dB short.* ideal codes would lack 3\.31 dB"
    ) as caught:
        estimate("1@-1 3@12")
    rise_db, factor = caught.value.shortfall_db + 0.05, caught.value.rate_factor
    assert 0 < estimate(f"1@{rise_db - 1} 3@{rise_db + 12}").margin_db < 0.1
    assert 0 < estimate(f"{factor}@-1 {3 * factor}@12").margin_db < 0.6


def test_more_bits_than_a_symbol_holds():
    with pytest.raises(ImpossibleRequest, match=r"cannot carry.* would fit with"):
        estimate("7@40 5@50")


def test_the_papers_codes_do_as_well_as_the_papers_own_scheme():
    paper = uep.load_scheme("psk8-block")
    thresholds = [measure_waterfall(paper, i, Waterfall(6 * i, 1.3), workers=1) for i in (1, 2, 3)]
    layers = [(r, t.threshold_db + 1) for r, t in zip(paper.layer_rates, thresholds, strict=True)]
    design = design_scheme(layers, codes="eBCH", workers=1)
    assert design.margin_db > 0.7
    assert all(lv.code.spec.startswith("ebch(64") for s in design.scheme.slots for lv in s.levels)
    assert all(np.array(design.scheme.layer_rates) >= paper.layer_rates)


def test_linear_uep_codes():
    design = estimate("0.28@8 0.7@10", codes="luep")
    assert design.scheme.slots[0].levels[0].code.spec.startswith("luep(")
    assert design.time_division_margin_db is None
    for layer in design.layers:
        assert 5e-4 < word_error_rate(design.scheme, layer.layer, layer.threshold_db, 10**5) < 2e-3


def test_trellis_codes():
    design = estimate("2@10", codes="trellis")
    assert design.scheme.slots[0].levels[0].code.spec.startswith("tcm(")
    assert 1e-4 < word_error_rate(design.scheme, 1, design.layers[0].threshold_db, 2000) < 2e-2


@pytest.mark.parametrize(("codes", "asked"), [("trellis", "2@12"), ("luep", "0.28@8 0.7@10")])
def test_families_that_simulate_take_the_seed_and_the_workers(codes, asked, monkeypatch):
    pools = []

    def counted(count, **options):
        pools.append(count)
        return ThreadPoolExecutor(count, **options)

    monkeypatch.setattr("gnuradio.uep.simulation.workers.ThreadPoolExecutor", counted)
    monkeypatch.setattr("gnuradio.uep.design.trellis_search._BER", 1e-3)  # quicker
    first = estimate(asked, codes=codes, seed=1, workers=3)
    assert set(pools) == {3}
    assert estimate(asked, codes=codes, seed=1, workers=1).layers == first.layers
    assert estimate(asked, codes=codes, seed=2, workers=1).layers != first.layers


@pytest.mark.parametrize("text", ["1/2@-1.5", " 0.5 @ \N{MINUS SIGN}1.5 dB", ".5@-15e-1"])
def test_layers_as_people_type_them(text):
    assert read_request([text], None, None) == Request((0.5,), (-1.5,), (GAUSSIAN,))


def test_bit_rates_and_times_as_people_type_them():
    requests = {
        read_request([f"{rate}@3"], 1e6, "2 ms") for rate in ("250k", "250000", "0.25 Mbit/s")
    }
    assert [each.latency for each in requests] == [2000]


@pytest.mark.parametrize(
    ("layers", "options", "cause"),
    [
        ([], {}, "1 to 4"),
        (["1@9"] * 5, {}, "1 to 4"),
        (["0,5@0"], {}, "layer 1: .* with a point"),
        ([(1,)], {}, "RATE@ESN0_DB"),
        (["0@3"], {}, "above 0"),
        ([(math.nan, 3)], {}, "above 0"),
        (["1@99"], {}, "to 60 dB"),
        (["2@15", "0.5@0"], {}, "layer 2: .* lowest Es/N0 up"),
        (["250k@3"], {}, "needs a symbol rate"),
        (["250M@3"], {"symbol_rate": 1e6}, "250 bits a symbol"),
        (["1@3"], {"symbol_rate": 0}, "symbol rate"),
        (["1@3"], {"latency": "5ms"}, "needs a symbol rate"),
        (["1@3"], {"latency": 10}, "from 64"),
        (["1@3"], {"codes": "ldcp"}, "nearest is 'ldpc'"),
        (["0.1@9"] * 3, {"codes": "luep"}, "one or two layers"),
    ],
)
def test_refusals_name_the_cause(layers, options, cause):
    with pytest.raises(uep.InputError, match=cause):
        design_scheme(layers, **options)
