"""Past each limit in the manual comes one line that names it, within caps on time and memory.

A receiver goes on instead. More of its limits are tried in transport/test_hostile_air.py.
"""

import os
import resource
import struct
import zlib
from pathlib import Path

import pytest
from command_line import refusal, run_uep
from gnuradio.uep.pictures.keeper import PictureKeeper
from gnuradio.uep.pictures.part import PicturePart
from packet_format import MANIFEST, REPAIR, UNFINISHED, Layer, deliver, random_bytes, sent_packets

HUGE = 10**12
RATES = "--symbol-rate 500k --sample-rate 1M"
TX = f"tx psk8-block --to out.sigmf {RATES}"
LINK = "link psk8-block a.txt --esn0 20 --out out"


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))


# OpenBLAS reserves memory for each processor.
CAPPED = {"preexec_fn": cap, "env": os.environ | {"OPENBLAS_NUM_THREADS": "1"}}


def slot(*codes, shape='shape = "bpsk"', more=""):
    levels = ", ".join(f'{{ code = "{code}" }}' for code in codes)
    return f"[[slot]]\nconstellation = {{ {shape} }}\nlevel = [{levels}]\n{more}\n"


def line_of_points(count):
    points = ",".join(f"[{place},0]" for place in range(count))
    return slot(*["uncoded"] * 12, shape=f"points = [{points}]")


def sparse(name, size):
    with Path(name).open("wb") as file:
        file.truncate(size)


def png_header(side):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    size = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + size) + chunk(b"IDAT") + chunk(b"IEND")


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.txt").write_text("a file")
    Path("thin.toml").write_text(slot("repetition(256)"))
    Path("wide.alist").write_text("131073 2\n1 1\n")
    Path("wide.qc").write_text("2 1 999999999\n0 0\n")
    Path("giant.png").write_bytes(png_header(20_000))
    sparse("giant", 100 << 30)


SUM = f'shape = "superposition", streams = {["256qam"] * 4}'
SCHEMES = {
    "13 layers": (slot("uncoded") * 13, "12"),
    "5,000 slots": (slot("uncoded(1024)") * 5000, "262144"),
    "5,000 levels": (slot(*["uncoded(1024)"] * 5000), "12"),
    "8,192 points": (line_of_points(8192), "4096"),
    "a sum of 2^32 points": (
        slot("uncoded", shape=f"{SUM}, energies = [8, 4, 2, 1]"),
        "4096",
    ),
    "a period of one more": (slot("ldpc(262144,1000)") + slot("uncoded"), "262144"),
    "a period of 10^12": (
        slot("uncoded", more="share = 1") + slot("uncoded", more=f"share = {HUGE}"),
        "262144",
    ),
    "a block code of one more": (slot("parity(1025)"), "1024"),
    "a block code of 10^12": (slot(f"uncoded({HUGE})"), "1024"),
    "a block code of 2^(10^12)": (slot(f"rm(1,{HUGE})"), "m <= 10"),
    "a generator of 100,000 rows": (slot("generator(" + "'1011'," * 100_000 + ")"), "1024"),
    "two block codes joined": (slot("uuv(parity(1024),repetition(1024))"), "1024"),
    "an LDPC code": (slot("ldpc(262145,rate=0.5)"), "262144"),
    "its iterations": (slot("ldpc(1000,500,iterations=1001)"), "1000"),
    "an alist matrix": (slot("alist('wide.alist')"), "131072"),
    "an alist file": (slot("alist('giant')"), "64 MiB"),
    "a quasi-cyclic matrix": (slot("qc('wide.qc')"), "131072"),
    "a convolutional word": (slot(f"conv({HUGE},[5,7])"), "131072"),
    "a file of one more": ("#" * (4 << 20) + "\n", "4 MiB"),
}


@pytest.mark.parametrize("name", SCHEMES)
def test_a_scheme_past_a_limit(name):
    text, limit = SCHEMES[name]
    Path("my.toml").write_text(text)
    assert limit in refusal("info", "my.toml", **CAPPED).replace(",", "")


