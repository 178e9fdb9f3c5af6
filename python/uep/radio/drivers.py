"""SoapySDR's drivers, the packages that hold them, and opening a radio."""

from typing import Any

from gnuradio import soapy

from .._installation import register_virtual_radio
from .._native import native
from ..errors import InputError, RunError, unknown

# Driver: the radios it serves, and the end of its package's name on Debian and Ubuntu.
KNOWN_DRIVERS = {
    "hackrf": ("HackRF", "hackrf"),
    "uhd": ("USRP", "uhd"),
    "rtlsdr": ("RTL-SDR", "rtlsdr"),
    "lime": ("LimeSDR", "lms7"),
    "bladerf": ("bladeRF", "bladerf"),
    "airspy": ("Airspy", "airspy"),
}
_NICKNAMES = {"usrp": "uhd", "rtl": "rtlsdr", "rtl-sdr": "rtlsdr", "limesdr": "lime"}


def installed_drivers() -> list[str]:
    """The drivers that SoapySDR can load. No radio is opened or searched for."""
    register_virtual_radio()
    return [name for name in native.soapy_drivers() if name != "null"]


def package_of(driver: str) -> str:
    """The Debian or Ubuntu package that holds one of `KNOWN_DRIVERS`."""
    return f"soapysdr-module-{KNOWN_DRIVERS[driver][1]}"


def require_driver(name: str) -> str:
    """The installed driver that `name` means; otherwise an error that says how to get it."""
    installed = installed_drivers()
    driver = name if name in installed else _NICKNAMES.get(name.lower(), name.lower())
    if driver in installed:
        return driver
    if driver == "virtual":
        raise RunError(f"the virtual radio does not load: {register_virtual_radio()}")
    if driver in KNOWN_DRIVERS:
        raise RunError(
            f"SoapySDR's {driver} driver is not installed;"
            f" on Debian or Ubuntu: sudo apt install {package_of(driver)}"
        )
    raise unknown("or uninstalled SoapySDR driver", name, sorted({*installed, *KNOWN_DRIVERS}))


def complete_arguments(device: str) -> str:
    """SoapySDR's arguments for `driver=hackrf,serial=...`, or for just `hackrf,serial=...`."""
    parts = [part.strip() for part in device.split(",") if part.strip()]
    if parts and "=" not in parts[0]:
        parts[0] = f"driver={parts[0]}"
    pairs = {key.strip(): value.strip() for key, _, value in (p.partition("=") for p in parts)}
    # With no driver SoapySDR would search everywhere, the network included, and take the first.
    if not pairs.get("driver"):
        raise InputError(
            f"the device {device!r} names no driver; add driver=hackrf, driver=uhd,"
            " driver=virtual or another that `uep doctor` lists"
        )
    pairs["driver"] = require_driver(pairs["driver"])
    return ",".join(f"{key}={value}" for key, value in pairs.items())


def open_radio(arguments: str, *, transmit: bool) -> Any:
    """A gr-soapy sink or source with one channel of complex floats."""
    try:
        block = (soapy.sink if transmit else soapy.source)(arguments, "fc32", 1, "", "", [""], [""])
    except ValueError as error:
        if "Unsupported number of channels" in str(error):
            verb = "transmit" if transmit else "receive"
            raise InputError(f"the radio {arguments} cannot {verb}") from None
        raise InputError(f"the radio {arguments}: {error}") from None
    except RuntimeError as error:
        raise RunError(
            f"cannot open the radio {arguments}: {error}; is it plugged in, and free?"
        ) from None
    # It would warn of a lost radio on every call, without end; the watchdog says it once.
    block.set_log_level("error")
    return block


def is_hackrf(block: Any) -> bool:
    """Told by its gain stages, since gr-soapy does not pass the driver's name to Python."""
    return set(block.list_gains(0)) in ({"VGA", "AMP"}, {"LNA", "VGA", "AMP"})
