"""SoapySDR's drivers, and opening a radio. What is particular to a driver is in its file here."""

import pkgutil
from functools import cache
from importlib import import_module

from ..._installation import register_virtual_radio
from ..._native import native
from ...errors import InputError, RunError, unknown
from .generic import Driver, join_arguments


@cache
def known_drivers() -> dict[str, type[Driver]]:
    """The drivers that have a file here, by SoapySDR's name for them."""
    names = [each.name for each in pkgutil.iter_modules(__path__) if each.name != "generic"]
    return {name: import_module(f".{name}", __name__).DRIVER for name in names}


def installed_drivers() -> list[str]:
    """The drivers that SoapySDR can load. No radio is opened or searched for."""
    register_virtual_radio()
    return [name for name in native.radio_drivers() if name != "null"]


def require_driver(name: str) -> str:
    """The installed driver that `name` means; otherwise an error that says how to get it."""
    installed, known = installed_drivers(), known_drivers()
    meant = (key for key, driver in known.items() if name.lower() in driver.nicknames)
    driver = name if name in installed else next(meant, name.lower())
    if driver in installed:
        return driver
    if driver == "virtual":
        raise RunError(f"the virtual radio does not load: {register_virtual_radio()}")
    if driver in known:
        raise RunError(f"SoapySDR's {driver} driver is not installed: {known[driver].how_to_get()}")
    raise unknown("or uninstalled SoapySDR driver", name, sorted({*installed, *known, "virtual"}))


def parse_arguments(device: str) -> dict[str, str]:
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
    return pairs | {"driver": require_driver(pairs["driver"])}


def open_radio(device: str, *, transmit: bool) -> Driver:
    """One direction of the radio that `device` names."""
    arguments = parse_arguments(device)
    name, known = join_arguments(arguments), known_drivers()
    kind = known.get(arguments["driver"], Driver)
    if arguments["driver"] == "virtual":
        # It gets the same care as the driver that it imitates.
        profile = arguments.get("profile", "hackrf")
        kind = next((each for each in known.values() if profile in each.profiles), Driver)
    try:
        radio = kind(arguments, transmit=transmit)
    except ValueError as error:
        raise InputError(f"the radio {name}: {error}") from None
    except RuntimeError as error:
        raise RunError(
            f"cannot open the radio {name}: {error}; is it plugged in, and free?"
        ) from None
    if not radio.device.channels():
        raise InputError(f"the radio {name} cannot {'transmit' if transmit else 'receive'}")
    return radio
