import math

import numpy as np
import pytest
from gnuradio.uep.analysis.energy_models import superposition_energies
from gnuradio.uep.analysis.fading import GAUSSIAN, RAYLEIGH, Channel, Fading, broadcast_energies
from gnuradio.uep.analysis.information import label_information
from scipy.special import exp1
from scipy.stats import rice


def drawn_gains(fading, count=400_000):
    if fading == GAUSSIAN:
        return np.ones(1)
    scattered = np.random.default_rng(0).normal(size=(count, 2)) @ [0.5**0.5, 0.5**0.5 * 1j]
    return abs(fading.k_factor**0.5 + scattered) ** 2 / (1 + fading.k_factor)


@pytest.mark.parametrize("snr", [0.01, 1, 100, 1e6])
def test_rayleigh_capacity_is_the_exponential_integral(snr):
    exact = math.exp(1 / snr) * exp1(1 / snr) / math.log(2)
    assert RAYLEIGH.capacity(snr) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("k", [0, 1, 4, 30])
def test_the_few_gains_do_as_well_as_a_fine_integral_over_rices_density(k):
    amplitudes = np.linspace(0.002, 4, 1000)
    density = rice.pdf(amplitudes, (2 * k) ** 0.5, scale=(2 * k + 2) ** -0.5)
    fine, few = list(zip(amplitudes**2, density, strict=True)), Fading(k).gains
    for n0 in (10, 1, 0.1, 0.01):
        coarse, exact = (label_information([-3, -1, 3, 1], 0, [3], n0, g) for g in (few, fine))
        assert coarse == pytest.approx(exact, abs=2e-3)


def test_without_fading_the_limit_is_that_of_the_gaussian_broadcast_channel():
    rates, noise = [0.01, 1, 11], [5, 0.2, 1e-6]
    ours = broadcast_energies(rates, [Channel(each) for each in noise])
    np.testing.assert_allclose(ours, superposition_energies(rates, noise), rtol=1e-8)


@pytest.mark.parametrize(
    ("rates", "channels", "hardest"),
    [
        ([0.5, 2], [Channel(0.4, RAYLEIGH), Channel(0.01, RAYLEIGH)], [0, 1]),
        ([0.5, 3], [Channel(0.4, RAYLEIGH), Channel(0.01, Fading(10))], [0, 1]),
        ([2, 1], [Channel(0.1), Channel(0.09, RAYLEIGH)], [1, 1]),
        ([1, 1], [Channel(0.1, RAYLEIGH), Channel(0.3)], [1, 1]),
        ([1, 1, 1], [Channel(1, Fading(3)), Channel(0.1), Channel(0.09, RAYLEIGH)], [0, 2, 2]),
    ],
)
def test_each_layer_just_reaches_the_hardest_of_its_receivers(rates, channels, hardest):
    """Check by Monte Carlo over the gains. The later layers act as noise, and fade with the
    rest.
    """
    energies = broadcast_energies(rates, channels)
    for layer, rate in enumerate(rates):
        carried = []
        for noise, fading in channels[layer:]:
            gains = drawn_gains(fading)
            ratios = gains * energies[layer] / (noise + gains * energies[layer + 1 :].sum())
            carried.append(np.log2(1 + ratios).mean())
        assert min(carried) == pytest.approx(rate, rel=4e-3)
        assert layer + np.argmin(carried) == hardest[layer]
