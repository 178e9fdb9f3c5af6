import csv
import json
import os
import pty
import subprocess

import click
import pytest
from command_line import UEP, refusal, run_uep, uep_json
from gnuradio.uep.cli._curves import parse_values

RUN = ("ber", "psk8-block", "--ebn0", "-1,11:12:1", "--errors", "20", "--max-symbols", "1e5")


def test_json_csv_table_and_file_hold_the_same_counts(tmp_path):
    document = uep_json(*RUN, "--out", tmp_path / "run.json", "--plot", tmp_path / "run.svg")
    assert json.loads((tmp_path / "run.json").read_text()) == document
    assert [point["ebn0_db"] for point in document["points"]] == [-1, 11, 12]
    picture = (tmp_path / "run.svg").read_text()
    assert "layer 1, bound" in picture and "layer 3, simulated" in picture

    layers = [layer for point in document["points"] for layer in point["layers"]]
    rows = list(csv.DictReader(run_uep(*RUN, "--csv").stdout.splitlines()))
    for key in ("layer", "ber", "wer", "word_errors", "words"):
        assert [float(row[key]) for row in rows] == [layer[key] for layer in layers]
    table = run_uep(*RUN).stdout
    assert all(f"{layer['ber']:.2e}" in table for layer in layers if layer["ber"])


def test_a_terminal_shows_progress():
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    pipes = {"stdout": subprocess.PIPE, "stderr": theirs}
    with subprocess.Popen([UEP, *RUN, "--json"], **pipes, env=environment) as process:
        shown = b""
        while b"word errors" not in shown:
            shown += os.read(ours, 4096)
        assert len(json.loads(process.communicate()[0])["points"]) == 3
    os.close(ours)
    os.close(theirs)


def test_lists_and_ranges():
    assert parse_values("1, 2.5") == [1, 2.5]
    assert parse_values("0:0.3:0.1,5:3:-2,7:8") == [0, 0.1, 0.2, 0.3, 5, 3, 7, 8]
    for text in ("", "1,", "nan", "1:2:0", "2:1", "1:2:3:4", "0:1:1e-9", "0:1e308:1e-308", "3 dB"):
        with pytest.raises(click.BadParameter):
            parse_values(text)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "--ebn0 or --esn0"),
        (["--ebn0", "1", "--esn0", "1"], "only one"),
        (["--ebn0", "1", "--errors", "1.5"], "not a count"),
        (["--ebn0", "1", "--plot", "x.doc"], "picture format"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in refusal("ber", "psk8-block", *arguments)
