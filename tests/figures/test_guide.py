"""Runs the radios' commands of docs/over-the-air-test.md, on the real drivers over stand-ins."""

import json
import re
import shlex
import signal
from pathlib import Path

import pytest
from command_line import run_uep, uep_json
from stations import report_of, started, wait_for

pytestmark = pytest.mark.realtime

GUIDE = (Path(__file__).parents[2] / "docs/over-the-air-test.md").read_text(encoding="utf-8")


@pytest.fixture
def commands(rig, tmp_path, monkeypatch):
    """Gives the commands under a heading, for radios that are joined as the guide asks."""
    monkeypatch.chdir(tmp_path)
    words = {"uhd": rig.add("real-b200"), "hackrf": rig.add("real-hackrf", "loss=48,ppm=5")}
    words["2s"] = "0.5s"  # the dwell

    def under(heading):
        block = re.search(rf"^## {heading}.*?^```sh\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)
        return [[words.get(x, x) for x in shlex.split(line)[1:]] for line in block[1].splitlines()]

    return under


def test_three_commands_give_the_papers_figure(rig, commands):
    receive, transmit, plot = commands("4. Sweep")
    with started(*receive, "--json", env=rig.env) as receiver:
        wait_for(receiver, "listening on")
        run_uep(*transmit, env=rig.env)
        receiver.send_signal(signal.SIGINT)
        report_of(receiver)
    report = uep_json(*plot)
    assert Path("run.pdf").read_bytes().startswith(b"%PDF")
    assert [loss["layer"] for loss in report["losses"]] == [1, 2, 3]
    # A pause of the computer can cost frames, which rightly spoil their point.
    spoiled = {row["esn0_db"] for row in report["points"] if row["frames_missed"]}
    losses = [loss for loss in report["losses"] if loss["esn0_db"] not in spoiled]
    assert losses
    for loss in losses:
        assert abs(loss["loss_db"]) < 0.3 + loss["uncertainty_db"], report["losses"]
    steps = [row for row in report["points"] if (row["kind"], row["layer"]) == ("measured", 3)]
    assert len(steps) >= 19
    assert steps[0]["bit_errors"] > steps[-1]["bit_errors"] == 0


def test_one_capture_gives_the_whole_curve(rig, commands):
    check, steady = commands("3. Choose")
    transmit, record, add_noise = commands("The whole curve")
    assert transmit == steady
    with started(*transmit, env=rig.env) as transmitter:
        wait_for(transmitter, "transmitting on")
        with started(*check, "--json", env=rig.env) as receiver:
            wait_for(receiver, "ocked")
            receiver.send_signal(signal.SIGINT)
            assert 18 < report_of(receiver)["esn0_db"] < 38
        run_uep(*record, env=rig.env)
    assert "implementation loss" in run_uep(*add_noise).stdout
    assert Path("capture.pdf").read_bytes().startswith(b"%PDF")
    points = {
        p["esn0_db"]: p["layers"] for p in json.loads(Path("capture.json").read_text())["points"]
    }
    perfect = uep_json("ber", "psk8-block", "--esn0", "5.7,6.3", "--errors", 2000)["points"]
    for heard, worse, better in zip(
        points[6][1:], *(p["layers"][1:] for p in perfect), strict=True
    ):
        assert worse["ber"] > heard["bit_errors"] / heard["bits"] > better["ber"]
