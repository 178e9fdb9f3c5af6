"""The Debian packaging and the systemd unit, against the rest of the project."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import UEP
from gnuradio import uep
from gnuradio.uep import cli
from gnuradio.uep._installation import examples_dir

ROOT = Path(__file__).parents[2]
CONTROL = (ROOT / "debian/control").read_text()
UNIT = examples_dir() / "uep-rx@.service"


def field(name):
    """The packages in the first field of that name, which is the source's or gr-uep's."""
    value = re.search(rf"^{name}:(.*?)^\S", CONTROL, re.M | re.S)[1]
    return {entry.split()[0] for entry in value.split(",") if "$" not in entry.split()[0]}


def test_the_package_needs_what_run_installs():
    lists = re.findall(r"^(?:tools|libraries)=\((.*?)\)", (ROOT / "run").read_text(), re.M | re.S)
    run, debian = set(" ".join(lists).split()), field("Build-Depends") | field("Depends")
    # Debian takes a compiler for granted.
    assert run - debian == {"g++", "ccache", "python3-venv"}
    assert {name for name in debian - run if not name.startswith("python3-")} == {
        "debhelper-compat",
        "dh-sequence-python3",
        "libgnuradio-uep" + ".".join(uep.__version__.split(".")[:2]),
    }


def test_the_package_needs_what_the_wheel_needs():
    lines = subprocess.check_output([sys.executable, ROOT / "cmake/requirements.py"], text=True)
    names = {re.match(r"[\w-]+", line)[0] for line in lines.splitlines() if ";" not in line}
    assert {f"python3-{name}".replace("pillow", "pil") for name in names} <= field("Depends")


def test_the_package_has_the_projects_version():
    assert (ROOT / "debian/changelog").read_text().startswith(f"gr-uep ({uep.__version__}) ")


def test_the_package_brings_no_radio_driver_unasked():
    assert "Recommends:" not in CONTROL
    assert not [name for name in field("Depends") if "-module" in name]


def test_the_units_command_line_parses():
    text = UNIT.read_text().replace("\\\n", "")
    program, name, *arguments = shlex.split(re.search(r"^ExecStart=(.*)", text, re.M)[1])
    values = cli.uep.get_command(None, name).make_context(name, arguments).params
    assert (program, name, values["frequency"]) == ("uep", "rx", 915e6)
    # The one folder that outlasts the service and that it may write to.
    assert values["out_dir"] == "%S/" + re.search(r"^StateDirectory=(.*)", text, re.M)[1]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "uep-rx@station.service"
    unit.write_text(UNIT.read_text().replace("ExecStart=uep", f'ExecStart="{UEP}"'))
    command = ["systemd-analyze", "verify", "--man=no", unit]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "uep-rx" not in result.stderr
