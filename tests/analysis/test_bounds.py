import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep import Constellation, Level, Scheme, Slot
from gnuradio.uep.analysis import error_bounds, required_snr
from gnuradio.uep.analysis.uncoded import REFERENCES
from gnuradio.uep.simulation import simulate
from scipy.special import ndtr

# These values come from an independent implementation of the papers' formulas.
EBN0_AT_1E5 = {
    "psk8-block": [0.75, 7.15, 13.55],
    "psk8-hybrid1": [0.75, 9.48, 9.35],
    "psk8-ungerboeck": [6.57],
    "qam64-block": [1.63, 1.63, 11.90, 13.39, 16.03, 16.03],
    "qam64-hybrid1": [8.50, 8.50, 14.36],
}


@pytest.mark.parametrize("name", EBN0_AT_1E5)
@pytest.mark.parametrize("method", ["bound", "neighbours"])
def test_presets_need_the_known_snr(name, method):
    found = [layer.ebn0_db for layer in required_snr(name, ber=1e-5, method=method)]
    assert found[: len(EBN0_AT_1E5[name])] == pytest.approx(EBN0_AT_1E5[name], abs=0.015)


def test_uncoded_references():
    assert REFERENCES["QPSK"].ebn0_db(1e-5) == pytest.approx(9.59, abs=0.005)
    assert REFERENCES["16-QAM"].ebn0_db(1e-5) == pytest.approx(13.43, abs=0.005)
    assert required_snr("psk8-block", ber=1e-5)[0].gain_db == pytest.approx(9.59 - 0.75, abs=0.01)


@pytest.mark.parametrize("ber", [1e-2, 1e-15, 1e-300])
def test_curves_pass_through_the_required_snr(ber):
    needed = required_snr("psk8-hybrid1", ber=ber)
    curves = error_bounds("psk8-hybrid1", esn0_db=[layer.esn0_db for layer in needed])
    found = [curve.ber[index] for index, curve in enumerate(curves)]
    assert found == pytest.approx([ber] * 3, rel=0.02, abs=0)


def test_results_say_what_they_are():
    def kinds(**options):
        return [layer.kind for layer in error_bounds("psk8-hybrid1", esn0_db=9, **options)]

    assert kinds() == ["bound", "approximation", "approximation"]
    assert kinds(propagation="strict") == ["bound"] * 3
    assert kinds(propagation="none") == ["bound", "conditional bound", "conditional bound"]
    assert kinds(propagation="none", method="effective")[1] == "approximation"


def _own_schemes():
    for seed in range(5):
        points = np.random.default_rng(seed).normal(size=(8, 2)) @ [1, 1j]
        # Sorting by real part lets a straight line separate level 1's subsets, although they are
        # irregular.
        own = Constellation(np.sort(points) if seed % 2 else points)
        yield Scheme(Slot(own, ["ebch(16,7)", "ebch(8,4)", "parity(6)"]))
    block = Constellation.of("16qam", partitioning="block")
    yield Scheme(Slot(block, [Level("ebch(16,7)", 2), Level("ebch(32,26)", 2)]))
    yield Scheme(Slot(Constellation.of("8psk"), [Level("ebch(16,11)", 2), "uncoded"]))
    yield Scheme(Slot(Constellation.of("8psk"), [Level("uncoded(3)", 3)]))


@pytest.mark.parametrize("scheme", list(_own_schemes()))
def test_strict_bounds_hold_for_own_points(scheme):
    for needed in required_snr(scheme, wer=2e-2, propagation="strict"):
        assert needed.kind == "bound"
        where = {"esn0_db": needed.esn0_db}
        (point,) = simulate(
            scheme, **where, layers=[needed.layer], max_symbols=3e5, workers=1
        ).points
        bound = error_bounds(scheme, **where, propagation="strict")[needed.layer - 1]
        (counts,) = point.layers
        # Some of these bounds are exact, so allow for a count that exceeds them by chance.
        assert counts.wer <= bound.wer[0] * (1 + 3 / np.sqrt(counts.word_errors))
        assert counts.ber <= bound.ber[0] * (1 + 3 / np.sqrt(counts.word_errors))
        assert counts.wer > bound.wer[0] / 50


def test_slots_are_weighed_by_their_bits_and_energies():
    bpsk, qpsk = Constellation.of("bpsk"), Constellation.of("qpsk")
    strong = Slot(bpsk, [Level("uncoded", layer=1)], share=1, energy=3)
    weak = Slot(qpsk, [Level("uncoded", 2, layer=1)], share=1, energy=1)
    (curve,) = error_bounds(Scheme([strong, weak]), esn0_db=6)
    snr = 10**0.6
    expected = (ndtr(-np.sqrt(2 * 1.5 * snr)) + 2 * ndtr(-np.sqrt(0.5 * snr))) / 3
    assert curve.ber[0] == pytest.approx(expected)


def test_a_layer_without_a_bound_says_why_and_spares_the_others():
    scheme = Scheme(Slot(Constellation.of("8psk"), ["ebch(128,64)", "ebch(64,45)", "parity(64)"]))
    first, second, third = required_snr(scheme, ber=1e-5)
    assert (first.kind, first.ebn0_db, second.kind, third.kind) == ("none", None, "bound", "none")
    assert "level 1" in third.note and "infeasible" in third.note
    assert required_snr(scheme, ber=1e-5, propagation="none")[2].kind == "conditional bound"

    (shared,) = required_snr(
        Scheme(Slot(Constellation.of("8psk"), [Level("parity(6)", 3)])), ber=1e-5
    )
    assert shared.kind == "none" and "3 bits of each symbol" in shared.note


def test_points_that_coincide_have_an_error_floor():
    scheme = Scheme(Slot(Constellation([1, 1, -1, -1]), ["ebch(8,4)"] * 2))
    first, second = required_snr(scheme, ber=1e-5)
    assert first.ebn0_db is not None
    assert second.ebn0_db is None and "never" in second.note


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"ber": 0},
        {"ber": 0.5},
        {"ber": np.nan},
        {"ber": 0.1, "wer": 0.1},
        {"ber": 0.1, "method": "x"},
    ],
)
def test_bad_requests_are_refused(options):
    with pytest.raises(uep.InputError):
        required_snr("psk8-block", **options)
