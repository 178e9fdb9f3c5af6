import hashlib
import pickle
import zlib

import numpy as np
import pytest
from belief_propagation import bpsk_soft, float_decode
from gnuradio import uep
from gnuradio.uep._native import native
from gnuradio.uep.simulation import simulate
from hypothesis import given, settings
from hypothesis import strategies as st

# n, k, graph, interleave, and the CRC-32 of the word (one bit a byte) that Sionna 2.2.0's
# LDPC5GEncoder makes of fixed_message(k). The first 16 use every entry of both base graphs.
SIONNA = [
    (16896, 5632, 1, 1, 0x619E4D07),
    (25344, 8448, 1, 1, 0x080A409F),
    (21120, 7040, 1, 1, 0xC0438734),
    (14784, 4928, 1, 1, 0x95CF117F),
    (19008, 6336, 1, 1, 0x0D4A20CE),
    (23232, 7744, 1, 1, 0x8764C498),
    (13728, 4576, 1, 1, 0x49EB001F),
    (15840, 5280, 1, 1, 0xE6F123E5),
    (12800, 2560, 2, 1, 0xF7E1EA4C),
    (19200, 3840, 2, 1, 0x00867B5A),
    (16000, 3200, 2, 1, 0x74277944),
    (11200, 2240, 2, 1, 0x30BFCDC6),
    (14400, 2880, 2, 1, 0xC7AB05DE),
    (17600, 3520, 2, 1, 0x3FFC8A8B),
    (10400, 2080, 2, 1, 0xF83290B2),
    (12000, 2400, 2, 1, 0xDC7FC9A1),
    (16000, 7200, 1, 1, 0x84FE9353),
    (9000, 8370, 1, 1, 0x4B2F6EC4),
    (40, 12, 2, 1, 0x8B65DE82),
    (500, 190, 2, 1, 0xE77103A0),
    (1500, 500, 2, 2, 0x2B6EE106),
    (1200, 600, 2, 4, 0x6B2378AC),
    (6000, 4001, 1, 6, 0xD2AE79BB),
    (200, 100, 1, 8, 0x4C6C196A),
]


def fixed_message(k):
    return np.unpackbits(np.frombuffer(hashlib.shake_128(b"gr-uep").digest(k // 8 + 1), "u1"))[:k]


def random_words(code, count, seed=0):
    info = np.random.default_rng(seed).integers(0, 2, (count, code.k), np.uint8)
    return info, code.encode(info)


def test_the_encoder_matches_sionna(simd_target):
    for n, k, graph, interleave, crc in SIONNA:
        code = uep.parse_code(f"ldpc({n},{k},graph={graph},interleave={interleave})")
        assert zlib.crc32(code.encode(fixed_message(k)).tobytes()) == crc, code


@pytest.mark.parametrize(
    ("n", "k", "graph"),
    [
        (400, 292, 2),
        (400, 293, 1),
        (5800, 3824, 2),
        (5800, 3825, 1),
        (16000, 4000, 2),
        (100, 93, 1),
    ],
)
def test_the_usual_base_graph(n, k, graph):
    assert uep.parse_code(f"ldpc({n},{k},graph={graph})").spec == f"ldpc({n},{k})"


def test_low_rates_repeat_the_circular_buffer():
    word = uep.parse_code("ldpc(12000,1040)").encode(fixed_message(1040))
    mother = uep.parse_code("ldpc(5200,1040)").encode(fixed_message(1040))
    assert np.array_equal(word, np.resize(mother, 12000))


def test_a_long_word_is_equal_code_blocks():
    message = fixed_message(20000)
    parts = [("8334,6667", 0, 6667), ("8333,6667", 6667, 13334), ("8333,6666", 13334, 20000)]
    blocks = [uep.parse_code(f"ldpc({size})").encode(message[a:b]) for size, a, b in parts]
    assert np.array_equal(uep.parse_code("ldpc(25000,20000)").encode(message), np.hstack(blocks))


@settings(max_examples=150)
@given(
    st.one_of(st.integers(120, 600), st.integers(120, 26000)),
    st.floats(0.1, 0.93),
    st.sampled_from([1, 2, 6]),
    st.sampled_from([1.0, 30.0, 1e30]),
)
def test_noiseless_round_trip_at_any_rate_length_and_scale(n, rate, interleave, scale):
    code = uep.parse_code(f"ldpc({n - n % interleave},rate={rate},interleave={interleave})")
    info, words = random_words(code, 3)
    decoded, again = code.decode(scale * (2.0 * words - 1))
    assert np.array_equal(decoded, info)
    assert np.array_equal(again, words)


@pytest.mark.parametrize(
    ("n", "k", "graph", "ebn0_db"),
    [(2000, 200, 2, 0.3), (2000, 400, 2, 0.1), (2000, 900, 1, 0.8), (2000, 1860, 1, 4.5)],
)
def test_a_quarter_db_more_beats_floating_point_belief_propagation(n, k, graph, ebn0_db):
    code = uep.parse_code(f"ldpc({n},{k},graph={graph})")
    info, words = random_words(code, 150)
    reference = float_decode(bpsk_soft(words, k / n, ebn0_db), k, graph)
    ours = code.decode(bpsk_soft(words, k / n, ebn0_db + 0.25))[0]
    reference_errors = (reference != info).any(axis=1).sum()
    assert 10 <= reference_errors <= 100
    assert (ours != info).any(axis=1).sum() < reference_errors


def test_saturation_does_not_make_words_collapse():
    """Plain saturation would lose one word in 1,000; this decoder's error floor is a few in 1e5."""
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("bpsk"), ["ldpc(8000,3600,graph=1)"]))
    counts = simulate(scheme, ebn0_db=1.2, max_symbols=8e7, workers=1).points[0].layer(1)
    assert counts.words == 10000
    assert counts.word_errors <= 2


@pytest.mark.parametrize("spec", ["ldpc(90,40)", "ldpc(1500,700)", "ldpc(4004,2100,graph=1)"])
def test_all_simd_targets_decide_alike(spec, simd_target):
    code = uep.parse_code(spec)
    info, words = random_words(code, 30)
    soft = bpsk_soft(words, code.k / code.n, 0.9)
    here = code.decode(soft)[0]
    native.force_simd_target("")
    assert 0 < (here != info).any(axis=1).sum() < 30
    assert np.array_equal(here, [code.decode(row)[0] for row in soft])


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf, -np.inf, 1e-30])
def test_senseless_input_still_gives_a_code_word(value):
    code = uep.parse_code("ldpc(3000,300)")
    info, word = code.decode(np.full(3000, value))
    assert np.array_equal(code.encode(info), word)


def test_the_spec_keeps_every_setting():
    code = uep.parse_code("LDPC(1200, rate=1/2, graph=1, interleave=4, iterations=9)")
    assert code.spec == "ldpc(1200,600,graph=1,interleave=4,iterations=9)"
    assert pickle.loads(pickle.dumps(code)) == uep.parse_code(code.spec)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("ldpc(1000)", "give k or a rate"),
        ("ldpc(1000,500,rate=0.5)", "give k or a rate"),
        ("ldpc(1000,990)", "from 12 to 950"),
        ("ldpc(1000,rate=45)", "at most 0.95"),
        ("ldpc(1000000,500)", "to 262144"),
        ("ldpc(1000,500,graph=3)", "graph"),
        ("ldpc(1000,500,interleave=6)", "try 1002"),
        ("ldpc(1000,500,iterations=0)", "iterations"),
    ],
)
def test_refusals_name_the_cause(spec, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.parse_code(spec)
