"""File lists and joint repair against docs/packets.md, restarts of either end, and new versions."""

import struct
from itertools import chain

import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.station.reception import has_all
from packet_format import (
    MANIFEST,
    UNFINISHED,
    Layer,
    crc64,
    deliver,
    files_in,
    finished_in,
    random_bytes,
    sent_packets,
)
from repair_format import ed25519, repair_piece
from stations import SCHEME

FORM = Layer()
FILE_LIST, JOINT_REPAIR = 6, 7


def written(folder, sizes):
    folder.mkdir()
    for number, size in enumerate(sizes):
        (folder / str(number)).write_bytes(random_bytes(size, number))
    return [folder / str(number) for number in range(len(sizes))]


def of_kind(kind, packets):
    return [packet for packet in packets if packet[0] & 15 == kind]


def short_id(data):
    return (crc64(data) % 2**40).to_bytes(5, "big")


def is_done(decoder):
    return has_all(decoder.status(), 1, ())


def time_slot(files, packets, **options):
    """The first packets of a transmitter that would go on for ever."""
    encoder = uep.packet_encoder(SCHEME, files=[files], repeat=0, **options)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(encoder, blocks.head(1, packets // FORM.packets * FORM.bits), sink)
    for port in (1, 2):
        top.connect((encoder, port), blocks.null_sink(1))
    top.run()
    return FORM.to_packets(sink.data())


def test_the_file_list_and_joint_repair_are_as_documented(tmp_path):
    paths = written(tmp_path / "in", [0, 1, 273, 274, 3000] * 4)
    sent = sent_packets(paths, repeat=2)
    files = []
    for path in paths:
        content, name = path.read_bytes(), path.name.encode()
        manifest = struct.pack(">QQB", len(content), crc64(content), len(name)) + name
        files.append((short_id(manifest), manifest + b"\0\1", content))
    files.sort()
    assert sorted(packet[6:-4].rstrip(b"\0") for packet in of_kind(MANIFEST, sent)) == [
        identifier + manifest for identifier, manifest, _ in files
    ]

    listing = struct.pack(">BBH", 1, 0, len(files))
    listing += b"".join(struct.pack(">H", len(entry)) + entry for _, entry, _ in files)
    header, size = short_id(listing) + len(listing).to_bytes(3, "big"), (FORM.body - 8) // 2 * 2
    assert of_kind(FILE_LIST, sent)[:3] == [
        FORM.packet(FILE_LIST, 0, header + listing[:size]),
        FORM.packet(FILE_LIST, 1, header + listing[size:]),
        FORM.packet(FILE_LIST, 2**26, header + repair_piece(listing, size, 1, 0)),
    ]

    joint = b"".join(content + bytes(-len(content) % FORM.chunk) for *_, content in files)
    identifier = short_id(b"".join(each[0] for each in files))
    for index in (0, 59):
        piece = repair_piece(joint, FORM.chunk, 1, index)
        expected = FORM.packet(JOINT_REPAIR, 2**26 + index, identifier + piece)
        assert of_kind(JOINT_REPAIR, sent)[index] == expected


def test_a_signed_file_list_is_as_documented(tmp_path):
    uep.make_keys(tmp_path / "station")
    seed = bytes.fromhex((tmp_path / "station.key").read_text().split("key-1:")[1][:64])
    sent = sent_packets(written(tmp_path / "in", [1, 2]), sign=tmp_path / "station.key")
    first, second, *_ = of_kind(FILE_LIST, sent)
    listing = (first[13:283] + second[13:283])[: int.from_bytes(first[10:13], "big")]
    assert listing[-64:] == ed25519(seed, b"gr-uep list 1" + listing[:-64])[1]


def test_many_files_arrive_through_loss_and_a_restart_of_the_receiver(tmp_path):
    random = np.random.default_rng(1)
    paths = written(tmp_path / "in", random.integers(0, 3000, 150))
    heard = [packet for packet in sent_packets(paths, repeat=1.3) if random.random() > 0.15]
    assert is_done(deliver(heard, out_dir=tmp_path / "whole"))
    assert files_in(tmp_path / "whole") == {f"layer1/{x.name}": x.read_bytes() for x in paths}

    cut = len(heard) * 8 // 10
    layer = deliver(heard[:cut], out_dir=tmp_path / "cut").status().layer(1)
    assert (layer.files_listed, layer.complete) == (150, False)
    assert layer.files_missing == 150 - len(finished_in(tmp_path / "cut")) > 32
    assert is_done(deliver(of_kind(FILE_LIST, heard) + heard[cut:], out_dir=tmp_path / "cut"))
    assert files_in(tmp_path / "cut") == files_in(tmp_path / "whole")


def test_the_listener_is_done_only_with_the_last_file_of_the_list_now_on_air(tmp_path):
    paths = written(tmp_path / "in", [3] * 30)
    sent, shorter = sent_packets(paths), sent_packets(paths[:20])
    unlisted = [packet for packet in sent if packet[0] & 15 != FILE_LIST]
    single = FORM.file(b"alone", b"x")
    cases = [
        (unlisted, False),
        (sent[:-4], False),
        (sent[4:] + of_kind(FILE_LIST, sent), False),
        (sent, True),
        (shorter + unlisted[-4:], False),
        (sent[:-4] + shorter, True),
        (sent + single, True),
    ]
    for number, (heard, expected) in enumerate(cases):
        assert is_done(deliver(heard, out_dir=tmp_path / str(number))) == expected, number


def test_each_endless_run_starts_elsewhere_unless_it_is_told_where(tmp_path):
    [path] = written(tmp_path / "in", [100_000])
    # Two runs start with the same piece once in 5,872 times; four practically never do.
    assert len({time_slot(path, 2)[1] for _ in range(4)}) > 1
    assert time_slot(path, 20, start_pass=0) == sent_packets(path)[:20]
    for start in (3.3, 11.9, 0.5):
        assert not (tmp_path / "out/layer1").exists()
        deliver(time_slot(path, 150, start_pass=start), out_dir=tmp_path / "out")
    assert files_in(tmp_path / "out") == {"layer1/0": path.read_bytes()}
    with pytest.raises(uep.InputError, match="`start_pass` needs files"):
        uep.packet_encoder(SCHEME, files=[path], start_pass=2)


def test_a_file_in_the_folder_is_not_collected_again_and_does_not_count_as_written(tmp_path):
    files = [FORM.file(b"%d" % number, random_bytes(900, number)) for number in range(5)]
    for _ in range(2):
        deliver(list(chain(*files)), out_dir=tmp_path, limits=uep.Limits(max_files=3))
    assert len(files_in(tmp_path)) == 5
    layer = deliver([each[0] for each in files], out_dir=tmp_path).status().layer(1)
    assert (layer.files_finished, layer.complete) == (5, True)
    (tmp_path / "layer1/0").write_bytes(bytes(900))
    assert not deliver(files[0][:1], out_dir=tmp_path).status().layer(1).complete


@pytest.mark.parametrize("layer", [1, 2])
def test_a_dead_unfinished_file_gives_way_and_is_reported(tmp_path, layer):
    dead = FORM.file(b"dead", random_bytes(60_000))[:-1]
    form = Layer(number=layer)
    live = form.file(b"live", random_bytes(60_000, 1))
    pause = [form.packet(0, 0, b"")] * len(dead) * form.packets
    heard = [dead + live] if layer == 1 else [dead, pause + live]
    status = deliver(*heard, out_dir=tmp_path, limits=uep.Limits(max_bytes=100_000)).status()
    assert list(files_in(tmp_path)) == [f"layer{layer}/live"]
    assert status.layer(1).files_evicted == 1
    assert "deleted to make room" in status.notes[0]


def test_a_version_that_was_left_unfinished_does_not_keep_the_listener_waiting(tmp_path):
    old, new = (FORM.file(b"a", random_bytes(3000, seed)) for seed in (1, 2))
    assert is_done(deliver(old[:5] + new, out_dir=tmp_path / "updated"))
    assert not is_done(deliver(old + new[:5], out_dir=tmp_path / "updating"))
    assert not is_done(deliver(FORM.file(b"b", bytes(3000))[:5] + new, out_dir=tmp_path / "other"))


def test_the_last_file_in_the_report_is_the_version_on_the_air(tmp_path):
    opened, closed = FORM.file(b"notice", b"OPEN"), FORM.file(b"notice", b"CLOSED")
    renamed, current = deliver(opened + closed + opened, out_dir=tmp_path).status().layer(1).files
    assert (current.name, current.sent_name, renamed.sent_name) == ("notice", "", "notice")
    assert files_in(tmp_path / "layer1") == {"notice": b"OPEN", renamed.name: b"CLOSED"}


def test_a_name_can_hold_the_version_on_the_air(tmp_path):
    versions = [FORM.file(b"notice", text * 500) for text in (b"OPEN", b"SHUT")]
    limits = uep.Limits(max_bytes=6000, max_files=1)
    options = {"out_dir": tmp_path, "replace_files": True, "limits": limits}
    assert is_done(deliver(list(chain(*versions * 10, versions[0])), **options))
    assert files_in(tmp_path) == {"layer1/notice": b"OPEN" * 500}
    with (tmp_path / "layer1/notice").open("rb") as reader:
        decoder = deliver(versions[1] + FORM.file(b"another", b"x"), **options)
        assert decoder.status().layer(1).files_refused == 1
        assert reader.read() == b"OPEN" * 500
    assert files_in(tmp_path) == {"layer1/notice": b"SHUT" * 500}
    assert not (tmp_path / UNFINISHED).exists()
