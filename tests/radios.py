"""Radios for the tests: the virtual one, and the real USB drivers over stand-in libraries."""

import os
import re
import subprocess
import uuid
from functools import cache
from pathlib import Path

import pytest

BUILD = Path(__file__).resolve().parents[1] / "build"
MODULES = {"hackrf": "libHackRFSupport.so", "rtlsdr": "librtlsdrSupport.so"}


def _library_of(module, driver, environment=None):
    """The name under which a module asks for its vendor's library, and the file that it gets."""
    listing = subprocess.check_output(["ldd", module], text=True, env=environment)
    return re.search(rf"(lib{driver}\.so\S*) => (\S+)", listing).groups()


@cache
def _find_module(driver):
    for root in (BUILD / "drivers/usr", Path("/usr"), Path("/usr/local")):
        for pattern in ("lib*/SoapySDR", "lib/*/SoapySDR"):
            for module in root.glob(f"{pattern}/modules*/{MODULES[driver]}"):
                return module
    return None


class Rig:
    """Boards that hear each other. Run their programs with `env`."""

    def __init__(self, folder):
        self.air = f"air=test-{uuid.uuid4().hex}"
        self.folder = folder
        folder.mkdir()
        self.env = os.environ | {"STAND_IN_BUS": str(folder), "LD_LIBRARY_PATH": str(folder)}
        self.env["SOAPY_SDR_PLUGIN_PATH"] = ""
        self._journals = {}

    def add(self, kind, faults=""):
        """A board's device arguments. `kind` is a virtual profile, real-hackrf or real-rtlsdr."""
        serial = f"{0xA060 + len(self._journals):032x}"
        journal = self.folder / f"journal-{serial}"
        board = ",".join(filter(None, [self.air, f"journal={journal}", faults]))
        if kind.startswith("real-"):
            driver = kind.removeprefix("real-")
            self._load(driver)
            (self.folder / f"{driver}-{serial}").write_text(board)
            device = f"driver={driver},serial={serial}"
        else:
            device = f"driver=virtual,profile={kind},{board}"
        self._journals[device] = journal
        return device

    def _load(self, driver):
        module = _find_module(driver)
        stand_in = BUILD / f"dev/tests/radio/stand_ins/lib{driver}-stand-in.so"
        if not (BUILD / "drivers").exists() and not (module and stand_in.exists()):
            pytest.skip(f"without apt, install SoapySDR's {driver} module and the vendor's header")
        if str(module) not in self.env["SOAPY_SDR_PLUGIN_PATH"]:
            self.env["SOAPY_SDR_PLUGIN_PATH"] += f":{module}"
            (self.folder / _library_of(module, driver)[0]).symlink_to(stand_in)
        # Otherwise a test could open a radio that is plugged in.
        assert Path(_library_of(module, driver, self.env)[1]).resolve() == stand_in.resolve()

    def history(self, device):
        """The settings that were in force on the board while it streamed, oldest first."""
        lines = self._journals[device].read_text().splitlines()
        pairs = [[word.split("=") for word in line.split()[1:]] for line in lines]
        return [{key: float(value) for key, value in line} for line in pairs]

    def assert_reached_board(self, device, report):
        board = self.history(device)[-1]
        # An Airspy's gains are register values, and its board's are in dB.
        units = {"LNA": 2.25, "VGA": 3} if "airspy" in device else {}
        assert {x: board[x] / units.get(x, 1) for x in report["gains"]} == report["gains"]
        assert board["rate"] == pytest.approx(report["sample_rate"], abs=1)
        assert board["oscillator"] == pytest.approx(report["frequency"] - report["offset"], abs=1)
        assert report["bandwidth"] in (None, board["bandwidth"])
