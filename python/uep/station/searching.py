"""Searching a recording or a radio's band, for `uep scan` and `uep rx`."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from gnuradio import blocks, gr

from .._installation import child_environment
from ..blocks.status import Status
from ..errors import InputError
from ..radio import radio_source
from ..recording import recording_source
from ..recording.reading import Captures
from ..search.excerpt import Excerpt, length_for
from ..search.found_signal import FoundSignal, from_report, tuning_of
from ..search.sought import Sought
from ..search.survey import GoOn, Survey, samples_for, survey
from .front_end import FrontEnd, known
from .running import run

# A HackRF's advised rate, an Airspy's, and an RTL-SDR's greatest without loss.
_USUAL_RATES = (8e6, 10e6, 2.4e6, 3e6)
_SETTLING_SECONDS = 0.3
# For each frequency that a recording was tuned to, and for all of them.
_MOST_EXCERPTS, _MOST_SURVEYS = 30, 300


def tuned_to(signal: FoundSignal, found: Survey, front: FrontEnd) -> FrontEnd:
    front = replace(front, symbol_rate=signal.symbol_rate, rolloff=signal.rolloff)
    if not found.centre:
        return replace(front, offset=tuning_of(signal))
    rate = front.sample_rate or found.spectrum.sample_rate
    return replace(front, frequency=found.centre + tuning_of(signal), offset=None, sample_rate=rate)


def surveys(
    front: FrontEnd, sought: Sought | None = None, go_on: GoOn = lambda: True
) -> Iterator[Survey]:
    """Of one excerpt after another, until each band has shown a signal of ours.

    In a recording, that must be one that fits what is `sought`. `go_on` is as in `survey`.
    """
    if front.path is None:
        return _of_a_radio(front, go_on)
    return islice(_of_a_recording(front.path, front, sought or Sought(), go_on), _MOST_SURVEYS)


def _of_a_radio(front: FrontEnd, go_on: GoOn) -> Iterator[Survey]:
    source = _open_band(front)
    rate = source.sample_rate
    skipped = (2 if str(front.gain).lower() == "auto" else _SETTLING_SECONDS) * rate
    length, left = length_for(rate), (front.duration or math.inf) * rate
    while left > 0:
        excerpt, graph = Excerpt(rate), gr.top_block()
        skip = blocks.skiphead(gr.sizeof_gr_complex, int(skipped))
        graph.connect(source, skip, blocks.head(gr.sizeof_gr_complex, length), excerpt.writer())
        if run(graph):
            raise KeyboardInterrupt
        graph.disconnect_all()
        source.check()
        found = survey(excerpt, front.frequency, go_on)
        if length > length_for(rate):
            found = replace(found, longer=None)
        yield found
        if found.signals and not found.longer:
            return
        length, left = found.longer or length_for(rate), left - length


def _of_a_recording(path: str, front: FrontEnd, sought: Sought, go_on: GoOn) -> Iterator[Survey]:
    source = recording_source(path, format=front.format, sample_rate=front.sample_rate, offset=0)
    rate, captures = known(source.sample_rate, "--sample-rate"), Captures(source)
    holding = {
        centre
        for centre in captures.frequencies
        if centre and front.frequency and abs(front.frequency - centre) < rate / 2
    }
    most = front.duration * rate if front.duration else _MOST_EXCERPTS * length_for(rate)
    left = dict.fromkeys(holding or captures.frequencies, most)

    def read_into(excerpt: Excerpt, length: int) -> bool:
        """Whether the capture had any more."""
        before = len(excerpt)
        while len(excerpt) < length and len(piece := captures.read(length - len(excerpt))):
            excerpt.append(piece)
        return len(excerpt) > before

    found = None
    for centre in captures:
        while left.get(centre, 0) > 0 and read_into(excerpt := Excerpt(rate), length_for(rate)):
            yield (found := survey(excerpt, centre, go_on))
            if found.longer and len(excerpt) < left[centre] and read_into(excerpt, found.longer):
                yield (found := survey(excerpt, centre, go_on))
            left[centre] -= left[centre] if any(map(sought.fits, found.signals)) else len(excerpt)
        if not any(each > 0 for each in left.values()):
            return
    if found is None:
        yield survey(Excerpt(rate), source.frequency)


def _open_band(front: FrontEnd) -> Any:
    """The oscillator lies on the frequency given, so that the whole band is flat around it."""
    *others, last = [front.sample_rate] if front.sample_rate else _USUAL_RATES

    def open_at(rate: float) -> Any:
        band = replace(front, sample_rate=rate, symbol_rate=rate / 4, offset=0, rolloff=None)
        return band.open_radio(radio_source)

    for rate in others:
        try:
            return open_at(rate)
        except InputError as error:
            if "no sample rate" not in str(error):
                raise
    return open_at(last)


class Lookout:
    """Searches beside a live receiver that hears nothing, in a process of the lowest priority."""

    _FIRST_WAIT, _LATER_WAIT = 3.0, 30.0

    def __init__(self, sample_rate: float, centre: float | None, shift: float) -> None:
        """The receiver's input lies at `centre`, or else was shifted by `shift`."""
        self._centre, self._shift = centre, shift
        self._excerpt = Excerpt(sample_rate)
        self._length, self._frames = length_for(sample_rate), 0
        self._gate = blocks.copy(gr.sizeof_gr_complex)
        self._gate.set_enabled(False)
        self.blocks = [self._gate, self._excerpt.writer()]
        self._due = time.monotonic() + self._FIRST_WAIT
        self._scan: subprocess.Popen[bytes] | None = None

    def poll(self, status: Status) -> list[str]:
        """Call it now and then. Says what is there, when a search has ended."""
        rate, frames_before = self._excerpt.sample_rate, self._frames
        self._frames = status.sync["frames"]
        if status.sync["locked"] or self._frames != frames_before:
            self.close()
            self._due = time.monotonic() + self._FIRST_WAIT
        elif self._scan is not None and self._scan.poll() is not None:
            report = self._scan.communicate()[0]
            self.close()
            return self._describe(json.loads(report)) if report else []
        elif self._scan is None and len(self._excerpt) >= self._length:
            self._gate.set_enabled(False)
            self._scan = self._start_scan(rate)
        elif self._scan is None and time.monotonic() > self._due:
            self._gate.set_enabled(True)
        return []

    def _describe(self, report: dict[str, Any]) -> list[str]:
        # A narrow signal that could not be made out gets a longer look next time.
        widths = [each["width"] for each in report["others"]]
        self._length = max(self._length, samples_for(widths, self._excerpt.sample_rate))
        signals = [from_report(each, self._centre, self._shift) for each in report["signals"]]
        lines = [f"these settings hear nothing, but there is {each}" for each in signals]
        return lines or [report["summary"]]

    def _start_scan(self, rate: float) -> "subprocess.Popen[bytes]":
        kept = self._excerpt.descriptor
        options = ["--from", f"/dev/fd/{kept}", "--format", "cf32", "--sample-rate", repr(rate)]
        program = "import os; os.nice(19); from gnuradio.uep.cli import main; main()"
        return subprocess.Popen(
            [sys.executable, "-c", program, "scan", *options, "--json"],
            env=child_environment(),
            pass_fds=[kept],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    def close(self) -> None:
        """End any search, and wait a while before the next."""
        self._gate.set_enabled(False)
        if self._scan is not None:
            with self._scan:
                self._scan.kill()
        self._scan, self._due = None, time.monotonic() + self._LATER_WAIT
        self._excerpt.clear()
