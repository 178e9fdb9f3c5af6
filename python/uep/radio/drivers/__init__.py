"""SoapySDR's drivers, and opening a radio. What is particular to a driver is in its file here."""

import pkgutil
from functools import cache
from importlib import import_module

from ..._installation import register_virtual_radio
from ..._native import native
from ..._radio_options import DEEP_QUEUE_SECONDS
from ...errors import InputError, RunError, unknown
from .generic import Driver


@cache
def known_drivers() -> dict[str, type[Driver]]:
    """The drivers that have a file here, by SoapySDR's name for them."""
    names = [each.name for each in pkgutil.iter_modules(__path__) if each.name != "generic"]
    return {name: import_module(f".{name}", __name__).DRIVER for name in names}


def installed_drivers() -> list[str]:
    """The drivers that SoapySDR can load. No radio is opened or searched for."""
    register_virtual_radio()
    return [name for name in native.radio_drivers() if name != "null"]


def _driver_meant(name: str) -> str:
    """SoapySDR's name for a driver that may have been given by a nickname, such as usrp."""
    meant = (key for key, driver in known_drivers().items() if name.lower() in driver.nicknames)
    return next(meant, name.lower())


def require_driver(name: str) -> str:
    """The installed driver that `name` means; otherwise an error that says how to get it."""
    installed, known = installed_drivers(), known_drivers()
    driver = name if name in installed else _driver_meant(name)
    if driver in installed:
        return driver
    if driver == "virtual":
        raise RunError(f"the virtual radio does not load: {register_virtual_radio()}")
    if driver in known:
        raise RunError(f"SoapySDR's {driver} driver is not installed: {known[driver].how_to_get()}")
    raise unknown("or uninstalled SoapySDR driver", name, sorted({*installed, *known, "virtual"}))


def _split(device: str) -> dict[str, str]:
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
    return pairs


def parse_arguments(device: str) -> dict[str, str]:
    """SoapySDR's arguments for `driver=hackrf,serial=...`, or for just `hackrf,serial=...`."""
    pairs = _split(device)
    return pairs | {"driver": require_driver(pairs["driver"])}


def _kind_of(arguments: dict[str, str]) -> type[Driver]:
    known, name = known_drivers(), _driver_meant(arguments["driver"])
    if name != "virtual":
        return known.get(name, Driver)
    # It gets the same care as the driver that it imitates.
    profile = arguments.get("profile", "hackrf")
    return next((each for each in known.values() if profile in each.profiles), Driver)


def unopened_radio(device: str, *, transmit: bool) -> Driver:
    """For planning, which needs neither the radio nor its driver."""
    arguments = _split(device)
    if _driver_meant(arguments["driver"]) not in {*known_drivers(), "virtual"}:
        require_driver(arguments["driver"])
    return _kind_of(arguments)(arguments, transmit=transmit)


def open_radio(
    device: str, *, transmit: bool, sample_rate: float = 1e6, queue: float = DEEP_QUEUE_SECONDS
) -> Driver:
    """One direction of the radio that `device` names, ready for a queue of `queue` seconds."""
    arguments = parse_arguments(device)
    radio = _kind_of(arguments)(arguments, transmit=transmit)
    try:
        radio.open(sample_rate, queue)
    except (InputError, RunError):
        raise
    except ValueError as error:
        raise InputError(f"the radio {radio.name}: {error}") from None
    except RuntimeError as error:
        # UHD goes on to list the arguments, one to a line.
        cause = str(error).partition("\n")[0].removesuffix(" for ----->")
        raise RunError(f"cannot open the radio {radio.name}: {cause}; {radio.not_found}") from None
    if not radio.device.channels():
        raise InputError(f"the radio {radio.name} cannot {'transmit' if transmit else 'receive'}")
    return radio
