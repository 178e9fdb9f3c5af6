import pickle

import numpy as np
import pytest
from belief_propagation import bpsk_soft
from gnuradio import uep
from gnuradio.uep._native import native
from gnuradio.uep.schemes import gf2
from hypothesis import given
from hypothesis import strategies as st

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


def alist_text(checks, padded=True):
    sides = [[np.flatnonzero(line) + 1 for line in side] for side in (checks.T, checks)]
    largest = [max(map(len, side)) for side in sides]
    lines = [map(len, sides), largest, *(map(len, side) for side in sides)]
    for side, width in zip(sides, largest, strict=True):
        lines += [[*each, *[0] * (width - len(each)) * padded] for each in side]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def read(folder, content, options=""):
    (folder / "h.alist").write_bytes(content if isinstance(content, bytes) else content.encode())
    return uep.parse_code(f"alist('h.alist'{options})", folder=folder)


def regular_matrix(n):
    rng = np.random.default_rng(3)
    checks = np.zeros((n // 2, n), np.uint8)
    for band in range(3):
        checks[band * n // 6 + rng.permutation(n) // 6, np.arange(n)] = 1
    return checks


@given(st.integers(2, 150), st.floats(0.05, 0.9), st.floats(0.02, 0.5), st.integers(0, 99))
def test_any_matrix_gives_its_null_space(n, redundancy, density, seed):
    rng = np.random.default_rng(seed)
    checks = (rng.random((max(1, int(n * redundancy)), n)) < density).astype(np.uint8)
    code = native.alist_code(alist_text(checks, padded=seed % 2), False, 50)
    assert code.dimension == n - gf2.rank(checks)
    identity = np.eye(code.dimension, dtype=np.uint8)
    words = code.encode(identity.ravel()).reshape(-1, n)
    assert not (words.astype(int) @ checks.T % 2).any()
    assert np.array_equal(code.decode(9 * (2.0 * words.ravel() - 1))[0], identity.ravel())


def test_the_message_comes_first_when_it_can(tmp_path):
    words = read(tmp_path, alist_text(HAMMING)).encode(np.eye(4, dtype=int))
    assert np.array_equal(words, np.hstack([np.eye(4), HAMMING[:, :4].T]))


def test_a_regular_code_has_its_waterfall_where_theory_puts_it(tmp_path):
    """The (3,6) ensemble's threshold is Eb/N0 1.11 dB."""
    code = read(tmp_path, alist_text(regular_matrix(4800)))
    info = np.random.default_rng(0).integers(0, 2, (64, code.k))
    for ebn0_db, least, most in ((0.8, 58, 64), (1.7, 0, 3)):
        decoded = code.decode(bpsk_soft(code.encode(info), 0.5, ebn0_db))[0]
        assert least <= (decoded != info).any(axis=1).sum() <= most


def test_a_word_depends_on_neither_its_neighbours_nor_the_target(tmp_path, simd_target):
    code = read(tmp_path, alist_text(regular_matrix(120)))
    soft = bpsk_soft(np.zeros((70, 120)), 0.5, 1.5)
    together = code.decode(soft)[1]
    native.force_simd_target("")
    assert 0 < together.any(axis=1).sum() < 70
    assert np.array_equal(together, [code.decode(row)[1] for row in soft])


TEXT = alist_text(HAMMING)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (alist_text(HAMMING, padded=False), ""),
        ("# Hamming\n" + TEXT.replace(" ", "\t").replace("\n", " \r\n\r\n"), ""),
        (TEXT.encode("utf-8-sig"), ""),
        (TEXT.encode("utf-16"), ""),
        ("\n".join(TEXT.splitlines()[:-3]), ""),
        (alist_text(HAMMING.T), ",transposed=true"),
    ],
)
def test_files_as_people_save_them(tmp_path, content, options):
    messages = np.eye(4, dtype=int)
    expected = read(tmp_path, TEXT).encode(messages)
    assert np.array_equal(read(tmp_path, content, options).encode(messages), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: .* cut short"),
        (TEXT[:45], "cut short"),
        (TEXT[:-4], "cut short"),
        ("99999999999999999999 3", "line 1: the number of columns .* to 131072"),
        ("7 \x1b[2J", r"not '\?\[2J'"),
        (TEXT.replace("1 2 0\n", "1 9 0\n"), "line 5: an index .* from 1 to 3"),
        (TEXT.replace("1 2 0\n", "2 2 0\n"), "index 2 is twice"),
        (TEXT.replace("2 3 4 7", "2 3 4 6"), "row 3 disagrees"),
        (TEXT + "5", "more text"),
        (alist_text(HAMMING.T), "transposed=true"),
        (alist_text(np.eye(3)), "no information bits"),
        ("131072 131072 1 1 " + "131072 " * 9, "limit of 1048576 ones"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, cause):
    with pytest.raises(uep.InputError, match=cause):
        read(tmp_path, text)


def test_a_scheme_file_finds_the_matrix_beside_it(tmp_path):
    folder = tmp_path / "Zoë's codes"
    folder.mkdir()
    (folder / "h.alist").write_text(TEXT)
    level = "[[level]]\ncode = \"alist('h.alist')\"\nbits = 2\n"
    (folder / "s.toml").write_text(f'[constellation]\nshape = "qpsk"\n{level}')
    scheme = uep.load_scheme(folder / "s.toml")
    (tmp_path / "copy.toml").write_text(scheme.to_toml(), encoding="utf-8")
    assert uep.load_scheme(tmp_path / "copy.toml") == scheme
    (folder / "h.alist").unlink()
    assert pickle.loads(pickle.dumps(scheme)).kernel.identity == scheme.kernel.identity
    with pytest.raises(uep.InputError, match="cannot read"):
        uep.load_scheme(folder / "s.toml")
