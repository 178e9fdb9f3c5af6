# SPDX-License-Identifier: GPL-3.0-or-later
"""--log on `uep tx`, `uep rx` and `uep link`."""

import json
import re
import time
from datetime import datetime, timezone

import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio.uep.logs.reading import read_log
from stations import RATES, SCHEME, make_files, started, transmit, wait_for

SLOW = ["--symbol-rate", "100k", "--sample-rate", "200k"]


def test_both_ends_of_a_recording(tmp_path):
    files, signal = make_files(tmp_path, (9000, 1500)), tmp_path / "signal.sigmf-meta"
    options = ["--to", signal, *SLOW, "--freq", "915M", "--log", tmp_path / "tx.csv"]
    report = uep_json("tx", SCHEME, *files, *options)
    sent = read_log(tmp_path / "tx.csv").of_kind("sent")
    assert [each.seconds for each in sent] == [1, 2, 3, pytest.approx(report["samples"] / 200e3)]
    assert sum(each.frames for each in sent) == report["frames"]
    assert all(each.layers[0].bytes_sent > 2000 for each in sent[:3])
    for number, layer in enumerate(report["layers"]):
        assert sum(each.layers[number].bytes_sent for each in sent) == layer["bytes_sent"]

    signal.write_text(re.sub(r"\d{4}-\d\d-\d\dT[^Z]*", "2025-06-01T12:00:00", signal.read_text()))
    result = run_uep("rx", "--from", signal, "--log", "-", "--log-interval", "2s")
    records = [json.loads(line) for line in result.stdout.splitlines()]
    first = next(each for each in records if each["record"] == "interval")
    assert (first["time"], first["frequency"]) == ("2025-06-01T12:00:02.000Z", 915e6)
    assert first["layers"][0]["packets_ok"] > 0
    assert "packets ok" in result.stderr


def test_a_transmitters_log_follows_its_sweep(tmp_path):
    sweep = ["--test", "--sweep", "0:20:10", "--dwell", "1.5s", "--log-interval", "100"]
    run_uep("tx", SCHEME, *sweep, "--to", tmp_path / "a.cf32", *SLOW, "--log", tmp_path / "a.jsonl")
    sent = read_log(tmp_path / "a.jsonl").of_kind("sent")
    assert [(each.test, each.level_db) for each in sent] == [(True, -20), (True, -10), (True, 0)]
    assert [each.duration for each in sent] == pytest.approx([1.5] * 3, abs=0.1)


def test_a_link(tmp_path):
    options = ["--test", "--duration", 0.1, "--log", tmp_path / "a.csv", "--log-interval", "50ms"]
    report = uep_json("link", SCHEME, "--esn0", 7, *options)
    intervals = [each for each in read_log(tmp_path / "a.csv").of_kind("interval") if each.frames]
    assert [each.esn0_db for each in intervals[:2]] == pytest.approx([7, 7], abs=0.3)
    errors = sum(each.layers[2].bit_errors for each in intervals)
    assert errors == report["layers"][2]["bit_errors"] > 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["rx", "--from", "a.cf32", *SLOW, "--log", "-", "--json"], "both need standard output"),
        (["rx", "--from", "a.cf32", *SLOW, "--log", "a.cf32"], "the command's own input"),
        (["rx", "--from", "a.cf32", *SLOW, "--log-interval", "2"], "--log-interval needs --log"),
        (["tx", SCHEME, "a.cf32", "--to", "-", *SLOW, "--log", "-"], "both need standard output"),
        (["tx", SCHEME, "--test", "--duration", 1, "--to", "a.cf32", *SLOW, "--log", "b"], "not a"),
        (["link", SCHEME, "b", "--esn0", 9, "--out", "o", "--log", "b"], "own input"),
    ],
)
def test_a_log_that_is_refused_harms_no_file(tmp_path, arguments, words):
    for name in ("a.cf32", "b"):
        (tmp_path / name).write_bytes(bytes(800))
    assert words in refusal(*arguments, cwd=tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [bytes(800)] * 2


@pytest.mark.realtime
def test_a_receiver_on_air_that_is_killed(tmp_path, virtual):
    """Automatic gain moves, and the level stays that of the antenna."""
    path, began = tmp_path / "rx.jsonl", datetime.now(timezone.utc)
    radio = ["--device", f"{virtual},loss=20,overflow_at=1", "--freq", "915M", *RATES]
    with started("rx", *radio, "--gain", "auto", "--log", path, "--log-interval", 0.25) as process:
        wait_for(process, "listening on")
        sweep = ["--test", "--sweep", "0,30", "--dwell", "2s", "--log", tmp_path / "tx.csv"]
        transmit([], virtual, *RATES, *sweep)
        assert re.match(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ locked", wait_for(process, "locked"))
        while '"loss"' not in path.read_text().rpartition('"lock"')[2]:
            time.sleep(0.05)
    log = read_log(path)
    assert not log.of_kind("end")
    assert log.of_kind("gap")
    assert all(began < each.time < datetime.now(timezone.utc) for each in log.records)
    heard = [each for each in log.of_kind("interval") if each.frames > 3 and each.level_db]
    # The first frames clip, until the gain has come down.
    weak, strong = heard[1], heard[-1]
    assert weak.gain_db - strong.gain_db >= 10
    assert strong.level_db - weak.level_db == pytest.approx(30, abs=1)
    assert {each.gain_db for each in read_log(tmp_path / "tx.csv").of_kind("sent")} == {0, 30}


def test_a_full_disk_ends_an_endless_test():
    result = run_uep("link", SCHEME, "--test", "--esn0", 20, "--log", "/dev/full", status=1)
    assert result.stderr.endswith("uep: cannot write the log /dev/full: No space left on device\n")