@pytest.mark.parametrize(
    "text",
    [line_of_points(4096), slot("ldpc(262144,1000)"), slot("parity(1024)").ljust(4 << 20)],
    ids=["points and layers", "period", "block code and file"],
)
def test_a_scheme_at_the_limits(text):
    Path("my.toml").write_text(text)
    run_uep("info", "my.toml", **CAPPED)


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("info giant", "4 MiB"),
        ("info /dev/zero", "4 MiB"),
        (
            "design --out my.toml" + "".join(f" --layer 0.1@{db}" for db in range(5, 30, 5)),
            "4 layers",
        ),
        ("design --out my.toml --layer 1@61", "60"),
        ("design --out my.toml --layer 1@10 --latency 63", "64"),
        (f"tx thin.toml a.txt --to out.sigmf {RATES}", "128"),
        (f"{TX} giant", "18320719872 bytes"),
        (f"{TX} --picture giant.png", "178956970 pixels"),
        (f"{TX} a.txt --interleave 2049frames", "2048 frames"),
        (f"{TX} a.txt --interleave {HUGE}s", "2048 frames"),
        (f"{TX} a.txt --callsign {'A' * 21}", "20"),
        (f"{TX} a.txt --text {'é' * 33}", "64"),
        (f"{TX} a.txt --sign giant", "1 MiB"),
        ("tx psk8-block a.txt --to out.sigmf --symbol-rate 1 --sample-rate 1G", "10000"),
        (f"{LINK} --multipath {','.join(['0/0'] * 65)}", "64"),
        (f"{LINK} --multipath 0/0,{HUGE}/0", "delay"),
        (f"{LINK} --samples-per-symbol 1.9", "2 to 10000"),
        (f"{TX} a.txt --rolloff 0.04", "0.05"),
        (f"{LINK} --max-files {2**63}", "2^63"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_command_past_a_limit(line, limit):
    before = sorted(Path().iterdir())
    assert limit in refusal(*line.split(), **CAPPED).replace(",", "")
    assert sorted(Path().iterdir()) == before


def test_more_bits_than_any_constellation_carries_are_impossible():
    line = "design --out my.toml --layer 6@40 --layer 6@55"
    assert "so many bits a symbol" in refusal(*line.split(), status=1, **CAPPED)


def test_of_earlier_runs_unfinished_files_the_latest_12000_stay():
    folder = Path("out", UNFINISHED)
    folder.mkdir(parents=True)
    for number in range(12_100):
        for path in (folder / f"{number}.state", folder / f"{number}.part"):
            path.touch()
            os.utime(path, (number, number))
    deliver(Layer().file(b"new", b"data"), out_dir="out")
    assert {int(path.stem) for path in folder.iterdir()} == set(range(100, 12_100))


def test_2048_repair_packets_wait_for_their_files_name():
    chunk = Layer().chunk
    Path("sent").write_bytes(random_bytes(2100 * chunk))
    sent = sent_packets("sent", repeat=2)
    repair, manifests = ([p for p in sent if p[0] % 16 == kind] for kind in (REPAIR, MANIFEST))
    assert len(repair) >= 2100
    (file,) = deliver([*repair, manifests[0]], out_dir="out").status().layer(1).files
    assert (file.name, file.received) == ("sent", 2048 * chunk)


def test_a_picture_part_past_32_mib_is_not_read():
    Path("part").write_bytes(PicturePart(1, 1, bytes(8), (16, 16), b"").to_bytes())
    os.truncate("part", 100 << 30)
    keeper = PictureKeeper(Path(), HUGE)
    keeper.add(1, Path("part"))
    assert "32 MiB" in keeper.notes()[0]


def test_a_run_keeps_1000_pictures():
    keeper = PictureKeeper(Path(), HUGE)
    for number in range(1001):
        assert not keeper.notes()
        Path("part").write_bytes(PicturePart(2, 2, b"%8d" % number, (16, 16), b"").to_bytes())
        keeper.add(2, Path("part"))
    assert "1000 pictures" in keeper.notes()[0]
