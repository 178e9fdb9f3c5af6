"""Checks the formulas that are derived from the geometry against the papers' printed equations."""

import math
from itertools import product
from math import comb, exp, sqrt

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.analysis import error_bounds
from gnuradio.uep.analysis.pairwise import log_pep_by_distance, log_pep_by_margin
from scipy.special import gammaln, log_ndtr, logsumexp

N = 8
WEIGHTS = {4: 14, 8: 1}


def q(squared):
    return math.erfc(sqrt(squared / 2)) / 2


def union(pairwise):
    return sum(w / N * count * pairwise(w) for w, count in WEIGHTS.items())


def splits(w, kinds):
    """Yield each way to divide w symbols among `kinds` classes, with its multinomial
    coefficient.
    """
    for counts in product(range(w + 1), repeat=kinds):
        if sum(counts) == w:
            yield counts, math.factorial(w) / math.prod(map(math.factorial, counts))


def hyperplanes(snr, deltas, base):
    def pairwise(w):
        terms = splits(w, len(deltas))
        return base**w * sum(ways * q(2 * snr * np.dot(i, deltas) ** 2 / w) for i, ways in terms)

    return union(pairwise)


def neighbours(snr, beta, delta):
    return union(lambda w: beta**w * q(2 * snr * w * delta**2))


def ours(snr, shape, method="neighbours", propagation="none", **options):
    points = uep.Constellation.of(shape, **options)
    scheme = uep.Scheme(uep.Slot(points, ["ebch(8,4)"] * points.bits))
    esn0_db = 10 * math.log10(snr)
    curves = error_bounds(scheme, esn0_db=esn0_db, method=method, propagation=propagation)
    return [curve.ber[0] for curve in curves]


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=0)


def psk_deltas(alpha):
    angle = (90 - alpha) / 360 * math.pi
    return math.sin(angle), math.cos(angle)


@pytest.mark.parametrize("snr", [12, 150])
def test_part1_8psk(snr):
    d1, d2 = psk_deltas(45)
    seven, nine = hyperplanes(snr, (d1, d2), 1 / 2), neighbours(snr, 1, d1)
    assert ours(snr, "8psk", partitioning="block") == close([seven, seven, nine])
    assert ours(snr, "8psk", partitioning="ungerboeck")[0] == close(neighbours(snr, 2, d1))
    fourteen, third = neighbours(snr, 1.5, d1), neighbours(snr, 1, sqrt(2) / 2)
    assert ours(snr, "8psk", partitioning="hybrid1") == close([seven, fourteen, third])


@pytest.mark.parametrize("snr", [150, 900])
def test_part1_64qam(snr):
    d = 1 / sqrt(42)
    ten = hyperplanes(snr, (d, 3 * d, 5 * d, 7 * d), 1 / 4)
    eleven, twelve = hyperplanes(snr, (d, 3 * d), 1 / 2), neighbours(snr, 1, d)
    assert ours(snr, "64qam", partitioning="block") == close(
        [ten, ten, eleven, eleven, twelve, twelve]
    )

    own = [neighbours(snr, b, sqrt(s) * d) for b, s in ((3, 1), (2.25, 2), (2, 4), (1, 8))]
    assert ours(snr, "64qam", partitioning="hybrid1") == close([ten, ten, *own])
    passed = ours(snr, "64qam", propagation="full", partitioning="hybrid1")
    assert passed[2:5] == close(2 * ten + np.cumsum(own[:3]))
    for blocks, beta in enumerate((3.5, 3.25, 3, 2.5, 2)):
        found = ours(snr, "64qam", partitioning="hybrid1", block_levels=blocks)[blocks]
        assert found == close(neighbours(snr, beta, d))


