"""Searching a recording or a radio's band, for `uep scan` and `uep rx`."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from ..errors import InputError
from ..radio import radio_source
from ..recording import recording_source
from ..search.excerpt import Excerpt, length_for
from ..search.survey import Signal, Survey, survey
from .front_end import FrontEnd, known
from .running import run

# A HackRF's advised rate, an Airspy's, and an RTL-SDR's greatest without loss.
_USUAL_RATES = (8e6, 10e6, 2.4e6, 3e6)
_SETTLING_SECONDS = 0.3
_MOST_EXCERPTS = 30


@dataclass(frozen=True)
class Look:
    """A survey of one excerpt. `centre` is the frequency of its middle, if that is known."""

    found: Survey
    sample_rate: float
    centre: float | None

    def tuned_to(self, signal: Signal, front: FrontEnd) -> FrontEnd:
        front = replace(front, symbol_rate=signal.symbol_rate, rolloff=signal.rolloff)
        if not self.centre:
            return replace(front, offset=signal.tuning)
        rate = front.sample_rate or self.sample_rate
        return replace(front, frequency=self.centre + signal.tuning, offset=None, sample_rate=rate)

    def nearest(self, front: FrontEnd) -> Signal | None:
        """To where the user said that the signal is; the strongest if they did not."""
        wanted = front.offset
        if self.centre and front.frequency:
            wanted = front.frequency - self.centre
        signals = self.found.signals
        if wanted is not None:
            signals = sorted(signals, key=lambda each: abs(each.offset - wanted))
        return signals[0] if signals else None


def looks(front: FrontEnd) -> Iterator[Look]:
    """Surveys of one excerpt after another: a radio's without end, or a recording's first."""
    if front.path is None:
        source = _open_band(front)
        rate, centre = source.sample_rate, front.frequency
        skipped = (2 if (front.gain or "").lower() == "auto" else _SETTLING_SECONDS) * rate
    else:
        source = recording_source(
            front.path, format=front.format, sample_rate=front.sample_rate, offset=0
        )
        rate, centre, skipped = known(source.sample_rate, "--sample-rate"), source.frequency, 0
    most = math.inf if front.path is None else _MOST_EXCERPTS
    if front.duration is not None:
        most = min(most, math.ceil(front.duration * rate / length_for(rate)))
    while most > 0:
        most -= 1
        excerpt, graph = Excerpt(rate), gr.top_block()
        skip = blocks.skiphead(gr.sizeof_gr_complex, int(skipped))
        graph.connect(
            source, skip, blocks.head(gr.sizeof_gr_complex, length_for(rate)), excerpt.writer
        )
        if run(graph):
            raise KeyboardInterrupt
        graph.disconnect_all()
        source.check()
        yield Look(survey(excerpt), rate, centre)
        if len(excerpt) < length_for(rate):
            return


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


def first_with_signal(front: FrontEnd) -> Iterator[Look]:
    """The looks up to the first that finds one of our signals."""
    for look in looks(front):
        yield look
        if look.found.signals:
            return


class Lookout:
    """Searches beside a live receiver that hears nothing, in a process of the lowest priority."""

    _FIRST_WAIT, _LATER_WAIT = 3.0, 30.0

    def __init__(self, sample_rate: float) -> None:
        self._excerpt = Excerpt(sample_rate)
        self._gate = blocks.copy(gr.sizeof_gr_complex)
        self._gate.set_enabled(False)
        self.blocks = [self._gate, self._excerpt.writer]
        self._due = time.monotonic() + self._FIRST_WAIT
        self._scan: subprocess.Popen[bytes] | None = None

    def poll(self, *, hears_frames: bool) -> dict[str, Any] | None:
        """Call it now and then. Gives the report of `uep scan` when there is a new one."""
        rate = self._excerpt.sample_rate
        if hears_frames:
            self.close()
        elif self._scan is not None and self._scan.poll() is not None:
            report = self._scan.communicate()[0]
            self.close()
            return json.loads(report or "null")
        elif self._scan is None and len(self._excerpt) >= length_for(rate):
            self._gate.set_enabled(False)
            self._scan = self._start_scan(rate)
        elif self._scan is None and time.monotonic() > self._due:
            self._gate.set_enabled(True)
        return None

    def _start_scan(self, rate: float) -> "subprocess.Popen[bytes]":
        kept = self._excerpt.descriptor
        options = ["--from", f"/dev/fd/{kept}", "--format", "cf32", "--sample-rate", repr(rate)]
        program = "import os; os.nice(19); from gnuradio.uep.cli import main; main()"
        packages = [str(Path(__file__).parents[3]), *filter(None, [os.environ.get("PYTHONPATH")])]
        return subprocess.Popen(
            [sys.executable, "-c", program, "scan", *options, "--json"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(packages)},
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
