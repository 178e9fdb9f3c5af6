"""Quasi-cyclic matrices in .qc files."""

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep import InputError, parse_code

SIZE = 31
# Three rows of an array code, with some blocks left out so that the rank is full.
SHIFTS = [[0, 0, 0, 0, 0, 0, -1, -1], [0, 1, 2, 3, 4, 5, 6, -1], [0, 2, 4, 6, 8, 10, 12, 45]]
TEXT = f"8 3 {SIZE}\n\n" + "".join(" ".join(map(str, row)) + "\n" for row in SHIFTS)


def load(folder, text):
    (folder / "h.qc").write_text(text)
    return parse_code("qc('h.qc')", folder=folder)


def test_words_satisfy_the_matrix_whose_blocks_are_shifted_to_the_right(tmp_path):
    code, unit = load(tmp_path, TEXT), np.eye(SIZE, dtype=int)
    checks = np.block([[np.roll(unit, x, axis=1) * (x >= 0) for x in row] for row in SHIFTS])
    assert (code.n, code.k) == (8 * SIZE, 5 * SIZE)
    words = code.encode(np.eye(code.k, dtype=np.uint8))
    assert not (checks @ words.T % 2).any()


def test_punctured_bits_are_not_sent_and_are_recovered(tmp_path):
    whole, code = load(tmp_path, TEXT), load(tmp_path, TEXT + "\n0 1 1 1 1 1 1 1\n")
    assert (code.n, code.k) == (7 * SIZE, 5 * SIZE)
    info = np.random.default_rng(1).integers(0, 2, (40, code.k))
    assert np.array_equal(code.encode(info), whole.encode(info)[:, SIZE:])

    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("bpsk"), [code]))
    noisy = uep.add_noise(uep.encode(scheme, [info.ravel()]), 5, seed=1)
    assert np.count_nonzero(noisy.real * uep.encode(scheme, [info.ravel()]).real < 0) > 20
    assert np.array_equal(uep.decode(scheme, noisy, 10**-0.5)[0], info.ravel())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "first line"),
        (TEXT.replace("8 3", "3 8", 1), "columns come first"),
        (TEXT.replace("12 45", "12"), "line 5 has 7 numbers"),
        (TEXT.replace("45", "4.5"), "line 5: '4.5'"),
        (TEXT.replace("8 3", "8 4", 1), "3 lines of shifts"),
        (TEXT + "1 1 1 1 1 1 1 2", "0 and 1"),
        (TEXT + "1 1 1 1 0 0 0 0", "fewer bits"),
        (TEXT.replace(" 31\n", " 99999999\n"), "at most 131,072"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, text)
