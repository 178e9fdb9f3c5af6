import math

import numpy as np
import pytest
from command_line import uep_json
from gnuradio import uep
from gnuradio.uep.analysis.energy_models import time_division_energies
from gnuradio.uep.design.layout import groupings
from gnuradio.uep.design.stream_codes import stream_codes
from gnuradio.uep.design.stream_plans import plan_slots
from gnuradio.uep.design.superposition import (
    design_partial_superposition,
    design_superposition,
    design_time_division,
)
from gnuradio.uep.errors import InputError
from gnuradio.uep.simulation import simulate
from hypothesis import given
from hypothesis import strategies as st

QUICK = {"errors": 1000, "workers": 1}


def error_rates(scheme, esn0_db):
    """Each layer's bit error rate at its own Es/N0, by `simulate`, which the designs do not use."""
    options = {"errors": 10**6, "max_symbols": 10**6, "seed": 7, "workers": 1}
    return [
        simulate(scheme, esn0_db=db, layers=[layer], **options).points[0].layer(layer).ber
        for layer, db in enumerate(esn0_db, 1)
    ]


def test_groupings_are_counted_by_the_bell_numbers():
    assert [len(set(groupings(streams))) for streams in range(1, 5)] == [1, 2, 5, 15]


def test_every_stream_code_has_its_rate_and_the_best_known_distance():
    codes = stream_codes("all")
    for code in codes:
        scheme = uep.Scheme(uep.Slot(code.constellation, code.levels(1)))
        assert scheme.bits_per_symbol == pytest.approx(float(code.rate))
    distances = [code.levels(1)[0].code.distance for code in codes if code.is_binary]
    assert distances == [36, 27, 18, 13, 8, 6, 4]


@given(st.lists(st.floats(0.3, 2.5), min_size=2, max_size=3), st.floats(1, 10))
def test_planned_time_division_keeps_the_rates_and_nears_the_optimum(rates, step):
    noise = step ** np.arange(len(rates))[::-1]
    groups = tuple((i,) for i in range(len(rates)))
    plan = plan_slots(np.array(rates), noise, groups, stream_codes("all"), lambda _: 2)
    assert sum(slot.share for slot in plan.slots) == 1
    for i, rate in enumerate(rates):
        carried = sum(s.share * s.codes[0].rate for s in plan.slots if s.streams == (i,))
        assert carried >= rate - 1e-9
    assert 1 - 1e-9 <= plan.energy / time_division_energies(rates, noise, loss=2).energy < 1.2


@pytest.mark.parametrize(
    ("design", "rates", "noise"),
    [
        (design_superposition, [2, 2], [0.3, 0.3]),
        (design_superposition, [0.5, 3], [4, 0.1]),
        (design_time_division, [0.7, 1.3], [5, 1]),
        (design_partial_superposition, [2, 2, 2], [6.31, 2.51, 1]),
    ],
)
def test_designs_carry_their_rates_and_only_just_meet_the_error_rate(
    design, rates, noise, tmp_path
):
    found = design(rates, noise, **QUICK)
    assert all(np.array(found.scheme.layer_rates) >= np.array(rates) - 1e-9)
    assert found.esn0_db == pytest.approx(10 * np.log10(found.energy / np.array(noise)))
    assert max(found.ber) <= 1e-3
    (tmp_path / "made.toml").write_text(found.scheme.to_toml())
    assert 0.6e-3 < max(error_rates(tmp_path / "made.toml", found.esn0_db)) < 1.4e-3


def test_the_hybrid_of_table_1_wins_with_the_papers_energy():
    found = design_partial_superposition([2, 2, 2], [6.31, 2.51, 1], **QUICK)
    assert found.groups == ((1, 3), (2,))
    assert 10 * math.log10(found.energy) == pytest.approx(24.6, abs=0.3)
    assert 0.6 < found.interference[0] < 1
    assert found.interference[1:] == (None, None)


@pytest.mark.parametrize(("ratio_db", "superposition_wins"), [(2, False), (7, True)])
def test_the_better_scheme_changes_between_2_and_7_db(ratio_db, superposition_wins):
    found = design_partial_superposition([2, 2], [10 ** (ratio_db / 10), 1], **QUICK)
    assert found.groups == (((1, 2),) if superposition_wins else ((1,), (2,)))


def test_a_design_does_not_depend_on_the_workers():
    one, three = (design_superposition([1, 1], [4, 1], errors=500, workers=n) for n in (1, 3))
    assert one == three


@pytest.mark.parametrize(
    ("rates", "options", "cause"),
    [
        ([8, 8], {}, "do not fit"),
        ([2, 2], {"codes": "convolutional"}, "do not fit"),
        ([2, 2], {"codes": "turbo"}, "family"),
        ([2, 2], {"ber": 0}, "ber"),
        ([2, 2], {"metric": "best"}, "metric"),
        ([2, 2], {"groupings": [[1, 2]]}, "groupings"),
        ([2, 2], {"groupings": [[[1], [3]]]}, "groupings"),
        ([1] * 5, {}, "number of streams"),
    ],
)
def test_wrong_requests_are_refused_with_the_cause(rates, options, cause):
    with pytest.raises(InputError, match=cause):
        design_partial_superposition(rates, [1] * len(rates), **options)


@pytest.mark.parametrize(
    ("preset", "esn0_db"),
    [("scm-2-2", [11.3, 19.3]), ("tdcm-2-2", [12, 20]), ("pscm-2-2-2", [14.5, 20.5, 26.5])],
)
def test_presets_carry_two_bits_a_layer_at_their_noise_levels(preset, esn0_db):
    layers = uep_json("info", preset)["layers"]
    assert [layer["bits_per_symbol"] for layer in layers] == [2] * len(esn0_db)
    assert error_rates(preset, esn0_db) == pytest.approx([1e-3] * len(esn0_db), rel=0.3)


@pytest.mark.parametrize(
    ("preset", "esn0_db", "complete"),
    [
        ("scm-2-2", 16, [True, False]),
        ("tdcm-2-2", 25, [True, True]),
        ("pscm-2-2-2", 24.5, [True, True, False]),
        ("psk8-hybrid1-conv", 14.5, [True, True, True]),
    ],
)
def test_presets_deliver_their_layers_over_the_link(preset, esn0_db, complete, tmp_path):
    files = [tmp_path / f"{layer}.bin" for layer in range(1, len(complete) + 1)]
    for layer, file in enumerate(files):
        file.write_bytes(np.random.default_rng(layer).bytes(5000))
    report = uep_json("link", preset, *files, "--esn0", esn0_db, "--out", tmp_path / "out")
    assert [layer["complete"] for layer in report["layers"]] == complete
    for layer, file in enumerate(files[: sum(complete)], 1):
        assert (tmp_path / "out" / f"layer{layer}" / file.name).read_bytes() == file.read_bytes()
