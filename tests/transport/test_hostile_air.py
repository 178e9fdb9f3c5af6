"""Valid packets with bad intentions, and a disk or a pipe that gives out."""

import io
import os
import resource
from pathlib import Path

import pytest
from gnuradio import uep
from gnuradio.uep.blocks.receive_options import Limits
from gnuradio.uep.pictures.part import PicturePart
from packet_format import (
    CHUNK,
    FIRST,
    PDU,
    STREAM,
    UNFINISHED,
    Layer,
    deliver,
    files_in,
    finished_in,
    random_bytes,
)
from PIL import Image

FORM = Layer()


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        (b"../../escape", ".._.._escape"),
        (b"/absolute", "_absolute"),
        (b"..", "_.."),
        (b"", "_"),
        (b"a\\b\0c", "a_b_c"),
        (b"\x1b]0;title\x07\n", "_]0;title__"),
        ("\u009b2J \u202egpj.exe".encode(), "_2J _gpj.exe"),
        (b"caf\xe9", "caf_"),
        ("café 写真.txt".encode(), "café 写真.txt"),
        (b"n" * 255, "n" * 255),
    ],
)
def test_a_name_stays_in_its_folder_and_holds_no_control_codes(tmp_path, sent, kept):
    status = deliver(FORM.file(sent, b"data"), out_dir=tmp_path / "deep/out").status()
    assert files_in(tmp_path) == {f"deep/out/layer1/{kept}": b"data"}
    assert status.layer(1).summary.isprintable()


def test_a_different_file_is_never_replaced_and_the_same_is_not_doubled(tmp_path):
    for content in (b"first", b"other", b"first", b"other"):
        assert deliver(FORM.file(b"a.txt", content), out_dir=tmp_path).status().layer(1).complete
    kept = files_in(tmp_path / "layer1")
    assert kept.pop("a.txt") == b"first"
    [(name, content)] = kept.items()
    assert (name[:2], name[-4:], content) == ("a-", ".txt", b"other")


def test_a_link_in_the_folder_is_not_followed(tmp_path):
    (tmp_path / "out/layer1").mkdir(parents=True)
    (tmp_path / "out/layer1/a").symlink_to(tmp_path / "outside")
    assert deliver(FORM.file(b"a", b"data"), out_dir=tmp_path / "out").status().layer(1).complete
    assert not (tmp_path / "outside").exists()


@pytest.mark.parametrize("size", [2**40, 2**64 - 1])
def test_a_huge_size_is_refused_and_the_next_file_arrives(tmp_path, size):
    packets = [*FORM.file(b"huge", b"x", size), *FORM.file(b"small", b"y")]
    status = deliver(packets, out_dir=tmp_path).status()
    assert status.layer(1).files_refused == 1
    assert "`max_bytes`" in status.notes[0]
    assert files_in(tmp_path) == {"layer1/small": b"y"}


def test_endless_new_files_stop_at_the_limits(tmp_path):
    packets = [p for n in range(40) for p in FORM.file(b"%d" % n, random_bytes(1000, n))]
    status = deliver(packets, out_dir=tmp_path / "few", limits=Limits(max_files=5)).status()
    assert (len(files_in(tmp_path / "few")), status.layer(1).files_refused) == (5, 35)
    deliver(packets, out_dir=tmp_path / "small", limits=Limits(max_bytes=7500))
    assert sum(map(len, files_in(tmp_path / "small").values())) == 7000


def test_endless_unfinished_files_hold_few_descriptors(tmp_path):
    before = len(list(Path("/proc/self/fd").iterdir()))
    packets = [
        FORM.packet(CHUNK, index, number.to_bytes(6, "big"))
        for number in range(300)
        for index in (0, 2**25)
    ]
    decoder = deliver(packets, out_dir=tmp_path)
    assert len(decoder.status().layer(1).files) == 32
    assert len(list(Path("/proc/self/fd").iterdir())) < before + 50
    assert [path.name for path in tmp_path.iterdir()] == [UNFINISHED]
    saved = [512 * path.stat().st_blocks for path in (tmp_path / UNFINISHED).iterdir()]
    assert len(saved) == 2 * 300
    assert max(saved) <= 2**14


def test_an_endless_stream_stops_at_the_limit(tmp_path):
    packets = [FORM.fragment(STREAM, 250 * n, 0 if n else FIRST, bytes(250)) for n in range(40)]
    status = deliver(packets, out_dir=tmp_path, limits=Limits(max_bytes=3000)).status()
    assert files_in(tmp_path) == {"layer1.stream": bytes(3000)}
    assert status.layer(1).stream.bytes_dropped == 7000


def test_an_endless_pdu_and_a_newer_version_deliver_nothing(tmp_path):
    packets = [FORM.fragment(PDU, n, 0 if n else FIRST, bytes(277)) for n in range(300)]
    packets += [FORM.fragment(PDU, 300, 0x4000, b"end"), FORM.packet(PDU, 0, b"\xc0\x01x", 2)]
    layer = deliver(packets, out_dir=tmp_path).status().layer(1)
    assert (layer.pdus, layer.packets_lost) == (0, 0)


def webp(side):
    output = io.BytesIO()
    Image.new("RGB", (side, side)).save(output, "WEBP")
    return output.getvalue()


@pytest.mark.parametrize(
    ("size", "data", "cause"),
    [
        ((65535, 65535), b"", "beyond 4096 pixels"),
        ((16, 16), webp(200), "larger than its header"),
        ((16, 16), b"\x89PNG\r\n\x1a\n" + bytes(40), "not a plain WebP"),
        ((16, 16), webp(16)[:32], "no picture was made"),
    ],
    ids=["giant", "lying", "another format", "cut short"],
)
def test_a_giant_or_broken_picture_is_refused(tmp_path, size, data, cause):
    part = PicturePart(1, 1, bytes(8), size, data).to_bytes()
    decoder = deliver(FORM.file(b"x.uep-picture", part), out_dir=tmp_path)
    decoder.check()
    assert cause in decoder.status().notes[0]
    assert list(files_in(tmp_path)) == ["layer1/x.uep-picture"]


def test_a_disk_that_takes_no_more_ends_with_a_message_and_keeps_what_was_finished(tmp_path):
    packets = [*FORM.file(b"small", b"kept"), *FORM.file(b"large", random_bytes(310_000))]
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, limits[1]))
    try:
        decoder = deliver(packets, out_dir=tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    with pytest.raises(uep.RunError, match=f"cannot write in {tmp_path}: File too large"):
        decoder.check()
    assert finished_in(tmp_path) == {"layer1/small": b"kept"}


def test_a_full_device_or_a_closed_pipe_is_named():
    packets = [FORM.fragment(STREAM, 0, FIRST, b"data")]
    with pytest.raises(uep.RunError, match="stream of layer 1: No space left on device"):
        deliver(packets, pipes={1: "/dev/full"}).check()

    reader, writer = os.pipe()
    os.close(reader)
    with pytest.raises(uep.RunError, match="its reader has closed the pipe"):
        deliver(packets, pipes={1: f"/dev/fd/{writer}"}).check()
    os.close(writer)
