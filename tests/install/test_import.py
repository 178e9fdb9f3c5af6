import doctest
import inspect
import pkgutil
import subprocess
import sys
import typing
from importlib import import_module

import pytest
from gnuradio import uep

BROKEN_EXTENSION = """
import sys

class Finder:
    def find_spec(self, name, *_):
        if name.endswith("uep_python"):
            raise ImportError(sys.argv[1])

sys.meta_path.insert(0, Finder())
from gnuradio import uep
uep.load_scheme
"""


def python(script, *arguments):
    return subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )


@pytest.mark.parametrize(
    ("failure", "named"),
    [
        ('generic_type: type "awgn" referenced unknown base type "gr::block"', "pybind11"),
        ("numpy.core.multiarray failed to import", "another NumPy"),
        ("libgnuradio-runtime.so.3.10.5: cannot open shared object file", "rebuild gr-uep"),
    ],
)
def test_a_failed_import_names_the_cause_and_keeps_the_real_error(failure, named):
    last_line = python(BROKEN_EXTENSION, failure).stderr.splitlines()[-1]
    assert named in last_line
    assert failure in last_line


def test_help_loads_nothing_heavy():
    script = """
import sys
from gnuradio.uep.cli import uep
uep.main(["--help"], standalone_mode=False)
print("loaded:", *{"numpy", "scipy", "matplotlib", "rich", "gnuradio.gr"} & set(sys.modules))
"""
    assert python(script).stdout.splitlines()[-1] == "loaded:"


@pytest.mark.parametrize("name", uep.__all__)
def test_public_names_exist_and_are_documented(name):
    assert getattr(uep, name).__doc__


def reachable_types(thing, found):
    """Adds gr-uep's classes that a call returns, or that a result's public members hold."""
    for part in thing if isinstance(thing, list) else typing.get_args(thing):
        reachable_types(part, found)
    thing = getattr(thing, "fget", None) or getattr(thing, "func", None) or thing
    if inspect.isroutine(thing) and hasattr(thing, "__annotations__"):
        reachable_types(typing.get_type_hints(thing).get("return"), found)
    elif (
        inspect.isclass(thing) and thing.__module__.startswith(uep.__name__) and thing not in found
    ):
        found.add(thing)
        for name, member in [*typing.get_type_hints(thing).items(), *inspect.getmembers(thing)]:
            if not name.startswith("_"):
                reachable_types(member, found)
    return found


def test_every_type_that_a_public_call_returns_is_public():
    found = reachable_types([getattr(uep, name) for name in uep.__all__], set())
    assert uep.FileStatus in found
    assert {kind.__name__ for kind in found} <= set(uep.__all__)


def test_examples_in_docstrings():
    modules = pkgutil.walk_packages(uep.__path__, f"{uep.__name__}.")
    results = [doctest.testmod(import_module(module.name)) for module in modules]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0