@pytest.mark.parametrize("alpha", [10, 22.5, 40, 55, 75])
def test_part2_8psk(alpha, snr=40):
    d1, d2 = psk_deltas(alpha)
    half_chord = math.sin(alpha / 360 * math.pi)
    three, five = hyperplanes(snr, (d1, d2), 1 / 2), neighbours(snr, 1, half_chord)
    block = ours(snr, "8psk", propagation="half", partitioning="block", alpha=alpha)
    assert block == close([three, three, five + three / 2 + three / 2])

    big1, big2 = 4 * half_chord**2, 4 * d1**2
    eight = union(
        lambda w: 2**-w
        * sum(
            comb(w, i) * comb(i, j) * q(snr / 2 * ((w - j) * big1 + j * big2))
            for i in range(w + 1)
            for j in range(i + 1)
        )
    )
    third = neighbours(snr, 1, sqrt(0.5))
    assert ours(snr, "8psk", partitioning="hybrid1", alpha=alpha) == close([three, eight, third])
    # At wider angles, level 2 no longer depends on level 1.
    if alpha < 50:
        nine = [three, eight + three / 2, third + (eight + three / 2) / 2]
        assert ours(
            snr, "8psk", "neighbours", "half", partitioning="hybrid1", alpha=alpha
        ) == close(nine)
    ratio = exp(-snr / 4 * (big2 - big1))
    beta = 1 + ratio / 2 if alpha < 45 else 1 / 2 + 1 / ratio
    twelve = neighbours(snr, beta, min(half_chord, d1))
    assert ours(snr, "8psk", "effective", partitioning="hybrid1", alpha=alpha)[1] == close(twelve)

    fourteen = neighbours(snr, 1, sqrt(1 - half_chord**2))
    fifteen = hyperplanes(snr, (d1, d2), 1)
    assert ours(snr, "8psk", partitioning="hybrid2", alpha=alpha) == close(
        [fifteen, fourteen, five]
    )
    for method, ratio in ("effective", exp(-snr * (d2**2 - d1**2))), ("nearest", 0):
        found = ours(snr, "8psk", method, partitioning="hybrid2", alpha=alpha)[0]
        assert found == close(neighbours(snr, 1 + ratio, d1))


@pytest.mark.parametrize("d1", [0.2, sqrt(0.1), 0.5])
def test_part2_16qam(d1, snr=14):
    d2 = sqrt(1 - d1**2)
    three, eighteen = hyperplanes(snr, (d1, d2), 1 / 2), neighbours(snr, 1, (d2 - d1) / 2)
    block = ours(snr, "16qam", partitioning="block", delta1=d1)
    assert block == close([three, three, eighteen, eighteen])

    twenty_one = hyperplanes(snr, (d1, d2, d1, d2), 1 / 2)
    diagonal = sqrt(2) * np.array([d1, (d1 + d2) / 2, (d1 + d2) / 2, d2])
    expected = [twenty_one, hyperplanes(snr, diagonal, 1 / 4), eighteen, eighteen]
    assert ours(snr, "16qam", partitioning="hybrid2", delta1=d1) == close(expected)

    def approximated(q1, q2):
        ratio = exp(-snr * (d2**2 - d1**2))
        return union(
            lambda w: 2**-w
            * sum(
                ways
                * (1 - q1) ** i
                * (1 - q2) ** j
                * (1 + ratio) ** rest
                * q(2 * snr * ((w - j) * d1**2 + j * d2**2))
                for (i, j, rest), ways in splits(w, 3)
            )
        )

    improved = approximated(q(2 * snr * d1**2), q(2 * snr * d2**2))
    for method, value in ("effective", approximated(0, 0)), ("improved", improved):
        assert ours(snr, "16qam", method, partitioning="hybrid2", delta1=d1)[0] == close(value)


@pytest.mark.parametrize("alpha", [1, 45, 89.9])
@pytest.mark.parametrize("esn0_db", [-30, 0, 20, 60])
def test_the_integrals_equal_the_sums_far_into_the_tail(alpha, esn0_db):
    deltas, n0 = np.array(psk_deltas(alpha)), 10 ** (-esn0_db / 10)
    weights, halves = np.array([1.0, 2, 22, 500]), np.array([0.5, 0.5])
    margins = log_pep_by_margin(deltas, halves, weights, n0)
    distances = log_pep_by_distance(deltas**2, halves, weights, n0)
    for w, margin, distance in zip(weights, margins, distances, strict=True):
        i = np.arange(w + 1)
        ways = gammaln(w + 1) - gammaln(i + 1) - gammaln(w - i + 1) - w * math.log(2)
        mixes = np.array([i, w - i]).T
        sums = [mixes @ deltas / sqrt(w * n0 / 2), np.sqrt(mixes @ deltas**2 / (2 * n0))]
        expected = [logsumexp(ways + log_ndtr(-each)) for each in sums]
        assert [margin, distance] == pytest.approx(expected, rel=1e-12, abs=1e-6)
