import math
from itertools import combinations

import numpy as np
import pytest
from brute_force import all_messages, all_words, most_likely, noisy_words
from gnuradio import uep
from gnuradio.uep.schemes import gf2

# The published dimensions and distances of the primitive BCH codes, extended by one bit.
BCH_DISTANCES = {
    8: {1: 8, 4: 4, 7: 2},
    16: {1: 16, 5: 8, 7: 6, 11: 4, 15: 2},
    32: {1: 32, 6: 16, 11: 12, 16: 8, 21: 6, 26: 4, 31: 2},
    64: {1: 64, 7: 32, 10: 28, 16: 24, 18: 22, 24: 16, 30: 14, 36: 12, 39: 10, 45: 8, 51: 6}
    | {57: 4, 63: 2},
    128: {1: 128, 8: 64, 15: 56, 22: 48, 29: 44, 36: 32, 43: 32, 50: 28, 57: 24, 64: 22, 71: 20}
    | {78: 16, 85: 14, 92: 12, 99: 10, 106: 8, 113: 6, 120: 4, 127: 2},
}
HAMMING = "generator('1101000','0110100','0011010','0001101')"
UNEVEN = "generator('001100111010','000011010111','001010101100')"  # two places are always zero
SMALL_CODES = [
    "uncoded(5)",
    "repetition(9)",
    "parity(11)",
    "rm(1,5)",
    "rm(2,4)",
    "ebch(8,4)",
    "ebch(16,7)",
    "ebch(32,11,order=11)",
    "ebch(64,7)",
    "ebch(64,10,order=10)",
    "ebch(128,8)",
    "ebch(128,15,order=15)",
    "generator('0110',order=5)",
    HAMMING,
    UNEVEN,
]


@pytest.mark.parametrize("n", BCH_DISTANCES)
def test_bch_codes_have_the_published_dimensions_and_distances(n):
    found = {}
    for k in range(1, n):
        try:
            code = uep.parse_code(f"ebch({n},{k})")
        except uep.InputError:
            continue
        found[k] = code.distance
        assert np.array_equal(code.generator[:, :k], np.eye(k))
        assert code.generator.sum(axis=1).min() >= code.distance
        if k <= 16:
            assert all_words(code.generator)[1:].sum(axis=1).min() == code.distance
    assert found == BCH_DISTANCES[n]


def test_bch_generator_polynomial_is_the_published_one():
    polynomial = [int(bit) for bit in f"{0o1701317:b}"]  # the (63,45) code's
    assert uep.parse_code("ebch(64,45)").generator[-1, 44:63].tolist() == polynomial


@pytest.mark.parametrize(("r", "m"), [(0, 3), (1, 3), (1, 6), (2, 4), (2, 5), (3, 3)])
def test_reed_muller_parameters(r, m):
    code = uep.parse_code(f"rm({r},{m})")
    assert (code.n, code.k) == (2**m, sum(math.comb(m, i) for i in range(r + 1)))
    assert code.distance == all_words(code.generator)[1:].sum(axis=1).min()


@pytest.mark.parametrize("spec", [*SMALL_CODES, "rm(3,10)", "parity(1024)"])
def test_encoders_multiply_by_the_generator_and_are_systematic(spec):
    code = uep.parse_code(spec)
    info = np.random.default_rng(1).integers(0, 2, (20, code.k))
    words = code.encode(info)
    assert np.array_equal(words, info @ code.generator % 2)
    assert np.array_equal(words[:, code.generator.argmax(axis=1)], info)


@pytest.mark.parametrize("spec", SMALL_CODES)
def test_small_codes_decode_as_brute_force_does(spec, simd_target):
    code = uep.parse_code(spec)
    _, soft = noisy_words(code, 0, 200)
    best = most_likely(code.generator, soft)
    info, words = code.decode(soft)
    assert np.array_equal(info, all_messages(code.k)[best])
    assert np.array_equal(words, code.encode(info))


