from itertools import combinations_with_replacement

import numpy as np
import pytest
from brute_force import all_messages, all_words, most_likely, noisy_words
from gnuradio import uep
from gnuradio.uep.schemes.codes.luep_table import ROWS
from gnuradio.uep.schemes.summary import summarise

TABLE_1 = [
    *[(4, 2, 3, 2), (8, 5, 4, 2), (8, 5, 3, 2), (8, 6, 3, 2), (10, 5, 5, 4), (10, 7, 4, 2)],
    *[(10, 7, 3, 2), (10, 8, 3, 2), (12, 6, 6, 4), (12, 6, 5, 4), (12, 9, 4, 2), (12, 9, 3, 2)],
    *[(12, 10, 3, 2), (14, 7, 7, 4), (14, 7, 5, 4), (14, 8, 5, 4), (14, 11, 4, 2)],
    *[(14, 11, 3, 2), (14, 12, 3, 2)],
]


def counted_separations(code):
    messages = all_messages(code.k)
    weights = code.encode(messages).sum(axis=1)
    parts = np.split(messages, np.cumsum(code.parts)[:-1], axis=1)
    return tuple(weights[part.any(axis=1)].min() for part in parts)


def test_the_table_has_the_papers_rows():
    assert ROWS == TABLE_1


@pytest.mark.parametrize("row", TABLE_1, ids=str)
def test_table_codes_have_their_separations_and_decode_by_maximum_likelihood(row):
    code = uep.parse_code(f"luep{row}")
    assert (code.n, code.k, *counted_separations(code)) == row
    assert code.separations == row[2:]
    _, soft = noisy_words(code, 0, 200)
    best = all_messages(code.k)[most_likely(code.generator, soft)]
    assert np.array_equal(code.decode(soft)[0], best)


def binary_rank(values):
    basis = []
    for value in values:
        for other in basis:
            value = min(value, value ^ other)
        if value:
            basis.append(value)
    return len(basis)


@pytest.mark.parametrize("row", [row for row in TABLE_1 if row[0] <= 10 and row[3] == 2], ids=str)
def test_no_code_has_a_larger_first_part(row):
    n, k, first_separation, _ = row
    largest = 0
    for parities in combinations_with_replacement(range(1, 1 << (n - k)), k):
        words = [0]
        for place, parity in enumerate(parities):
            words += [word ^ parity ^ 1 << (n - k + place) for word in words]
        light = [word for word in words if word.bit_count() < first_separation]
        largest = max(largest, k - binary_rank(light))
    assert uep.parse_code(f"luep{row}").parts[0] == largest


def test_the_worked_example():
    scheme = uep.load_scheme("luep-14-7")
    code = scheme.slots[0].levels[0].code
    assert (scheme.period, scheme.layer_bits, code.separations) == (7, (1, 6), (7, 4))
    assert [layer["asymptotic_gain_db"] for layer in summarise(scheme)["layers"]] == pytest.approx(
        [5.44, 3.01], abs=0.005
    )
    messages = all_messages(7)
    signals = uep.encode(scheme, [messages[:, 0], messages[:, 1:]]).reshape(-1, 7)
    distances = np.round((np.abs(signals - signals[0]) ** 2).sum(axis=1)).astype(int)
    # The neighbour counts of the paper's two union bounds.
    assert dict(zip(*np.unique(distances[1:], return_counts=True), strict=True)) == {
        8: 21,
        14: 64,
        16: 35,
        24: 7,
    }


@pytest.mark.parametrize(
    ("spec", "parts", "separations"),
    [
        ("uuv(ebch(8,7),repetition(8))", (1, 7), (8, 4)),
        ("uuv(uncoded(8),rm(1,3))", (4, 8), (4, 2)),
        ("uuv(repetition(5),parity(5))", (1, 4), (6, 2)),
        ("construction-x(parity(3),ebch(16,7),ebch(16,5))", (2, 5), (8, 8)),
        ("construction-x(ebch(8,4),ebch(16,11),ebch(16,7))", (4, 7), (8, 6)),
        ("parts(['0011'],['1110'])", (1, 1), (3, 2)),
    ],
)
def test_constructions_put_the_best_protected_part_first(spec, parts, separations):
    code = uep.parse_code(spec)
    assert (code.parts, code.separations) == (parts, separations)
    assert counted_separations(code) == separations
    assert uep.parse_code(code.spec) == code


def test_large_constructions_report_the_theorems_separations_and_decode():
    code = uep.parse_code("uuv(ebch(64,57),ebch(64,18))")
    assert (code.n, code.parts, code.separations, code.decoder) == (128, (18, 57), (22, 8), "osd")
    info, soft = noisy_words(code, 6, 50)
    assert np.array_equal(code.decode(soft)[0], info)


def test_two_stage_decoding_follows_the_papers_description():
    code = uep.parse_code("uuv(parity(7),repetition(7),decoder=two-stage)")
    _, soft = noisy_words(code, 0, 2000)
    left, right = soft[:, ::2].astype(float), soft[:, 1::2].astype(float)
    # First stage: any u is allowed.
    v = np.maximum(left, right).sum(axis=1) > np.maximum(0, left + right).sum(axis=1)
    parity = uep.parse_code("parity(7)").generator
    u = all_words(parity)[most_likely(parity, left + np.where(v[:, None], -right, right))]
    info = code.decode(soft)[0]
    assert np.array_equal(info, np.column_stack([v, u[:, :6]]))
    assert not np.array_equal(info, uep.parse_code("luep(14,7,7,4)").decode(soft)[0])


@pytest.mark.parametrize("row", TABLE_1, ids=str)
def test_two_stage_decoding_keeps_the_first_parts_separation(row):
    code = uep.parse_code(f"luep{row}"[:-1] + ",decoder=two-stage)")
    random = np.random.default_rng(1)
    info = random.integers(0, 2, (500, code.k))
    noise = random.normal(size=(500, code.n))
    noise *= 0.99 * row[2] ** 0.5 / np.linalg.norm(noise, axis=1, keepdims=True)
    decided = code.decode(2.0 * code.encode(info) - 1 + noise)[0]
    assert np.array_equal(decided[:, : code.parts[0]], info[:, : code.parts[0]])


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("uuv(parity(7),repetition(6))", "equally long, not 7 and 6"),
        ("x(repetition(2),ebch(16,5),ebch(16,7))", r"ebch\(16,7\) is not a subcode"),
        ("x(repetition(2),ebch(16,7),ebch(16,5))", "needs k = 2"),
        ("luep(14,7,6,4)", r"nearest is luep\(14, 7, 7, 4\)"),
        ("luep(14,7,7,4,decoder=twostep)", "nearest is 'two-stage'"),
        ("uuv(ebch(64,36),ebch(64,24),decoder=trellis)", "use decoder=osd"),
        ("parts(['0011'],['0011'])", "only 1 of the 2 rows are independent"),
    ],
)
def test_wrong_constructions_name_the_cause(spec, message):
    with pytest.raises(uep.InputError, match=message):
        uep.parse_code(spec)
