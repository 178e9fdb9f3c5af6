# SPDX-License-Identifier: GPL-3.0-or-later
"""A log's two forms: what is written, and what can still be read."""

import csv
import json
import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest
from gnuradio.uep.errors import InputError, RunError
from gnuradio.uep.logs.reading import NotALogError, read_log
from gnuradio.uep.logs.records import LayerRecord, Record
from gnuradio.uep.logs.writing import LogFile

NOON = datetime(2025, 6, 1, 12, 0, 1, 250_000, timezone.utc)
INTERVAL = Record(
    record="interval",
    time=NOON,
    seconds=1.25,
    duration=1.0,
    locked=True,
    scheme="mine",
    identity="0x1234e567",
    esn0_db=-2.125,
    echoes=({"delay_us": 1.5, "power_db": -6.0},),
    frames=61,
    layers=(
        LayerRecord(layer=1, bits=123456789012, bit_errors=0, margin_db=3.5),
        LayerRecord(layer=2, bits=1000, bit_errors=17),
    ),
)
SCHEME = Record(record="scheme", identity="0x1234e567", scheme_toml='name = "a;=b"\n[[level]]\n')
RECORDS = (Record(record="start", time=NOON, role="receiver"), SCHEME, INTERVAL)
FORMS = pytest.mark.parametrize("name", ["run.jsonl", "run.csv"])


def written(path, records=RECORDS):
    log = LogFile(path)
    for record in records:
        log.write(record)
    log.close()
    return path


@FORMS
def test_records_come_back(tmp_path, name):
    log = read_log(written(tmp_path / name))
    assert (log.records, log.notes) == (RECORDS, ())
    assert log.scheme_toml("0x1234e567") == SCHEME.scheme_toml


def test_other_programs_read_both_forms(tmp_path):
    line = json.loads(written(tmp_path / "a.jsonl").read_text().splitlines()[2])
    assert line["time"] == "2025-06-01T12:00:01.250Z"
    assert (line["version"], line["level_db"], line["layers"][1]["bit_errors"]) == (1, None, 17)
    row = list(csv.DictReader(written(tmp_path / "a.csv").read_text().splitlines()))[2]
    assert (row["esn0_db"], row["level_db"], row["layer2_bit_errors"]) == ("-2.125", "", "17")


@FORMS
def test_a_cut_log_is_read_as_far_as_it_goes_and_can_be_continued(tmp_path, name):
    path = written(tmp_path / name)
    whole = path.read_bytes()
    last_line = whole.rindex(b"\n", 0, -1) + 1
    for size in range(last_line + 1, len(whole) - 1, 7):
        path.write_bytes(whole[:size])
        log = read_log(path)
        assert log.records == RECORDS[:2]
        assert "cut short" in log.notes[0]
        assert read_log(written(path)).records == RECORDS[:2] + RECORDS


@FORMS
def test_another_file_is_neither_read_nor_overwritten(tmp_path, name):
    path = tmp_path / name
    path.write_text('{"version": 1, "points": []}\n')
    with pytest.raises(NotALogError, match=f"{name}: it is not a log"):
        read_log(path)
    with pytest.raises(InputError, match="exists, and is not a log"):
        LogFile(path)
    assert path.read_text() == '{"version": 1, "points": []}\n'


@FORMS
def test_a_newer_version_is_named(tmp_path, name):
    path = written(tmp_path / name)
    path.write_text(
        path.read_text().replace('"version": 1', '"version": 2').replace(",1\n", ",2\n")
    )
    with pytest.raises(InputError, match=r"version 2.*newer gr-uep"):
        read_log(path)


def test_later_fields_and_kinds_are_left_out(tmp_path):
    path = tmp_path / "run.jsonl"
    path.write_text('{"version": 1, "record": "rain"}\n{"version": 1, "record": "lock", "x": 1}\n')
    assert read_log(path).records == (Record(record="lock"),)
    assert "line 1 is of a kind that this release lacks" in read_log(path).notes[0]


def test_a_table_that_pandas_has_saved_with_decimals(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Record,Seconds,Locked,Frames Missed,Version\ninterval,1,1.0,3.0,1\n"
    )
    (record,) = read_log(tmp_path / "a.csv").records
    assert (record.locked, record.frames_missed) == (True, 3)


def test_a_log_that_a_german_spreadsheet_has_saved(tmp_path):
    path = written(tmp_path / "run.csv")
    rows = list(csv.reader(path.read_text().splitlines()))
    with path.open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows(
            [re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row[::-1]] for row in rows
        )
    assert read_log(path).records == RECORDS
    path.write_text(path.read_text("utf-16").replace(";1000;", ";1.000;"))
    with pytest.raises(InputError, match=r"line 4: bits cannot be '1\.000'"):
        read_log(path)


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2", "@SUM(1)", " =1", "'x", "007", "MAR1", "TRUE", 'a;"=1', "a;'b"]
)
def test_text_stays_text_in_a_spreadsheet(tmp_path, text):
    station = Record(record="station", callsign=text, text="W1AW, Ünï")
    path = written(tmp_path / "run.csv", [station])
    (row,) = csv.DictReader(path.read_text().splitlines())
    assert all(part.startswith(("'", "a")) for part in row["callsign"].split(";"))
    assert row["text"] == "W1AW, Ünï"
    assert read_log(path).records == (station,)


@FORMS
def test_text_cannot_drive_a_terminal(tmp_path, name):
    text = "a\x1b[2J\x9b\x7f\r\n\u202e\udc80"
    path = written(tmp_path / name, [replace(SCHEME, scheme=text, scheme_toml=text)])
    assert all(line.isprintable() for line in path.read_bytes().decode().split("\n"))
    assert len(read_log(path).records) == 1


def test_a_full_disk_and_a_missing_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot write the log .*No such file"):
        LogFile(tmp_path / "missing/run.csv")
    log = LogFile("/dev/full")
    with pytest.raises(RunError, match="cannot write the log /dev/full: No space left"):
        log.write(INTERVAL)
    log.close()


@pytest.mark.parametrize("name", ["log-v1.jsonl", "log-v1.csv"])
def test_a_log_of_version_1_is_still_read(name):
    """Three runs: a transmitter, a receiver of its file, and a receiver of the test signal."""
    log = read_log(Path(__file__).parents[1] / "data" / name)
    assert [each.role for each in log.of_kind("start")] == ["transmitter", "receiver", "receiver"]
    assert log.of_kind("sent")[0].layers[0].bytes_sent == 692
    assert [(x.callsign, x.text) for x in log.of_kind("station")] == [("N0CALL", "=1+1")]
    assert [(x.layer, x.name, x.size) for x in log.of_kind("file")] == [(1, "a.txt", 692)]
    files, test = log.of_kind("interval")[0], log.of_kind("interval")[-1]
    assert files.time - log.of_kind("start")[1].time == timedelta(milliseconds=428)
    assert (files.scheme, files.frames, files.layers[0].packets_ok) == ("psk8-block", 2, 4)
    assert (test.scheme, test.test, test.esn0_db) == ("mine", True, 2.952)
    assert (test.layers[1].bits, test.layers[1].bit_errors) == (225280, 8077)
    assert "ebch(16,11)" in log.scheme_toml(test.identity)