def textbook_ordered_statistics(generator, soft, order):
    by_reliability = np.argsort(-np.abs(soft))
    reduced = gf2.row_reduce(generator[:, by_reliability])
    first = (soft[by_reliability] > 0)[reduced.argmax(axis=1)] @ reduced.astype(int) % 2
    flips = [c for count in range(order + 1) for c in combinations(reduced, count)]
    candidates = np.array([sum(rows, first) % 2 for rows in flips])
    best = candidates[(candidates @ soft[by_reliability]).argmax()]
    return best[np.argsort(by_reliability)]


@pytest.mark.parametrize(
    ("family", "order"),
    [
        ("ebch(64,18", 3),
        ("ebch(64,45", 2),
        ("ebch(64,30", 0),
        ("ebch(64,16", 4),
        ("ebch(128,92", 1),
        ("rm(2,8", 1),
    ],
)
def test_ordered_statistics_equal_the_search_without_pruning(family, order, simd_target):
    code = uep.parse_code(f"{family},order={order})")
    _, soft = noisy_words(code, 0.5, 20)
    # Make the magnitudes distinct, so that the two decoders cannot break ties differently.
    soft = np.sign(soft) * (1 + np.abs(soft).argsort().argsort()) ** 1.1
    expected = [textbook_ordered_statistics(code.generator, row, order) for row in soft]
    assert np.array_equal(code.decode(soft)[1], expected)


@pytest.mark.parametrize(
    ("spec", "ebn0_db", "count"),
    [
        ("ebch(32,16)", 3, 20000),
        ("ebch(64,18)", 2.5, 30000),
        ("ebch(64,24)", 2.5, 30000),
        ("ebch(64,30)", 2.5, 20000),
        ("ebch(64,36)", 2.5, 20000),
        ("ebch(64,45)", 3.5, 20000),
        ("ebch(64,57)", 5, 20000),
        ("ebch(128,22)", 1.5, 2000),
        ("ebch(128,64)", 2, 4000),
        ("ebch(128,106)", 3.5, 5000),
        ("rm(3,7)", 2, 3000),
    ],
)
def test_default_order_is_within_a_tenth_of_a_db_of_maximum_likelihood(spec, ebn0_db, count):
    code = uep.parse_code(spec)
    info, soft = noisy_words(code, ebn0_db, count)
    sent = code.encode(info)
    # If the wrong word is more likely than the sent one, a maximum-likelihood decoder errs too.
    unavoidable = (((code.decode(soft)[1] - sent.astype(int)) * soft).sum(axis=1) > 0).sum()
    _, stronger = noisy_words(code, ebn0_db + 0.1, count)
    assert 15 <= (code.decode(stronger)[1] != sent).any(axis=1).sum() <= unavoidable


@pytest.mark.parametrize("spec", ["ebch(64,18)", "parity(8)", "rm(1,4)", "luep(14,7,7,4)"])
def test_any_soft_values_give_a_code_word(spec, simd_target):
    code = uep.parse_code(spec)
    odd = [np.nan, np.inf, -np.inf, 0.0, -0.0, 1e38, -1e38, 1e-44, 1.0]
    soft = np.random.default_rng(1).choice(odd, (100, code.n))
    soft[:4] = np.resize([1e-44, -1e-44, 1e-44], code.n)
    info, words = code.decode(soft)
    assert np.array_equal(words, code.encode(info))


def test_wrong_arrays_are_refused():
    code = uep.parse_code("ebch(8,4)")
    with pytest.raises(uep.InputError, match="5 is not a multiple of 4; the nearest is 4"):
        code.encode([0] * 5)
    with pytest.raises(uep.InputError, match="only 0 and 1"):
        code.encode([0, 1, 2, 1])
    with pytest.raises(uep.InputError, match="real and signed"):
        code.decode(np.zeros(8, np.uint8))
