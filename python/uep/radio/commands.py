"""The messages that gr-uhd's and gr-soapy's blocks take, as calls on a radio's control."""

from collections.abc import Iterator
from numbers import Real
from typing import Any

import pmt

from ..errors import InputError, RunError
from .control import Control

_ALL_CHANNELS = -1


def obey(control: Control, message: Any) -> None:
    """Carries out what it can, and warns of the rest.

    A message is a dictionary, a pair of a key and a value, or gr-uhd's older tuple.
    """
    for sentence in _attempt(control, message):
        control.warn(sentence)


def _attempt(control: Control, message: Any) -> Iterator[str]:
    command = _as_dictionary(message)
    if command is None:
        yield "a command must be a dictionary or a pair, such as ('freq' . 915e6); it was ignored"
        return
    # The block has one stream, which gr-uhd would call channel 0.
    channel = command.pop("chan", 0)
    if not isinstance(channel, Real) or channel not in (0, _ALL_CHANNELS):
        yield f"a command for channel {channel!r:.20} was ignored: this block has only channel 0"
        return
    other_direction = "RX" if control.transmit else "TX"
    if str(command.pop("direction", "")) == other_direction:
        yield "a command for the other direction was ignored"
        return
    if command.pop("time", None) is not None:
        yield "timed commands are not supported: they take effect at once"
    if isinstance(command.get("tune"), tuple) and len(command["tune"]) == 2:
        command["freq"], command["lo_offset"] = command.pop("tune")
    if "lo_offset" in command:
        command["freq"] = command.get("freq", control.tuning.frequency), command.pop("lo_offset")
    for key, value in command.items():
        try:
            _carry_out(control, key, value)
        except (InputError, RunError) as error:
            yield f"the command {key!r} was ignored: {error}"


def _as_dictionary(message: Any) -> dict[str, Any] | None:
    # A pair passes for a dictionary in some releases, so it is told by its key.
    if pmt.is_pair(message) and pmt.is_symbol(pmt.car(message)):
        message = pmt.dict_add(pmt.make_dict(), pmt.car(message), pmt.cdr(message))
    try:
        command = pmt.to_python(message)
    except (ValueError, TypeError, RuntimeError):
        return None
    if isinstance(command, tuple) and len(command) in (2, 3) and isinstance(command[0], str):
        return {command[0]: command[1], "chan": command[2] if len(command) == 3 else 0}
    return command if isinstance(command, dict) else None


def _carry_out(control: Control, key: str, value: Any) -> None:
    if key == "freq" and isinstance(value, tuple) and len(value) == 2:
        # gr-uhd counts from the signal to the oscillator.
        control.set_frequency(_number(value[0]), offset=-_number(value[1]))
    elif key == "freq":
        control.set_frequency(_number(value))
    elif key == "gain" and isinstance(value, dict) and value.get("name"):
        control.set_gain({**control.gains(), str(value["name"]): _number(value.get("gain"))})
    elif key == "gain":
        control.set_gain(_number(value.get("gain") if isinstance(value, dict) else value))
    elif key == "gain_mode":
        control.set_gain("auto" if _switch(value) else control.gains())
    elif key == "antenna":
        control.set_antenna(str(value))
    elif key == "tag":
        control.stream.set_tuning(control.tuning.frequency, control.tuning.shift)
    else:
        raise InputError("this block takes freq, lo_offset, tune, gain, gain_mode, antenna and tag")


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{value!r:.40} is neither true nor false")
    return value


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{value!r:.40} is not a number")
    return float(value)
