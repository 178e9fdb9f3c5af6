"""The checks of `uep doctor`. Each imports what it checks, since any part may be broken."""

import importlib
import os
import platform
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .._home import expand_home
from .._installation import VIRTUAL_RADIO, blocks_dir
from ..errors import InputError, RunError


@dataclass(frozen=True)
class Finding:
    """`state` is ok, absent (something optional), warning or failed."""

    name: str
    state: str
    detail: str
    cure: str = ""


def examine(driver: str | None = None) -> Iterator[Finding]:
    """Check the installation without opening or searching for a radio.

    The absence of `driver` is a failure, and that of any other is not.
    """
    yield Finding("system", "ok", f"{platform.platform()}, {os.cpu_count()} processors")
    yield Finding("Python", "ok", platform.python_version())
    yield _attempt("GNU Radio", lambda: importlib.import_module("gnuradio.gr").version())
    yield (extension := _attempt("gr-uep", _extension))
    yield _attempt("libraries", _libraries)
    if extension.state != "ok":
        return
    yield _attempt("loopback", _loopback)
    yield _attempt("Companion", _companion, optional=True)
    yield _attempt("Qt displays", _qt, optional=True)
    yield (soapy := _attempt("SoapySDR", _soapy))
    if soapy.state == "ok":
        yield _attempt("virtual radio", _virtual_radio)
        yield from _drivers(driver)


def search(driver: str | None = None) -> list[dict[str, str]]:
    """Ask one driver, or each real one, for its radios. Some drivers search the network."""
    from .._native import native
    from ..radio.drivers import installed_drivers, require_driver

    real = [name for name in installed_drivers() if name != "virtual"]
    asked = real if driver is None else [require_driver(driver)]
    return [radio for name in asked for radio in native.find_radios(name)]


def _attempt(name: str, check: Callable[[], str], *, optional: bool = False) -> Finding:
    try:
        return Finding(name, "ok", check())
    except Exception as error:  # Whatever is wrong, the other checks are still of use.
        return Finding(name, "absent" if optional else "failed", str(error))


def _extension() -> str:
    from .._native import native
    from .._version import VERSION

    return f"{VERSION} in {Path(__file__).parents[1]}; SIMD {' '.join(native.simd_targets())}"


def _libraries() -> str:
    names = ("numpy", "scipy", "matplotlib", "PIL")
    return ", ".join(f"{name} {importlib.import_module(name).__version__}" for name in names)


def _loopback() -> str:
    from gnuradio import gr

    from ..blocks.receiver import receiver
    from ..blocks.transmitter import transmitter

    with tempfile.TemporaryDirectory() as name:
        sent, content = Path(name, "sent"), bytes(range(256))
        sent.write_bytes(content)
        graph = gr.top_block()
        scheme = "psk8-block"
        graph.connect(transmitter(scheme, 2, files=[sent]), receiver(2, scheme, out_dir=name))
        graph.run()
        arrived = Path(name, "layer1", "sent")
        if not arrived.exists() or arrived.read_bytes() != content:
            raise RunError("a file did not get from the transmitter to the receiver")
    return "a file crossed the transmitter and the receiver"


def _companion() -> str:
    from gnuradio import gr

    if not shutil.which("gnuradio-companion"):
        raise RunError("gnuradio-companion is not on PATH")
    if not any(blocks_dir().glob("uep_*.block.yml")):
        raise RunError(f"the block definitions are not in {blocks_dir()}; install again")
    settings = [gr.prefs().get_string("grc", f"{s}_blocks_path", "") for s in ("local", "global")]
    searched = os.pathsep.join([os.environ.get("GRC_BLOCKS_PATH", ""), *settings])
    if blocks_dir() in (Path(expand_home(path)).resolve() for path in searched.split(os.pathsep)):
        return "finds the blocks"
    return f"start it with `uep grc`, which adds {blocks_dir()}"


def _qt() -> str:
    importlib.import_module("gnuradio.qtgui")
    return f"PyQt {importlib.import_module('PyQt5.QtCore').PYQT_VERSION_STR}"


def _soapy() -> str:
    from ..radio.drivers import installed_drivers

    return f"drivers: {', '.join(installed_drivers()) or 'none'}"


def _virtual_radio() -> str:
    from ..radio.drivers import open_radio

    open_radio(f"driver=virtual,air=doctor-{os.getpid()}", transmit=False)
    return f"driver=virtual, from {VIRTUAL_RADIO}"


def _drivers(wanted: str | None) -> Iterator[Finding]:
    from ..radio.drivers import installed_drivers, known_drivers, require_driver

    if wanted is not None:
        try:
            yield Finding("driver", "ok", f"driver={require_driver(wanted)}")
        except (InputError, RunError) as error:
            yield Finding("driver", "failed", str(error))
        return
    installed = installed_drivers()
    for name, driver in known_drivers().items():
        if name in installed:
            yield Finding(driver.radio, "ok", f"driver={name}")
        else:
            yield Finding(driver.radio, "absent", driver.how_to_get())
