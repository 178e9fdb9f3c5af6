"""Repair packets and saved state against docs/packets.md, and files that outlive a receiver."""

import os
import resource
import struct
import subprocess
import time
import zlib

import numpy as np
import pytest
from command_line import run_uep, uep_json
from gnuradio import blocks, gr, uep
from gnuradio.uep.pictures.part import PicturePart
from matplotlib.cbook import get_sample_data
from packet_format import (
    MANIFEST,
    REPAIR,
    UNFINISHED,
    Layer,
    deliver,
    files_in,
    finished_in,
    random_bytes,
    sent_packets,
)
from repair_format import repair_piece
from stations import RATES, SCHEME, started

FORM = Layer()
CONTENT = random_bytes(100_000)
PASS = 367 + 6


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    path = tmp_path_factory.mktemp("sent") / "a"
    path.write_bytes(CONTENT)
    return sent_packets(path, repeat=6)


def repair_packet(name, content, pass_number, index):
    short_id = FORM.file(name, content)[0][6:11]
    piece = repair_piece(content, FORM.chunk, pass_number, index)
    return FORM.packet(REPAIR, pass_number * 2**26 + index, short_id + piece)


def pieces(packets):
    return [packet for packet in packets if packet[0] & 15 != MANIFEST]


@pytest.mark.parametrize(("size", "repeat"), [(600, 16), (100_000, 3), (273 * 4099 - 9, 2)])
def test_repair_packets_are_as_documented(tmp_path, size, repeat):
    content, chunks = random_bytes(size), -(-size // FORM.chunk)
    (tmp_path / "a").write_bytes(content)
    packets = sent_packets(tmp_path / "a", repeat=repeat)
    copies = max(-(-chunks // 128), 6 if size >= 100_000 else 1)
    assert len(packets) == -(-repeat * (chunks + copies) // 2) * 2
    packets = pieces(packets)
    assert packets[:chunks] == FORM.file(b"a", content)[1:]
    for index in (0, chunks // 2, chunks - 1):
        expected = repair_packet(b"a", content, repeat - 1, index)
        assert packets[(repeat - 1) * chunks + index] == expected


@pytest.mark.parametrize("burst", [1, 30])
def test_a_late_joiner_needs_a_tenth_more_than_one_pass_at_most(tmp_path, sent, burst):
    for seed in range(5):
        random = np.random.default_rng(seed)
        kept = np.repeat(random.random(len(sent)) > 0.31, burst)
        heard = [sent[i] for i in range(random.integers(2 * PASS), len(sent)) if kept[i]]
        deliver(heard[: int(1.1 * PASS)], out_dir=tmp_path / str(seed))
        assert files_in(tmp_path / str(seed)) == {"layer1/a": CONTENT}


def test_a_fraction_of_a_pass_repairs_a_marginal_layer_and_a_picture(tmp_path):
    (tmp_path / "a").write_bytes(CONTENT[:30_000])

    def link(out, repeat, *payload):
        options = ["--esn0", 8.8, "--repeat", repeat, "--out", tmp_path / out]
        return uep_json("link", SCHEME, *payload, *options)

    once, more = (link(f"file{n}", n, "", tmp_path / "a") for n in (1, 1.6))
    assert more["frames"] == pytest.approx(1.6 * once["frames"], abs=2)
    assert once["layers"][1]["packets_lost"] > 5
    assert [run["layers"][1]["complete"] for run in (once, more)] == [False, True]

    photograph = get_sample_data("grace_hopper.jpg", asfileobj=False)
    runs = [link(f"picture{n}", n, "--picture", photograph) for n in (1, 1.6)]
    assert [run["pictures"][0]["layers"] for run in runs] == [1, 2]


@pytest.mark.parametrize("repeat", [0.5, -1, float("nan"), float("inf")])
def test_less_than_one_pass_is_refused(repeat):
    with pytest.raises(uep.InputError, match="repeat. must be at least 1 .*, or 0, not"):
        uep.packet_encoder(SCHEME, repeat=repeat)


def test_two_runs_that_each_hear_a_different_60_percent_finish_the_file(tmp_path, sent):
    part = int(0.6 * PASS)
    for name, start in {"the same pass": PASS - part, "later": 3 * PASS + 100}.items():
        out = tmp_path / name
        first = deliver(sent[:part], out_dir=out)
        assert first.status().layer(1).files[0].percent == 59
        assert finished_in(out) == {}
        assert deliver(sent[start : start + part], out_dir=out).status().layer(1).complete
        assert [path.name for path in out.rglob("*")] == ["layer1", "a"]
        assert files_in(out) == {"layer1/a": CONTENT}


def test_a_picture_sharpens_with_a_part_that_a_later_run_finishes(tmp_path):
    first, second = (
        Layer(number=n).file(b"x.uep-picture", PicturePart(n, 2, bytes(8), (8, 8), b"").to_bytes())
        for n in (1, 2)
    )
    assert deliver(first, second[:1], out_dir=tmp_path).status().pictures[0].layers == 1
    assert deliver([], second[1:], out_dir=tmp_path).status().pictures[0].layers == 2


@pytest.mark.parametrize("version", [1, 2])
def test_saved_state_is_as_documented_and_an_unknown_version_starts_afresh(tmp_path, version):
    content = CONTENT[:1000]
    manifest, *chunks = FORM.file(b"a", content)
    state = b"UEPU" + struct.pack(">BH", version, FORM.chunk) + manifest[11:-4].ljust(369, b"\0")
    part = b""
    repair = repair_piece(content, FORM.chunk, 3, 2)
    for position, piece in [(0, content[:273] + b"\0"), (3 * 2**26 + 2, repair)]:
        entry = struct.pack(">I", position) + piece[273:]
        state += entry + struct.pack(">I", zlib.crc32(entry + piece[:273]))
        part += piece[:273]
    stem = f"{UNFINISHED}/1-{manifest[6:11].hex()}-273"
    documented = {f"{stem}.state": state, f"{stem}.part": part}
    (tmp_path / "old" / UNFINISHED).mkdir(parents=True)
    for name, data in documented.items():
        (tmp_path / "old" / name).write_bytes(data)

    deliver(chunks[2:], out_dir=tmp_path / "old").check()
    assert finished_in(tmp_path / "old") == ({"layer1/a": content} if version == 1 else {})
    deliver([manifest, chunks[0], repair_packet(b"a", content, 3, 2)], out_dir=tmp_path / "new")
    assert (files_in(tmp_path / "new") == documented) == (version == 1)


def test_a_receiver_that_is_killed_has_lost_nothing_that_it_heard(tmp_path):
    (tmp_path / "a").write_bytes(CONTENT[:40_000])
    signal = [*RATES, "--format", "ci8"]
    run_uep("tx", SCHEME, "", "", "a", "--repeat", 2, "--to", "x", *signal, cwd=tmp_path)
    samples, out = (tmp_path / "x").read_bytes(), tmp_path / "out"
    part = len(samples) // 20 * 6
    with started("rx", "--from", "-", "--out", out, *signal, stdin=subprocess.PIPE) as receiver:
        receiver.stdin.buffer.write(samples[: part + len(samples) // 10])
        deadline = time.monotonic() + 120
        while not any(path.stat().st_size > 20_000 for path in out.glob(f"{UNFINISHED}/*")):
            assert time.monotonic() < deadline
            time.sleep(0.02)
    assert finished_in(out) == {}

    (tmp_path / "x").write_bytes(samples[-part:])
    rest = ["rx", "--from", tmp_path / "x", *signal, "--out"]
    assert not uep_json(*rest, tmp_path / "fresh")["complete"]
    assert uep_json(*rest, out)["complete"]
    assert files_in(out) == {"layer3/a": CONTENT[:40_000]}


def test_what_was_saved_before_the_disk_gave_out_counts(tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    (tmp_path / "a").write_bytes(content := random_bytes(500_000))
    packets = sent_packets(tmp_path / "a", repeat=1.45)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, limits[1]))
    try:
        failed = deliver(packets, out_dir=tmp_path / "out")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    with pytest.raises(uep.RunError, match="File too large"):
        failed.check()
    deliver(packets[-800:], out_dir=tmp_path / "out")
    assert files_in(tmp_path / "out") == {"layer1/a": content}


def test_saved_state_counts_against_the_limit_and_gives_way(tmp_path, sent):
    def run(name, size, limit):
        packets = FORM.file(name, random_bytes(size))
        deliver(packets, out_dir=tmp_path, limits=uep.Limits(max_bytes=limit))
        return sum(len(data) for key, data in files_in(tmp_path).items() if UNFINISHED in key)

    deliver(sent[:220], out_dir=tmp_path)
    assert run(b"beside", 30_000, 100_000) > 55_000
    refused = deliver(sent[:9], out_dir=tmp_path, limits=uep.Limits(max_bytes=70_000))
    assert refused.status().layer(1).files_refused == 1
    assert run(b"tiny", 1, 100_000) > 55_000
    assert run(b"instead", 50_000, 100_000) == 0
    assert len(finished_in(tmp_path)) == 3


def test_a_file_as_large_as_the_limit_arrives_from_repair_packets_alone(tmp_path, sent):
    deliver(sent[PASS + 50 :], out_dir=tmp_path, limits=uep.Limits(max_bytes=len(CONTENT)))
    assert files_in(tmp_path) == {"layer1/a": CONTENT}


def test_saved_state_can_be_cleared(tmp_path, sent):
    deliver([*FORM.file(b"done", b"kept"), *sent[:220]], out_dir=tmp_path)
    run_uep("link", SCHEME, "-", "--esn0", 9, "--stream", "1=-", "--out", tmp_path, input="x")
    assert len(files_in(tmp_path)) == 3
    run_uep(
        *("link", SCHEME, "-", "--esn0", 9, "--stream", "1=-", "--out", tmp_path),
        "--clear-unfinished",
        input="x",
    )
    assert files_in(tmp_path) == {"layer1/done": b"kept"}


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_among_the_saved_state_leads_no_write_astray(tmp_path, sent, link):
    deliver(sent[:220], out_dir=tmp_path / "out")
    (tmp_path / "other").write_bytes(b"precious")
    for path in list((tmp_path / "out" / UNFINISHED).iterdir()):
        path.unlink()
        link(tmp_path / "other", path)
    deliver(sent[:PASS], out_dir=tmp_path / "out")
    assert files_in(tmp_path) == {"other": b"precious", "out/layer1/a": CONTENT}


def test_two_receivers_can_share_a_folder(tmp_path, sent):
    top, decoders = gr.top_block(), []
    for start in (0, 2 * PASS):
        decoders.append(uep.packet_decoder(SCHEME, layers=1, out_dir=tmp_path))
        bits = FORM.to_bits(sent[start : start + PASS])
        top.connect(blocks.vector_source_b(bits.tolist()), decoders[-1])
    top.run()
    assert [decoder.status().layer(1).complete for decoder in decoders] == [True, True]
    assert files_in(tmp_path) == {"layer1/a": CONTENT}
