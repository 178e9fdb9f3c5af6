"""Finds the installed files outside the Python package: the virtual radio, blocks and examples."""

import ctypes
import os
from pathlib import Path

from ._layout import DATA_DIR, MODULE_DIR

_PACKAGE = Path(__file__).resolve().parent
VIRTUAL_RADIO = (_PACKAGE / MODULE_DIR / "libuepVirtualRadio.so").resolve()


def register_virtual_radio() -> str | None:
    """Make `driver=virtual` known to SoapySDR in this process. Return an error message or None."""
    # Loading the library registers the driver. Loading it with SoapySDR's own loadModule() would
    # stop SoapySDR from loading the other drivers automatically.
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
    """Return the environment for a child Python process that must import this package.

    Each keyword names a search-path variable, and its folder is put at the front of that variable.
    """
    environment = dict(os.environ)
    # In a CMake installation the `uep` script extends sys.path itself, and child processes do not
    # inherit that.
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
