import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.analysis import information_limits, level_information, mutual_information
from gnuradio.uep.analysis.information import label_information
from scipy.special import logsumexp


def on_a_grid(points, known, wanted, esn0_db):
    """I(wanted bits; Y | known bits) as a difference of differential entropies."""
    n0, labels = 10 ** (-esn0_db / 10), np.arange(len(points))
    axis, step = np.linspace(-1, 1, 140, retstep=True)
    reach = abs(points).max() + 5 * np.sqrt(n0)
    grid = reach * (axis[:, None] + 1j * axis).ravel()
    log_densities = -(abs(grid[:, None] - points) ** 2) / n0 - np.log(np.pi * n0)

    def entropy(mask):
        subsets = [labels & mask == value for value in np.unique(labels & mask)]
        logs = [logsumexp(log_densities[:, each], axis=1) - np.log(each.sum()) for each in subsets]
        return -np.mean([np.exp(each) @ each for each in logs]) * (reach * step) ** 2 / np.log(2)

    return entropy(known) - entropy(known | wanted)


@pytest.mark.parametrize("esn0_db", [-5, 6, 15])
def test_levels_of_own_points_match_direct_integration(esn0_db):
    points = np.random.default_rng(1).normal(size=(16, 2)) @ [0.7, 0.7j]
    joint = [on_a_grid(points, *masks, esn0_db) for masks in ((0, 8), (8, 6), (14, 1))]
    assert mutual_information(points, [1, 2, 1], esn0_db) == pytest.approx(joint, abs=2e-4)
    single_bits = on_a_grid(points, 8, 4, esn0_db) + on_a_grid(points, 8, 2, esn0_db)
    bitwise = mutual_information(points, [1, 2, 1], esn0_db, bitwise=True)
    assert bitwise[1] == pytest.approx(single_bits, abs=2e-4)


def test_rate_one_half_on_bpsk_needs_0_187_db():
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("bpsk"), ["ebch(8,4)"]))
    assert information_limits(scheme)[0] + 10 * np.log10(2) == pytest.approx(0.187, abs=0.002)


def test_slots_have_their_own_energy():
    bpsk, qpsk = uep.Constellation.of("bpsk"), uep.Constellation.of("qpsk")
    slots = [uep.Slot(bpsk, ["uncoded"]), uep.Slot(qpsk, [uep.Level("uncoded(2)", 2)], energy=2)]
    first, second = level_information(uep.Scheme(slots), 3)
    assert first == pytest.approx([on_a_grid(bpsk.points * (2 / 3) ** 0.5, 0, 1, 3)], abs=1e-4)
    assert second == pytest.approx(2 * first)


def test_extreme_ratios_give_nothing_and_everything():
    assert level_information("qam64-block", -50)[0] == pytest.approx([0] * 6, abs=1e-4)
    assert level_information("qam64-block", 100)[0] == pytest.approx([1] * 6)


def test_levels_must_fit_the_points():
    with pytest.raises(uep.InputError, match="do not fit 4 points"):
        mutual_information([1, -1, 1j, -1j], [1], 0)


def test_a_message_part_has_the_limit_of_its_own_rate():
    scheme = uep.load_scheme("luep-14-7")
    offered = [level_information(scheme, limit)[0][0] for limit in information_limits(scheme)]
    assert offered == pytest.approx(np.cumsum(scheme.layer_rates), abs=1e-3)


@pytest.mark.parametrize("side", [8, 64])
def test_square_constellations_carry_as_much_when_turned(side):
    """Unrotated points are integrated one axis at a time, and rotated ones over the plane."""
    column, row = np.divmod(np.arange(side * side), side)
    points = uep.Constellation(column + 1j * row - (side - 1) / 2 * (1 + 1j)).points
    levels = [1, side.bit_length() - 1, side.bit_length() - 2]
    upright = mutual_information(points, levels, 15)
    assert mutual_information(points * np.exp(0.3j), levels, 15) == pytest.approx(upright, abs=2e-4)


def test_rayleigh_fading_agrees_with_a_simulation_of_it():
    random, count, n0 = np.random.default_rng(0), 200_000, 0.1
    points, sent = uep.Constellation.of("8psk").points, random.integers(0, 8, count)
    gain, noise = random.normal(size=(2, count, 2)) @ [0.5**0.5, 0.5**0.5 * 1j]
    heard = gain * points[sent] + noise * n0**0.5
    logs = -(abs(heard[:, None] - gain[:, None] * points) ** 2) / n0
    simulated = 3 + np.mean(-(abs(noise) ** 2) - logsumexp(logs, axis=1)) / np.log(2)
    # The power gain is exponential; these are the middles of 200 equally likely ranges.
    gains = [(-np.log(each), 1 / 200) for each in (np.arange(200) + 0.5) / 200]
    assert label_information(points, 0, [7], n0, gains) == pytest.approx(simulated, abs=0.01)
    assert label_information(points, 0, [7], n0) > simulated + 0.4


def test_an_erased_symbol_carries_nothing():
    assert label_information([-1, 1], 0, [1], 1e-3, [(0, 0.25), (1, 0.75)]) == pytest.approx(0.75)
