import json
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.analysis import weight_distribution
from gnuradio.uep.analysis.spectra import spectrum
from gnuradio.uep.schemes.codes.block import BlockCode
from hypothesis import given
from hypothesis import strategies as st

EBCH64 = json.loads((Path(__file__).parents[1] / "data/ebch64_weights.json").read_text())


@pytest.mark.parametrize("k", EBCH64)
def test_extended_bch_codes_match_another_implementation(k):
    expected = {int(weight): count for weight, count in EBCH64[k].items()}
    assert weight_distribution(f"ebch(64,{k})") == expected


def test_long_codes_match_their_closed_forms():
    assert weight_distribution("rm(1,9)") == {0: 1, 256: 1022, 512: 1}
    even = {weight: math.comb(300, weight) for weight in range(0, 301, 2)}
    assert weight_distribution("parity(300)") == even


@given(
    k=st.integers(2, 12),
    checks=st.sampled_from([1, 3, 8, 70]),
    systematic=st.booleans(),
    seed=st.integers(0, 999),
)
def test_each_part_s_spectrum_equals_brute_force(k, checks, systematic, seed):
    random = np.random.default_rng(seed)
    generator = np.hstack([np.eye(k, dtype=int), random.integers(0, 2, (k, checks))])
    if not systematic:
        generator = (
            (np.tril(random.integers(0, 2, (k, k)), -1) + np.eye(k, dtype=int)) @ generator % 2
        )
    generator = generator[:, random.permutation(k + checks)]
    first = int(random.integers(1, k))
    code = BlockCode("test()", generator, parts=[first, k - first])
    messages = np.arange(1 << k)[:, None] >> np.arange(k) & 1
    weights = (messages @ generator % 2).sum(axis=1)

    for parts, rows in ((0,), slice(first)), ((1,), slice(first, k)), ((0, 1), slice(k)):
        words = np.bincount(weights, messages[:, rows].any(axis=1))
        bits = np.bincount(weights, messages[:, rows].mean(axis=1))
        found = spectrum(code, parts)
        assert found.weights.tolist() == np.flatnonzero(words).tolist()
        assert np.exp(found.log_words) == pytest.approx(words[words > 0])
        assert np.exp(found.log_bits) == pytest.approx(bits[words > 0])


def test_an_infeasible_distribution_is_refused():
    with pytest.raises(uep.InputError, match=r"\(128,64\) code is infeasible.*2\^64 words"):
        weight_distribution("ebch(128,64)")
