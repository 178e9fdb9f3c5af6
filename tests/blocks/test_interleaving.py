"""The interleaver as users meet it: its setting, and whole links through it."""

import numpy as np
import pytest
from air import FRAME, SCHEME, qpsk, receive, through
from command_line import refusal, run_uep, uep_json
from gnuradio import uep
from packet_format import files_in, random_bytes


@pytest.mark.parametrize(
    ("interleave", "depth"),
    [
        *[(off, 0) for off in (None, 0, "off", "", "0ms", "0 frames")],
        *[(time, 22) for time in (0.2, np.float32(0.2), "200ms", " 0.2 S ", "2e2 ms")],
        ("1ms", 1),
        ("1 frame", 1),
        ("16frames", 16),
        ("5s", 576),  # 562 frames, and the next depth that a header can state
    ],
)
def test_a_time_becomes_the_nearest_number_of_frames(interleave, depth):
    block = uep.modulator(SCHEME, 2, interleave=interleave, symbol_rate=2e6)
    assert block.interleaver_depth() == depth


@pytest.mark.parametrize(
    ("interleave", "symbol_rate", "words"),
    [
        ("200ms", None, "give symbol_rate"),
        ("200ms", -1, "symbol_rate. must be above 0"),
        *[(bad, 2e6, "write 200ms") for bad in ("200", "-1s", "0,2s", -1, np.nan, True, [1])],
        *[(long, 2e6, "at most 2048 frames, or 18.23 s") for long in (200, np.inf, "2049 frames")],
    ],
)
def test_a_wrong_span_is_refused_with_its_cause(interleave, symbol_rate, words):
    with pytest.raises(uep.InputError, match=words):
        uep.modulator(SCHEME, 2, interleave=interleave, symbol_rate=symbol_rate)


def test_dropped_samples_cost_only_the_frames_on_air_that_they_touch():
    payload = qpsk(8)
    samples = through(payload, uep.modulator(SCHEME, 2, interleave="8 frames"))
    got = receive(np.delete(samples, slice(2 * FRAME * 6 + 9000, 2 * FRAME * 7 + 5001)))
    assert got.counters == list(range(8))
    for sent, heard, tag in zip(payload, got.frames, got.tags, strict=True):
        trusted = np.array(tag["reliability"]) / tag["n0"] > 100
        assert trusted.mean() > 0.74
        assert np.max(abs(heard - sent)[trusted]) < 0.3


def test_a_recording_arrives_whole_with_40_ms_of_it_silent(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sent = {f"layer{n}/{n}.bin": random_bytes(30000 * n, n) for n in (1, 2)}
    for name, content in sent.items():
        (tmp_path / name[7:]).write_bytes(content)
    rates = ("--symbol-rate", "2M", "--sample-rate", "4M")
    run_uep("tx", "broadcast-2", "1.bin", "2.bin", "--to", "a.cf32", *rates, "--interleave=300ms")
    samples = np.fromfile("a.cf32", np.complex64)
    samples[1_000_000:1_160_000] = 0
    samples.tofile("a.cf32")
    report = uep_json("rx", "--from", "a.cf32", *rates, "--out", "out")
    assert files_in(tmp_path / "out") == sent
    assert [layer["packets_lost"] for layer in report["layers"]] == [0, 0]


@pytest.mark.parametrize("size", [0, 20000])
def test_a_link_loses_nothing_at_either_end(tmp_path, size):
    (tmp_path / "a").write_bytes(random_bytes(size, 1))
    arguments = ("link", SCHEME, tmp_path / "a", "--esn0", 20, "--out", tmp_path / "out")
    report = uep_json(*arguments, "--interleave", "200ms", "--symbol-rate", "500k")
    assert report["complete"]
    assert (report["frames_missed"], report["sync"]["interleaver_depth"]) == (0, 6)
    assert report["sync"]["frames"] == report["frames"] + 5
    assert "write 200ms" in refusal(*arguments, "--interleave", 200)
