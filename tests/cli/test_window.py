"""`uep rx --gui`, on Qt's screen in memory."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from command_line import refusal, run_uep
from stations import RATES, SCHEME, arrived, make_files, report_of, started, wait_for

OFFSCREEN = os.environ | {
    "QT_QPA_PLATFORM": "offscreen",
    "PYTHONPATH": str(Path(__file__).parents[1]),
}

# Stands in for the user, who closes the window once its words match, or on SIGUSR1.
CLOSING = """
import re, signal, sys
from gnuradio.uep.cli import main
from gnuradio.uep.gui.axes import Axes
from PyQt5 import QtCore, QtWidgets

awaited, show = sys.argv.pop(1), QtWidgets.QMainWindow.show

def watch(window):
    def look():
        words = [label.text() for label in window.findChildren(QtWidgets.QLabel)]
        words += [plot.title for plot in window.findChildren(Axes)]
        if re.search(awaited, " ".join([*words, window.statusBar().currentMessage()])):
            window.close()

    QtCore.QTimer(window, timeout=look).start(100)
    signal.signal(signal.SIGUSR1, lambda *_: window.close())
    show(window)

QtWidgets.QMainWindow.show = watch
main()
"""


@contextmanager
def window(*arguments, closed_at="never", user=None, env=OFFSCREEN):
    """`user` names a function in window_users.py, who works the window and then closes it."""
    program = (
        [Path(__file__).with_name("window_users.py"), user] if user else ["-c", CLOSING, closed_at]
    )
    command = [sys.executable, *program, "rx", "--gui", "--json", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=env, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    files = make_files(folder := tmp_path_factory.mktemp("sent"))
    run_uep("tx", SCHEME, *files, "--to", folder / "a.sigmf", *RATES, "--callsign", "N0CALL")
    return files, folder / "a.sigmf"


def test_the_window_shows_a_recording(sent, tmp_path):
    files, recording = sent
    words = "N0CALL.*c.bin complete.*has ended"
    with window("--from", recording, "--out", tmp_path, closed_at=words) as process:
        assert not report_of(process)["interrupted"]
    assert all(arrived(files, tmp_path))


def test_the_report_comes_while_the_window_stays(sent, tmp_path):
    with started("rx", "--gui", "--from", sent[1], "--out", tmp_path, env=OFFSCREEN) as process:
        assert any("station N0CALL" in line for line in process.stdout)
        assert process.poll() is None


@pytest.mark.parametrize("cause", [signal.SIGUSR1, signal.SIGTERM], ids=["closed", "terminated"])
def test_a_radio_stops_with_its_report(virtual, tmp_path, cause):
    with window("--device", virtual, "--freq", "915M", *RATES, "--out", tmp_path) as process:
        wait_for(process, "listening on")
        process.send_signal(cause)
        assert report_of(process)["interrupted"]


def test_closing_the_window_ends_a_search(virtual, tmp_path):
    with window("--device", virtual, "--freq", "915M", "--out", tmp_path) as process:
        wait_for(process, "searching")
        process.send_signal(signal.SIGUSR1)
        assert report_of(process)["interrupted"]


def test_closing_the_window_abandons_a_fifo_that_has_no_writer(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    with window("--from", fifo, *RATES, "--out", tmp_path, closed_at="Looking for") as process:
        assert "uep: interrupted" in process.communicate(timeout=120)[1]
        assert process.returncode == 130


def test_the_window_shows_the_band_that_is_searched(virtual, tmp_path):
    radio = ["--device", virtual, "--freq", "915M", "--sample-rate", "2M"]
    with window(*radio, "--out", tmp_path, closed_at="dBFS against [kM]Hz") as process:
        assert report_of(process)["frames"] == 0


def test_a_recording_needs_no_folder_and_has_nothing_to_change(sent, tmp_path):
    env = OFFSCREEN | {"TMPDIR": str(tmp_path)}
    with window("--from", sent[1], user="watches_a_recording", env=env) as process:
        wait_for(process, "give --out DIR to keep it")
        assert report_of(process)["complete"]
    assert not list(tmp_path.glob("uep-*"))


@pytest.mark.realtime
@pytest.mark.parametrize("rates", [RATES, RATES[2:]], ids=["receiving", "searching"])
def test_the_user_tunes_to_the_station_and_changes_the_gain(sent, rig, rates):
    sender, hearer = rig.add("hackrf"), rig.add("hackrf", "loss=25")
    radio = ["--device", sender, "--freq", "868M", *RATES]
    with (
        started("tx", SCHEME, *sent[0], *radio, "--repeat", "0"),
        window("--device", hearer, "--freq", "915M", *rates, user="tunes") as process,
    ):
        report = report_of(process)["radio"]
    assert report["frequency"] == pytest.approx(868e6, abs=5e3)
    assert (report["gains"]["LNA"], report["gains"]["VGA"]) == (24, 12)
    rig.assert_reached_board(hearer, report)


def test_the_frequency_of_a_recording_that_is_being_made_stays(virtual, tmp_path):
    radio = ["--device", virtual, "--freq", "915M", *RATES]
    with window(*radio, "--record", tmp_path / "a.sigmf", user="tunes_in_vain") as process:
        assert report_of(process)["radio"]["frequency"] == 915e6


def test_a_failure_closes_the_window(tmp_path):
    arguments = ["rx", "--gui", "--from", tmp_path / "none.sigmf", "--out", tmp_path]
    assert "No such file" in run_uep(*arguments, status=2, env=OFFSCREEN).stderr


def test_no_screen(sent, tmp_path):
    hints = ("DISPLAY", "QT_QPA_PLATFORM", "XDG_SESSION_TYPE")
    bare = {key: value for key, value in os.environ.items() if not key.endswith(hints)}
    message = refusal("rx", "--gui", "--from", sent[1], "--out", tmp_path, status=1, env=bare)
    assert "no screen for a window (DISPLAY is not set)" in message
