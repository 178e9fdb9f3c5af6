"""Where this installation keeps what lies outside the Python package."""

import ctypes
import os
from pathlib import Path

from ._layout import DATA_DIR, MODULE_DIR

_PACKAGE = Path(__file__).resolve().parent
VIRTUAL_RADIO = (_PACKAGE / MODULE_DIR / "libuepVirtualRadio.so").resolve()


def register_virtual_radio() -> str | None:
    """Make `driver=virtual` known to SoapySDR in this process. Returns what went wrong, if any."""
    # SoapySDR's own loadModule would switch off its search for the other drivers.
    try:
        ctypes.CDLL(str(VIRTUAL_RADIO))
    except OSError as error:
        return str(error)
    return None


def _data_dir() -> Path:
    if DATA_DIR:
        return (_PACKAGE / DATA_DIR).resolve()
    # pip puts a wheel's data under the prefix that holds the package, at a depth that varies.
    folders = [parent / "share" for parent in _PACKAGE.parents]
    return next((f for f in folders if (f / "gnuradio/examples/uep").is_dir()), folders[-1])


def child_environment(**folders: Path) -> dict[str, str]:
    """For a Python that must find this package. Each folder goes first in its search path."""
    environment = dict(os.environ)
    # The `uep` of a CMake prefix puts its packages on the path itself, which children lack.
    for variable, folder in {"PYTHONPATH": Path(__file__).parents[2], **folders}.items():
        rest = filter(None, [environment.get(variable)])
        environment[variable] = os.pathsep.join([str(folder), *rest])
    return environment


def blocks_dir() -> Path:
    """The folder of the GRC block definitions."""
    return _data_dir() / "gnuradio/grc/blocks"


def examples_dir() -> Path:
    """The folder of the example flowgraphs and scripts."""
    return _data_dir() / "gnuradio/examples/uep"
