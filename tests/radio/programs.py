"""Flowgraphs with radios, and a new process to run them in, where the rig's drivers can load."""

import json
import subprocess
import sys
import time
from pathlib import Path

from gnuradio import gr
from radios import isolated

_MAIN = """
import json, runpy, sys
path, name, arguments = sys.argv[1:]
print(json.dumps(runpy.run_path(path)[name](*json.loads(arguments))))
"""


def running(*chain):
    graph = gr.top_block()
    graph.connect(*chain)
    graph.start()
    return graph


def stop(*graphs):
    for graph in graphs:
        graph.stop()
        graph.wait()


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def wait(source, seconds):
    end = source.seconds() + seconds
    until(lambda: source.seconds() > end)


def run_on(rig, function, *arguments):
    """Arguments and the result travel as JSON."""
    where = [function.__code__.co_filename, function.__name__, json.dumps(arguments)]
    environment = rig.env | {"PYTHONPATH": str(Path(__file__).parents[1])}
    result = subprocess.run(
        isolated([sys.executable, "-c", _MAIN, *where], environment),
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout.splitlines()[-1])
