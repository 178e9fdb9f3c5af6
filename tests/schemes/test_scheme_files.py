import codecs
from pathlib import Path

import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio import uep
from gnuradio.uep.analysis.figure_file import literal
from gnuradio.uep.errors import MissingFileError
from PIL import Image

CLEAN = """\
# für die Ferne
[constellation]
shape = "8psk"
partitioning = "hybrid1"

[[level]]
code = "ebch(64,18)"
[[level]]
code = "ebch(64,45)"
[[level]]
code = "ebch(64,63)"
"""
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16-big": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf16-unmarked": CLEAN.encode("utf-16-le"),
    "utf32": CLEAN.encode("utf-32"),
    "code-page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "upper": CLEAN.upper().encode(),
    "spaces": CLEAN.replace("ebch(64,18)", " eBCH (64, 18, 22) ").encode(),
    "spellings": CLEAN.replace("8psk", "8-PSK").replace("hybrid1", "Hybrid-I").encode(),
    "ex-bch": CLEAN.replace("ebch", "ex-BCH").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form, tmp_path):
    path = tmp_path / "mon schéma.toml"
    path.write_bytes(SAVED[form])
    assert uep.load_scheme(path) == uep.load_scheme("psk8-hybrid1")


WRONG = [
    (
        '[[level]]\ncode = "ebch(64,63)"\n',
        "",
        "levels: .* 3 label bits, but the levels take 2; add 1",
    ),
    ("64,45", "64,44", r"level 2: ebch\(64,44\): no extended BCH .* nearest is ebch\(64,45\) or"),
    ("64,45", "63,45", r"level 2: .* nearest is ebch\(64,45\)"),
    ("64,45", "64,45,7", r"level 2: .* nearest is ebch\(64,45,8\)"),
    ("64,45", "64", r"level 2: .* missing a required argument: 'k'"),
    ("64,45", "64;45", r"level 2: .* expected ',' or '\)' but found ';'"),
    ("64,45", "64,4.5", "level 2: .* k must be a whole number"),
    ("ebch(64,45", "bch(64,45", "level 2: .* unknown code 'bch'; the nearest is 'ebch'"),
    ('"ebch(64,45)"', "ebch(64,45)", "line 9.* text needs quotes"),
    ('"ebch(64,45)"', "\u201cebch(64,45)\u201d", "line 9.* retype the character"),
    ('"ebch(64,45)"', "64", "level 2: a code is text"),
    ('"ebch(64,45)"', "[[1, 0], [1, 0, 1]]", "level 2: row 2 has 3 bits but row 1 has 2"),
    ('code = "ebch(64,45)"', 'cod = "x"', "level 2: unknown key 'cod'; the nearest is 'code'"),
    ('45)"', '45)"\nlayer = 4', "no level carries layer 2; change layer = 4 to 2"),
    ('45)"', '45)"\nbits = 0', "level 2: bits must be a whole number from 1"),
    ("partitioning", "partition", "constellation: unknown key .* nearest is 'partitioning'"),
    ("hybrid1", "ungerbock", "constellation: unknown partitioning .* nearest is 'ungerboeck'"),
    ('"8psk"', '"8psk"\nalpha = 90', "constellation: alpha must lie between 0 and 90"),
    ('"8psk"', '"8psk"\nalpha = "40"', "constellation: alpha must be a number"),
    ('"8psk"', '"8psk"\nalpha = nan', "constellation: alpha must be a number"),
    ('"8psk"', '"8psk"\ndelta1 = 0.3', "constellation: unknown key 'delta1'"),
    ("8psk", "8pks", "constellation: unknown shape '8pks'; the nearest is '8psk'"),
    (
        'shape = "8psk"\npartitioning = "hybrid1"',
        "points = [[1, 0], [0, 1], [1, 1]]",
        "power of two",
    ),
    ('shape = "8psk"\npartitioning = "hybrid1"', "points = [[1, 0], [1, 0]]", "labels 0 and 1"),
    ("[[level]]", "[[levels]]", "unknown key 'levels'; the nearest is 'level'"),
    ("# für die Ferne", "version = 2", "version: .* needs a newer gr-uep"),
]


