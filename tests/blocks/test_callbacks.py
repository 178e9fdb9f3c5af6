# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls from a flowgraph's threads to Python: at exit, after a fork, and while the GIL is held.

The search is the callback here. test_restart.py has the same for received pictures.
"""

import subprocess
import sys

import pytest

PRELUDE = """
import os, sys, threading, time
from gnuradio import blocks, gr, uep
from gnuradio.uep._native import native

begun = threading.Event()

def flowgraph(search):
    top, spool = gr.top_block(), os.memfd_create("spool")
    gate = native.search_gate(spool, search, 1e6, 1000)
    top.connect(blocks.vector_source_c([1j] * 5000), gate, sink := blocks.vector_sink_c())
    return top, gate, sink

def found(first, count):
    return (0.0, 1e5, 0.2), 0

def slow(first, count):
    begun.set()
    time.sleep(0.5)
    print("finished", flush=True)
    return found(first, count)
"""


def output_of(script):
    command = [sys.executable, "-W", "ignore", "-c", PRELUDE + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize("ending", ["del top", "top.stop(); top.wait()", "pass"])
def test_a_call_in_progress_outlives_its_flowgraph_and_delays_the_exit(ending):
    script = f"top = flowgraph(slow)[0]; top.start(); assert begun.wait(60); {ending}"
    assert output_of(script) == ["finished"]


def test_a_child_forked_during_a_call_makes_its_own_calls_and_exits():
    script = """
release = threading.Event()
top = flowgraph(lambda *_: (begun.set(), release.wait(), found(0, 0))[-1])[0]
top.start()
assert begun.wait(60)
if os.fork() == 0:
    child, _, sink = flowgraph(found)
    child.run()
    print(len(sink.data()), flush=True)
    import atexit
    atexit._run_exitfuncs()  # would wait for ever for the parent's call
    os._exit(0)
print(os.wait()[1])
release.set()
top.wait()
"""
    assert output_of(script) == ["5000", "0"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("raise KeyError('x')", "KeyError('x')"),
        ("sys.exit(3)", "SystemExit(3)"),
        ("raise type('Odd', (Exception,), {'__repr__': None})", "Odd"),
        ("return 'no tuple'", "cast"),
    ],
)
def test_a_failure_ends_the_flowgraph_and_is_named(body, cause):
    script = f"""
def search(first, count):
    {body}
top, gate, _ = flowgraph(search)
top.run()
print(gate.failure())
"""
    assert cause in output_of(script)


def test_the_callable_lives_as_long_as_the_block_and_no_thread_remains():
    script = """
import weakref
def threads():
    return len(os.listdir("/proc/self/task"))
flowgraph(found)[0].run()  # GNU Radio starts threads of its own
before = threads()
search = lambda *given: found(*given)
top, alive = flowgraph(search)[0], weakref.ref(search)
del search
top.run()
print(alive() is not None)
del top
while alive() or threads() > before:
    time.sleep(0.01)
"""
    assert output_of(script) == ["True"]
