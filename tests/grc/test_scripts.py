"""The Python flowgraphs in apps/."""

import subprocess
import sys
from pathlib import Path

from stations import arrived, make_files


def lines_of(script, *arguments):
    command = [sys.executable, Path(__file__).parents[2] / "apps" / script, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()


def test_send_files(tmp_path):
    files = make_files(tmp_path)
    lines = lines_of("send_files.py", "6", tmp_path, *files)
    assert arrived(files, tmp_path) == [True, False, False]
    assert ["complete" in line for line in lines] == [True, False, False]


def test_layer_errors():
    errors = [int(line.split()[2]) for line in lines_of("layer_errors.py", "psk8-block", "4")]
    assert errors[0] == 0 < min(errors[1:])


def test_send_messages():
    assert sorted(lines_of("send_messages.py")) == [
        "far: Storm warning",
        "near: Storm warning",
        "near: Wind 9, pressure 978 hPa and falling",
    ]
