"""Radios for the tests: the virtual one, and the real drivers over stand-ins for the boards."""

import os
import re
import subprocess
import uuid
from functools import cache
from pathlib import Path

import pytest

BUILD = Path(__file__).resolve().parents[1] / "build"
MODULES = {
    "hackrf": "libHackRFSupport.so",
    "rtlsdr": "librtlsdrSupport.so",
    "uhd": "libuhdSupport.so",
}
_NO_NETWORK = ["unshare", "--map-current-user", "--net"]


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


@cache
def _why_no_namespace():
    try:
        return subprocess.run([*_NO_NETWORK, "true"], capture_output=True, text=True).stderr.strip()
    except OSError as error:
        return str(error)


def isolated(command, environment):
    """The command as it must be run. UHD searches the network, so only this line loads it."""
    if "STAND_IN_UHD" not in (environment or {}):
        return command
    modules = f"{environment['SOAPY_SDR_PLUGIN_PATH']}:{_find_module('uhd')}"
    variables = [
        f"SOAPY_SDR_PLUGIN_PATH={modules}",
        f"UHD_MODULE_PATH={environment['STAND_IN_UHD']}",
    ]
    return [*_NO_NETWORK, "env", *variables, *command]


class Rig:
    """Boards that hear each other. Run their programs with `env`, and `isolated`."""

    def __init__(self, folder):
        self.air = f"air=test-{uuid.uuid4().hex}"
        self.folder = folder
        folder.mkdir()
        self.env = os.environ | {"STAND_IN_BUS": str(folder), "LD_LIBRARY_PATH": str(folder)}
        self.env["SOAPY_SDR_PLUGIN_PATH"] = ""
        self._journals = {}

    def add(self, kind, faults=""):
        """A board's device arguments.

        `kind` is a virtual profile; or real-hackrf, real-rtlsdr, real-b200, real-b210 or real-n210.
        """
        serial = f"{0xA060 + len(self._journals):032x}"
        journal = self.folder / f"journal-{serial}"
        board = ",".join(filter(None, [self.air, f"journal={journal}", faults]))
        if kind in ("real-b200", "real-b210", "real-n210"):
            self.env["STAND_IN_UHD"] = str(self._stand_in("uhd"))
            if reason := _why_no_namespace():
                pytest.skip(f"UHD runs only in an empty network namespace: {reason}")
            profile = kind.removeprefix("real-")
            (self.folder / f"uhd-{serial}").write_text(f"driver=virtual,profile={profile},{board}")
            device = f"driver=uhd,type=standin,serial={serial}"
        elif kind.startswith("real-"):
            driver = kind.removeprefix("real-")
            self._load(driver)
            (self.folder / f"{driver}-{serial}").write_text(board)
            device = f"driver={driver},serial={serial}"
        else:
            device = f"driver=virtual,profile={kind},{board}"
        self._journals[device] = journal
        return device

    def _stand_in(self, driver):
        stand_in = BUILD / f"dev/tests/radio/stand_ins/lib{driver}-stand-in.so"
        if not (BUILD / "drivers").exists() and not (_find_module(driver) and stand_in.exists()):
            pytest.skip(f"without apt, install SoapySDR's {driver} module and the vendor's header")
        assert stand_in.exists()
        return stand_in

    def _load(self, driver):
        module, stand_in = _find_module(driver), self._stand_in(driver)
        if str(module) not in self.env["SOAPY_SDR_PLUGIN_PATH"]:
            self.env["SOAPY_SDR_PLUGIN_PATH"] += f":{module}"
            (self.folder / _library_of(module, driver)[0]).symlink_to(stand_in)
        # Otherwise a test could open a radio that is plugged in.
        assert Path(_library_of(module, driver, self.env)[1]).resolve() == stand_in.resolve()

    def history(self, device):
        """The settings that were in force on the board while it streamed, oldest first."""
        journal = next(path for name, path in self._journals.items() if device.startswith(name))
        lines = journal.read_text().splitlines()
        pairs = [[word.split("=") for word in line.split()[1:]] for line in lines]
        return [{key: float(value) for key, value in line} for line in pairs]

    def assert_reached_board(self, device, report):
        board = self.history(device)[-1]
        # An Airspy's gains are register values and an SDRplay's reductions; a board's are in dB.
        units = {"IFGR": -1, "RFGR": -7} | ({"LNA": 2.25, "VGA": 3} if "airspy" in device else {})
        assert {x: board[x] / units.get(x, 1) for x in report["gains"]} == report["gains"]
        assert board["rate"] == pytest.approx(report["sample_rate"], abs=1)
        assert board["oscillator"] == pytest.approx(report["frequency"] - report["offset"], abs=1)
        assert report["bandwidth"] in (None, board["bandwidth"])
