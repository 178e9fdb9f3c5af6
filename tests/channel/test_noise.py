import numpy as np
import pytest
from gnuradio import uep
from scipy import stats


def test_noise_is_gaussian_far_into_the_tails():
    thresholds = np.array([0.5, 1, 2, 3, 3.65, 4, 4.5, 5])
    silence, beyond, total = np.zeros(2_000_000, np.complex64), 0, 0
    for seed in range(10):
        values = np.abs(uep.add_noise(silence, -10 * np.log10(2), seed=seed).view(np.float32))
        beyond += np.array([np.count_nonzero(values > threshold) for threshold in thresholds])
        total += values.size
    expected = total * 2 * stats.norm.sf(thresholds)
    assert expected[-1] > 20
    assert np.all(np.abs(beyond - expected) < 3.5 * np.sqrt(expected))


def test_noise_is_white_circular_and_of_the_stated_power():
    noise = uep.add_noise(np.zeros(400_000), 7, seed=3).astype(complex)
    n0 = 10**-0.7
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(n0, rel=0.005)
    for moment in (noise * n0**0.5, noise**2, noise[1:] * noise[:-1].conj()):
        assert abs(moment.mean()) < 0.007 * n0
    assert stats.kstest(noise.real / (n0 / 2) ** 0.5, "norm").pvalue > 0.01


def test_a_seed_decides_the_noise():
    first, again, other = (uep.add_noise(np.zeros(100), 0, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.any(first == other)
