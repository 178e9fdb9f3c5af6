"""Each way to install gives a module and a command that work from another folder."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import uep

ROOT = Path(__file__).resolve().parents[2]
SYSTEM_PYTHON = sys._base_executable
CLEAN = {k: v for k, v in os.environ.items() if k not in ("LD_LIBRARY_PATH", "PYTHONPATH")}
# Naming the compiler as CMake does lets pip's builds share ccache with the others.
CLEAN.setdefault("CXX", "c++")
CHECK = """
from gnuradio import gr, uep
from gnuradio.uep._installation import blocks_dir, register_virtual_radio
assert uep.multistage_decoder("psk8-block").name() == "multistage_decoder"
assert register_virtual_radio() is None
print(uep.__file__, (blocks_dir() / "uep_scheme.block.yml").resolve(strict=True), sep="\\n")
"""

pytestmark = [pytest.mark.install, pytest.mark.timeout(1500)]


def call(*command, cwd=None, **variables):
    result = subprocess.run(
        list(map(str, command)), cwd=cwd, env=CLEAN | variables, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def assert_works(prefix, python, folder, **variables):
    folder.mkdir()
    found = call(python, "-c", CHECK, cwd=folder, **variables).splitlines()
    assert [Path(path).is_relative_to(prefix) for path in found] == [True, True]
    (folder / "note.txt").write_bytes(b"unequal protection" * 100)
    link = [prefix / "bin/uep", "link", "psk8-block", "note.txt", "--esn0", 20, "--out", "got"]
    assert json.loads(call(*link, "--json", cwd=folder))["layers"][0]["complete"]
    assert (folder / "got/layer1/note.txt").read_bytes() == (folder / "note.txt").read_bytes()


def assert_pip_installs(requirement, folder):
    call(SYSTEM_PYTHON, "-m", "venv", "--system-site-packages", folder / "venv")
    call(folder / "venv/bin/pip", "install", requirement)
    assert_works(folder / "venv", folder / "venv/bin/python", folder / "elsewhere")


@pytest.fixture
def source(tmp_path):
    """A copy of the project's files, without what building leaves behind."""
    leftovers = shutil.ignore_patterns(".git", ".venv", "build", "dist", "out", "*cache*")
    return shutil.copytree(ROOT, tmp_path / "source", ignore=leftovers)


def test_cmake_install_and_linking_from_another_project(source, tmp_path):
    prefix, build = tmp_path / "prefix", source / "build/cmake"
    call("cmake", "-S", source, "-B", build, "-G", "Ninja", f"-DCMAKE_INSTALL_PREFIX={prefix}")
    call("cmake", "--build", build, "-j", os.cpu_count())
    call("cmake", "--install", build)
    shutil.rmtree(source)
    (packages,) = prefix.glob("lib/python3*/*-packages")
    assert_works(prefix, SYSTEM_PYTHON, tmp_path / "elsewhere", PYTHONPATH=str(packages))

    other = tmp_path / "consumer"
    consumer = ROOT / "tests/install/consumer"
    call("cmake", "-S", consumer, "-B", other, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", other)
    shutil.rmtree(packages)  # C++ programs need no Python
    presets = [f"{name} {uep.load_scheme(name).kernel.identity}" for name in uep.preset_names()]
    assert call(other / "consumer").splitlines() == ["multistage_decoder 110", *presets]


def test_wheel(source, tmp_path):
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    shutil.rmtree(source)
    (wheel,) = tmp_path.glob("gr_uep-*.whl")
    assert_pip_installs(wheel, tmp_path)


def test_pip_install_from_git(source, tmp_path):
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "copy", cwd=source)
    assert_pip_installs(f"git+file://{source}", tmp_path)
