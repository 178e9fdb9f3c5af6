"""Passing each device argument on to a radio that is open, and reading it back.

A SoapySDR driver reads only a few arguments when it opens a radio, and drops the others without a
word. References, bias tees and the like each need a call of their own.
"""

import time
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, RunError
from ..units import format_hertz
from .drivers.generic import Driver

_OF_EVERY_DRIVER = frozenset({"driver", "serial", "label"})
_FRONTEND_KEYS = ("subdev", "rx_subdev", "tx_subdev")
_SWITCH_WORDS = {
    **dict.fromkeys(("true", "1", "on", "yes", ""), "true"),
    **dict.fromkeys(("false", "0", "off", "no"), "false"),
}
_LOCK_SECONDS = 5


@dataclass
class Applied:
    """What has become of the arguments."""

    read_back: dict[str, str] = field(default_factory=dict)
    for_stream: dict[str, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    """A sentence for each that has had no effect."""


class _NoEffect(Exception):
    """Holds the reason why an argument has none."""


def apply_arguments(radio: Driver) -> Applied:
    """A value that the radio refuses is an InputError, and a reference with no lock a RunError."""
    applied = Applied()
    # The front ends decide what the channels are, and the channel which settings there are.
    order = {**dict.fromkeys(_FRONTEND_KEYS, 0), "channel": 1}
    for key, value in sorted(radio.arguments.items(), key=lambda item: order.get(item[0], 2)):
        try:
            _apply(radio, key, value, applied)
        except _NoEffect as reason:
            applied.ignored.append(f"the device argument {key!r} has no effect: {reason}")
    if applied.read_back.get("clock_source", "internal") != "internal":
        _wait_for_lock(radio)
    return applied


def is_reference_locked(radio: Driver) -> bool | None:
    """None if the radio cannot tell."""
    if "ref_locked" not in radio.device.sensors():
        return None
    return radio.device.sensor("ref_locked").lower() == "true"


def _wait_for_lock(radio: Driver) -> None:
    deadline = time.monotonic() + _LOCK_SECONDS
    while (locked := is_reference_locked(radio)) is False and time.monotonic() < deadline:
        time.sleep(0.05)
    source = radio.device.clock_source()
    if locked is None:
        radio.notes.append(
            f"this radio cannot tell whether it has locked to the {source} reference"
        )
    elif not locked:
        raise RunError(
            f"the radio {radio.name} has not locked to the {source} reference in {_LOCK_SECONDS} s;"
            " check that 10 MHz reaches its reference input, or leave out clock_source"
        )


def _apply(radio: Driver, key: str, value: str, applied: Applied) -> None:
    device = radio.device
    settings = {each.key: each for each in (*device.channel_settings(), *device.settings())}
    if key in _FRONTEND_KEYS:
        applied.read_back[key] = _set_frontend(radio, key, value)
    elif key == "channel":
        applied.read_back[key] = _set_channel(radio, value)
    elif key in ("clock_source", "time_source"):
        applied.read_back[key] = _set_source(device, key, value)
    elif key == "master_clock_rate":
        applied.read_back[key] = _check_master_clock(device, value)
    elif key in settings:
        applied.read_back[key] = _write_setting(radio, settings[key], value)
    elif key in radio.read_at_opening:
        if device.opened_with().get(key) != value and key.endswith(("_frames", "_size")):
            raise _NoEffect("another block had already opened the radio")
    elif key in {each.key for each in device.stream_arguments()}:
        applied.for_stream[key] = value
    # The virtual radio refuses whatever it does not know, but for those that need a call.
    elif key not in _OF_EVERY_DRIVER and (
        radio.arguments["driver"] != "virtual" or key == "bias_tx"
    ):
        offered = f"; its settings are {', '.join(settings)}" if settings else ""
        if radio.radio:
            raise _NoEffect(f"this radio has no such setting{offered}")
        applied.ignored.append(
            f"the device argument {key!r} went to the driver, which does not say whether it has"
            f" used it{offered}"
        )


def _set_frontend(radio: Driver, key: str, value: str) -> str:
    if key.startswith("rx" if radio.transmit else "tx"):
        raise _NoEffect(f"this is a {'transmitter' if radio.transmit else 'receiver'}")
    if not radio.device.frontend():
        raise _NoEffect("this radio has one front end")
    try:
        radio.device.set_frontend(value)
    except RuntimeError as error:
        raise InputError(f"this radio has no front end {value!r}: {error}") from None
    return radio.device.frontend()


def _set_channel(radio: Driver, value: str) -> str:
    channels = [str(number) for number in range(radio.device.channels())]
    if value not in channels:
        raise InputError(f"this radio has no channel {value!r}; it has {', '.join(channels)}")
    radio.device.channel = int(value)
    return value


def _set_source(device: Any, key: str, value: str) -> str:
    choices = getattr(device, f"{key}s")()
    if not choices:
        raise _NoEffect("this radio's driver offers no choice of it")
    wanted = _choice(key, value, choices)
    getattr(device, f"set_{key}")(wanted)
    return _confirmed(key, wanted, getattr(device, key)())


def _check_master_clock(device: Any, value: str) -> str:
    """The drivers that can change it have done so in opening the radio."""
    granted = device.master_clock_rate()
    if not _is_same(value, repr(granted)):
        raise _NoEffect(f"the clock runs at {format_hertz(granted)}" if granted else "it is fixed")
    return f"{granted:.12g}"


def _write_setting(radio: Driver, info: Any, value: str) -> str:
    device, key = radio.device, info.key
    # Drivers take any word but "true" for false, so bias_tx=1 would switch the bias tee off.
    if info.is_switch:
        value = _SWITCH_WORDS.get(value.lower()) or _choice(key, value, ["true", "false"])
    elif info.options:
        value = _choice(key, value, info.options)
    if reason := radio.refusal(key, value):
        raise _NoEffect(reason)
    of_channel = key not in {each.key for each in device.settings()}
    device.write_setting(key, value, of_channel)
    if granted := device.channel_setting(key) if of_channel else device.setting(key):
        return _confirmed(key, value, granted)
    radio.notes.append(f"{key}={value} went to the radio, whose driver cannot read it back")
    return value


def _choice(key: str, value: str, choices: list[str]) -> str:
    for each in choices:
        if each.lower() == value.lower():
            return each
    raise InputError(f"this radio has no {key} {value!r}; it has {', '.join(choices)}")


def _confirmed(key: str, asked: str, granted: str) -> str:
    if not _is_same(asked, granted):
        raise RunError(f"the radio set {key}={granted} when asked for {asked}")
    return asked


def _is_same(asked: str, granted: str) -> bool:
    try:
        return abs(float(asked) - float(granted)) <= 1e-6 * max(1, abs(float(asked)))
    except ValueError:
        return asked.lower() == granted.lower()
