"""Runs a function of a test module in a new process, where it can load the rig's drivers."""

import json
import subprocess
import sys
from pathlib import Path

_MAIN = """
import json, runpy, sys
path, name, arguments = sys.argv[1:]
print(json.dumps(runpy.run_path(path)[name](*json.loads(arguments))))
"""


def run_on(rig, function, *arguments):
    """Arguments and the result travel as JSON."""
    where = [function.__code__.co_filename, function.__name__, json.dumps(arguments)]
    environment = rig.env | {"PYTHONPATH": str(Path(__file__).parents[1])}
    result = subprocess.run(
        [sys.executable, "-c", _MAIN, *where],
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout.splitlines()[-1])
