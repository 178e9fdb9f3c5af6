import itertools
import math

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.analysis.energy_models import (
    crossover_db,
    superposition_energies,
    superposition_gain_db,
    time_division_energies,
)
from gnuradio.uep.analysis.information import mutual_information
from gnuradio.uep.analysis.superposition import (
    best_rotation,
    effective_minimum_distance,
    outer_capacity,
)
from gnuradio.uep.errors import InputError

QPSK = uep.Constellation.of("qpsk").points


def lattice(size, energy):
    return uep.Constellation.of("lattice", size=size).points * math.sqrt(energy)


def test_superposition_energy_is_equation_11():
    energies = superposition_energies([2, 3], [5, 2], loss=[2, 1.5], interference=0.8)
    assert energies.sum() == pytest.approx(2 * 5 * 3 + 1.5 * 2 * 7 + 2 * 1.5 * 0.8 * 2 * 3 * 7)


@pytest.mark.parametrize(("rates", "noise"), [([2, 4], [10, 1]), ([0.01, 0.5], [1e4, 1])])
def test_time_division_takes_the_least_of_equation_8(rates, noise):
    share = np.linspace(0.02, 0.98, 20001)
    first, second = 2 ** (rates[0] / share) - 1, 2 ** (rates[1] / (1 - share)) - 1
    energy = share * 2 * noise[0] * first + (1 - share) * 3 * noise[1] * second
    found = time_division_energies(rates, noise, loss=[2, 3])
    assert found.energy == pytest.approx(energy.min(), rel=1e-6)
    assert found.shares[0] == pytest.approx(share[energy.argmin()], abs=1e-4)


def test_at_equal_noise_ideal_streams_need_what_one_stream_of_all_their_bits_needs():
    assert superposition_energies([1, 2, 0.5], [3] * 3).sum() == pytest.approx(3 * (2**3.5 - 1))
    assert time_division_energies([1, 2, 0.5], [3] * 3).energy == pytest.approx(3 * (2**3.5 - 1))


def test_crossover_is_where_the_gain_turns_positive():
    assert crossover_db([2, 2]) == 0
    ratio = crossover_db([2, 2], loss=2)
    assert superposition_gain_db([2, 2], ratio, loss=2) == pytest.approx(0, abs=1e-9)
    # With equal shares, 6 N + 42 = 15 (N + 1) gives the noise ratio N = 3. Optimal shares favour
    # time division, so they can only raise the crossover.
    assert 10 * math.log10(3) < ratio < 6
    assert 0 < crossover_db([2, 2], loss=2, interference=0.75) < ratio


@pytest.mark.parametrize("n0", [100, 4, 0.3, 1e-4])
def test_outer_capacity_equals_the_levels_mutual_information(n0):
    outer, inner = lattice(8, 25.6), lattice(8, 4.1) * np.exp(0.4j)
    total = np.add.outer(outer, inner).ravel()
    expected = mutual_information(total, [3, 3], -10 * math.log10(n0))[0]
    assert outer_capacity(outer, inner, n0) == pytest.approx(expected, abs=5e-4)


def test_outer_capacity_alone_is_that_of_two_binary_channels():
    # A binary channel carries half a bit at Eb/N0 0.187 dB.
    assert outer_capacity(QPSK, 0, 10**-0.0187) == pytest.approx(1, abs=1e-3)


def test_best_rotation_turns_the_inner_points_across_the_outer():
    found = best_rotation([-1, 1], np.array([-1, 1]) * np.exp(1j * math.radians(30)), 0.5)
    assert found.degrees == 60
    assert found.capacity == pytest.approx(outer_capacity([-1, 1], 0, 0.5), abs=1e-4)


@pytest.mark.parametrize(("size", "energy"), [(8, 1.25), (32, 5), (512, 82.5)])
def test_the_16_state_code_has_squared_free_distance_6(size, energy):
    assert effective_minimum_distance("tcm(96)", lattice(size, energy)) == pytest.approx(6)


def test_effective_distance_of_the_papers_example_does_not_see_the_inner_stream():
    assert effective_minimum_distance("conv(96,[75,53])", 2 * QPSK, QPSK) == pytest.approx(16)
    assert effective_minimum_distance("conv(96,[75,53])", QPSK) == pytest.approx(16)


@pytest.mark.parametrize(
    "spec", ["conv(20,[7,5])", "conv(30,[7,5,7])", "conv(18,[7,5],[[1,1],[1,0]])"]
)
def test_effective_distance_equals_a_search_over_all_pairs_of_words(spec):
    code = uep.parse_code(spec)
    outer, inner = np.array([2, 2.5j, -1.8, 0.5 - 2j]), 0.6 * QPSK * np.exp(0.3j)
    clouds = np.add.outer(outer, inner)
    apart = np.array([[np.abs(np.subtract.outer(a, b)).min() ** 2 for a in clouds] for b in clouds])
    words = code.encode(list(itertools.product([0, 1], repeat=code.k)))
    labels = words.reshape(len(words), -1, 2) @ [2, 1]
    distances = sum(apart[np.ix_(column, column)] for column in labels.T)
    least = distances[~np.eye(len(words), dtype=bool)].min()
    assert effective_minimum_distance(code, outer, inner) == pytest.approx(least)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: superposition_energies([1, 1], [1]), "each stream needs"),
        (lambda: superposition_energies([1, 1], [6, 0]), "positive"),
        (lambda: time_division_energies([1, 1], [1, 4]), "most protected stream first"),
        (lambda: outer_capacity(QPSK, QPSK, -3), "not in dB"),
        (lambda: outer_capacity(QPSK[:3], QPSK, 1), "power of two"),
        (lambda: effective_minimum_distance("parity(4)", QPSK), "conv"),
        (lambda: effective_minimum_distance("tcm(96)", QPSK), "8 outer points"),
    ],
)
def test_wrong_input_is_refused_with_the_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