@pytest.mark.parametrize(("old", "new", "message"), WRONG)
def test_a_wrong_file_names_the_place_the_cause_and_the_nearest_choice(old, new, message, tmp_path):
    path = tmp_path / "wrong.toml"
    path.write_text(CLEAN.replace(old, new), encoding="utf-8")
    with pytest.raises(uep.InputError, match=f"wrong.toml: .*{message}") as raised:
        uep.load_scheme(path)
    assert "\n" not in str(raised.value)


def test_shares_that_cannot_be_kept_suggest_some_that_can():
    def scheme(shares):
        codes = ["parity(1000)", "parity(999)"]
        bpsk = uep.Constellation.of("bpsk")
        return uep.Scheme(
            [uep.Slot(bpsk, [c], share=s) for c, s in zip(codes, shares, strict=True)]
        )

    with pytest.raises(uep.InputError, match="the nearest that fit are") as raised:
        scheme([0.37, 0.63])
    suggested = scheme([int(word.strip(",")) for word in str(raised.value).split()[-2:]])
    assert suggested.slot_symbols[0] / suggested.period == pytest.approx(0.37, abs=0.01)


def test_a_file_of_format_version_1_keeps_its_meaning():
    scheme = uep.load_scheme(Path(__file__).parents[1] / "data/scheme-v1.toml")
    assert (scheme.slot_symbols, scheme.layer_bits) == ((448, 896), (190, 664, 2248))
    assert f"{scheme.kernel.identity:08x}" == "d6053717"


def test_the_command_refuses_in_one_line(tmp_path):
    path = tmp_path / "a\x1b[31m.toml"
    path.write_text(CLEAN.replace("64,45", "64,44"), encoding="utf-8")
    assert "a\\x1b[31m.toml: level 2" in refusal("info", path)
    assert "nearest is 'psk8-block'" in refusal("info", "psk8-blok")
    assert "No such file" in refusal("info", tmp_path / "absent.toml")
    (tmp_path / "a.bin").write_bytes(bytes(range(256)))
    assert "a scheme is expected here" in refusal("info", tmp_path / "a.bin")
    assert "nearest is 'info'" in refusal("inf")


def test_schemes_and_info(tmp_path):
    assert [each["name"] for each in uep_json("schemes")["schemes"]] == uep.preset_names()
    info = uep_json("info", "psk8-block", "--plot", tmp_path / "partition.png")
    assert info["bits_per_symbol"] == 1.96875
    assert [layer["bits_per_symbol"] for layer in info["layers"]] == [18 / 64, 45 / 64, 63 / 64]
    assert info["points"][0] == pytest.approx([-0.92388, 0.382683], abs=1e-6)
    with Image.open(tmp_path / "partition.png") as picture:
        assert len(picture.getcolors(1 << 24)) > 10


def test_users_text_stays_text(tmp_path):
    path = tmp_path / "$x^$ [bold].toml"
    path.write_text('description = "[red]\\u001b[2J"\n' + CLEAN, encoding="utf-8")
    shown = run_uep("info", path, "--plot", tmp_path / "plot.svg").stdout
    assert shown.startswith("$x^$ [bold]: [red]\\x1b[2J\n")


def test_a_plot_keeps_joiners_and_no_break_spaces_but_no_control_characters():
    assert literal("a\u00a0b\u200cc\u200dd\x1b\u202e") == "a\u00a0b\u200cc\u200dd??"


def test_only_a_missing_file_is_a_missing_file_error(tmp_path):
    for name in ("absent.toml", "absent.bin"):
        with pytest.raises(MissingFileError):
            uep.load_scheme(tmp_path / name)
    with pytest.raises(MissingFileError):
        uep.parse_code("alist('absent')", folder=tmp_path)
    with pytest.raises(uep.InputError, match="cannot read") as refused:
        uep.load_scheme(tmp_path)
    assert not isinstance(refused.value, MissingFileError)
