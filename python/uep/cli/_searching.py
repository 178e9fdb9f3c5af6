"""How `uep rx` looks for a signal that it was not told about, or was told about wrongly."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import RunError
from ..recording import recording_source
from ..station.front_end import FrontEnd
from ..station.searching import first_with_signal
from ..units import format_hertz
from ._front_end import Notes
from ._output import print_note


def is_stored(front: FrontEnd) -> bool:
    """Whether the samples can be read again."""
    return front.path not in (None, "-") and not Path(f"{front.path}").is_fifo()


def with_symbol_rate(front: FrontEnd, notes: Notes) -> FrontEnd:
    """As given, if that or the recording has the symbol rate; else as a search finds it."""
    if front.symbol_rate or (front.path and not is_stored(front)):
        return front
    if front.path and recording_source(front.path, format=front.format, offset=0).symbol_rate:
        return front
    found = search(front, notes)
    if found is None:
        raise RunError("no signal was found; if there is a very weak one, give its --symbol-rate")
    return found


def search(front: FrontEnd, notes: Notes) -> FrontEnd | None:
    """The front end, tuned to the signal nearest to where the user said. It says what is there."""
    if front.path is None:
        print_note(f"searching the band around {format_hertz(front.frequency or 0)}")
    absence = None
    for look in first_with_signal(replace(front, duration=None) if front.path else front):
        if signal := look.nearest(front):
            for other in look.found.signals:
                kind = "found" if other is signal else "also there:"
                print_note(f"{kind} {_describe(other.report(look.centre))}")
            return look.tuned_to(signal, front)
        # Said at once, and again only when more signals appear.
        if absence is None or len(look.found.foreign) > absence:
            absence = len(look.found.foreign)
            notes.say([look.found.describe_absence()])
    return None


def what_a_scan_saw(report: dict[str, Any], centre: float | None, offset: float) -> list[str]:
    """From a scan of the receiver's input, which lies at `centre` or else at `offset`."""
    lines = []
    for signal in report["signals"]:
        _, _, *shape = signal["flags"].split()
        place = format_hertz((centre or offset) + signal["offset"], "").replace(" ", "")
        flags = " ".join(["--freq" if centre else "--offset", place, *shape])
        lines.append(
            f"these settings hear nothing, but there is {_describe(signal | {'flags': flags})}"
        )
    return lines or [report["summary"]]


def _describe(signal: dict[str, Any]) -> str:
    return (
        f"{signal['scheme'] or 'a signal'} ({signal['waveform']}) at Es/N0"
        f" {signal['esn0_db']:.1f} dB: {signal['flags']}"
    )
