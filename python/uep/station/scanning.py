"""What `uep scan` does."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._home import expand_home
from .._wording import setting
from ..errors import InputError
from ..search.controller import SearchController
from ..search.found_signal import FoundSignal
from ..search.survey import Survey
from .front_end import FrontEnd
from .searching import RecordedBand, open_band


class Scan:
    """The result of `scan`: the signals in a band, and a plot of its spectrum."""

    def __init__(
        self, bands: Sequence[Survey], frequency: float | None, searched: float | None = None
    ) -> None:
        self._bands = bands
        self.frequency = bands[0].centre or frequency
        """The band's centre frequency, or None. A recording that was retuned gives its first."""
        self.sample_rate = bands[0].spectrum.sample_rate
        self.signals: list[FoundSignal] = sorted(
            (signal for band in bands for signal in band.signals),
            key=lambda each: each.frequency or each.offset,
        )
        """The gr-uep signals, from the lowest frequency up."""
        self.others: list[dict[str, Any]] = [
            {
                "frequency": band.centre + each.centre if band.centre else None,
                "offset": each.centre,
                "width": each.width,
            }
            for band in bands
            for each in band.others
        ]
        """The frequency, offset and width in hertz of each signal that is foreign or too weak."""
        busiest = max(bands, key=lambda band: len(band.others))
        self.summary = None if self.signals else busiest.describe_absence()
        """A sentence on what the band holds instead, or None if there are `signals`."""
        if self.summary and searched:
            self.summary += (
                f"; only the first {searched:.4g} s were searched,"
                f" so give a longer {setting('duration')}"
            )

    def report(self) -> dict[str, Any]:
        """What `uep scan --json` prints."""
        return {
            "frequency": self.frequency,
            "sample_rate": self.sample_rate,
            "signals": [signal.report() for signal in self.signals],
            "others": self.others,
            "summary": self.summary,
        }

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the spectrum into a file, with each signal marked."""
        from ..search.plot import draw_surveys

        draw_surveys(self._bands, self.frequency, Path(expand_home(path)))


def scan(
    path: str | os.PathLike[str] | None = None,
    *,
    device: str | None = None,
    frequency: float | None = None,
    sample_rate: float | None = None,
    format: str | None = None,
    gain: str | None = None,
    antenna: str | None = None,
    ppm: float | None = None,
    duration: float | None = None,
) -> Scan:
    """List the signals in the recording `path`, or in the band of a radio around `frequency`.

    It examines 2 s of samples at a time, or more if a signal is narrow, until it finds a gr-uep
    signal or has examined `duration` seconds. Without `duration`, it examines one such excerpt from
    a radio, and up to 30 for each frequency that a recording was tuned to. The other arguments are
    those of `recording_source` and `radio_source`.
    """
    if (path is None) == (device is None):
        raise InputError("give either a recording's path or a radio's device")
    if device is not None and frequency is None:
        raise InputError("a radio needs a frequency")
    front = FrontEnd(
        device=device,
        path=None if path is None else expand_home(path),
        format=format,
        frequency=frequency,
        sample_rate=sample_rate,
        gain=gain,
        antenna=antenna,
        ppm=ppm,
        duration=duration,
    )
    bands: dict[float | None, Survey] = {}
    once = device is not None and duration is None
    band = open_band(front)
    for found in SearchController().surveys(band, once=once):
        # A short last excerpt must not hide what an earlier one has shown.
        bands[found.centre] = max(found, bands.get(found.centre, found), key=_contents)
    searched = None
    if isinstance(band, RecordedBand) and front.is_stored and band.has_more():
        searched = band.samples_read / band.sample_rate
    return Scan(list(bands.values()), frequency, searched)


def _contents(found: Survey) -> tuple[int, int]:
    return len(found.signals), len(found.others)
