import numpy as np
import pytest
from brute_force import soft_bit
from gnuradio import uep

IRREGULAR = np.random.default_rng(5).normal(size=(64, 2)) @ [1, 1j]
CONSTELLATIONS = {
    "8psk": uep.Constellation.of("8psk"),
    "8psk-hybrid2": uep.Constellation.of("8psk", partitioning="hybrid2", alpha=30),
    "16qam-hybrid1": uep.Constellation.of("16qam", partitioning="hybrid1", delta1=0.4),
    "64qam": uep.Constellation.of("64qam"),
    "256qam-ungerboeck": uep.Constellation.of("256qam", partitioning="ungerboeck"),
    "irregular": uep.Constellation(IRREGULAR),
}


def uncoded(constellation, widths=None):
    levels = [uep.Level("uncoded", bits) for bits in widths or [1] * constellation.bits]
    return uep.Scheme(uep.Slot(constellation, levels))


def observations(constellation, esn0_db, count=333):
    labels = np.random.default_rng(1).integers(0, len(constellation.points), count)
    bits = labels[:, None] >> np.arange(constellation.bits)[::-1] & 1
    return labels, bits, uep.add_noise(constellation.points[labels], esn0_db, seed=2)


@pytest.mark.parametrize("name", CONSTELLATIONS)
@pytest.mark.parametrize("esn0_db", [-5, 10, 25])
def test_soft_values_equal_the_plain_sums(name, esn0_db, simd_target):
    constellation, n0 = CONSTELLATIONS[name], 10 ** (-esn0_db / 10)
    scheme = uncoded(constellation)
    labels, bits, received = observations(constellation, esn0_db)
    for bit in range(constellation.bits):
        given = (scheme, bit + 1, received, n0, list(bits.T[:bit]))
        plain = (constellation.points, received, n0, bit, labels, bit)
        tolerance = {"abs": 2e-5 + 2e-6 / n0}  # the series, and single precision
        assert uep.demap(*given) == pytest.approx(soft_bit(*plain), **tolerance)
        assert uep.demap(*given, metric="max-log") == pytest.approx(
            soft_bit(*plain, combine=np.max), **tolerance
        )


def test_levels_of_several_bits_interleave_their_soft_values(simd_target):
    constellation = CONSTELLATIONS["64qam"]
    labels, bits, received = observations(constellation, 12)
    soft = uep.demap(uncoded(constellation, [2, 3, 1]), 2, received, 0.06, [bits[:, :2]])
    expected = [soft_bit(constellation.points, received, 0.06, bit, labels, 2) for bit in (2, 3, 4)]
    assert soft == pytest.approx(np.transpose(expected).ravel(), abs=1e-4)


def test_a_level_left_out_counts_as_unknown():
    constellation = CONSTELLATIONS["8psk"]
    _, _, received = observations(constellation, 5)
    expected = soft_bit(constellation.points, received, 0.3, 2)
    assert uep.demap("psk8-block", 3, received, 0.3) == pytest.approx(expected, abs=1e-4)


def test_projections_are_the_papers():
    _, bits, received = observations(CONSTELLATIONS["8psk"], 3)
    x, y = received.real, received.imag
    c1, c2 = bits.T[:2]
    # Part I's Table I, whose third bit has the other polarity than ours.
    rotated = np.select(
        [(c1 == 1) & (c2 == 0), (c1 == 1) & (c2 == 1), (c1 == 0) & (c2 == 1)],
        [x - y, x + y, -(x - y)],
        -(x + y),
    )
    for level, expected in enumerate([x, -y, -rotated / 2**0.5], 1):
        soft = uep.demap(
            "psk8-block", level, received, 1, [c1, c2][: level - 1], metric="projection"
        )
        assert soft == pytest.approx(4 * np.sin(np.pi / 8) * expected, abs=1e-5)


def test_projection_is_max_log_where_no_straight_line_parts_the_points():
    _, bits, received = observations(CONSTELLATIONS["8psk"], 3)
    given = ("psk8-hybrid1", 2, received, 0.5, [bits[:, 0]])
    assert np.array_equal(
        uep.demap(*given, metric="projection"), uep.demap(*given, metric="max-log")
    )


def test_hand_computed_signs():
    bpsk = uncoded(uep.Constellation.of("bpsk"))
    assert uep.demap(bpsk, 1, [0.5, -0.25], 2) == pytest.approx([1, -0.5])
    right_and_below = [0.9 - 0.4j]
    assert uep.demap("psk8-block", 1, right_and_below, 0.1) > 0
    assert uep.demap("psk8-block", 2, right_and_below, 0.1) > 0
    assert uep.demap("psk8-block", 3, right_and_below, 0.1, [[1], [1]]) < 0


@pytest.mark.parametrize("n0", [1e-6, 0, 1e30])
@pytest.mark.parametrize("metric", ["exact", "max-log", "projection"])
def test_soft_values_stay_finite(n0, metric, simd_target):
    constellation = CONSTELLATIONS["64qam"]
    _, bits, received = observations(constellation, 60, 100)
    received[:4] = [np.nan, np.inf, complex(1, -np.inf), 1e38]
    for bit in range(6):
        soft = uep.demap("qam64-block", bit + 1, received, n0, list(bits.T[:bit]), metric=metric)
        assert np.isfinite(soft).all()
        assert not soft[:4].any()
        assert n0 > 1 or np.array_equal(soft[4:] > 0, bits[4:, bit])
