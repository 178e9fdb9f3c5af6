"""The whole error rate curve of a pair of radios, from one strong recording of the test signal.

The recording is received once as it is, which gives its level and the noise that it already holds.
Then it is received again at each Es/N0, with as much white noise added as is missing.
"""

from __future__ import annotations

import logging
import math
import os
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike

from .._checks import whole_number
from .._pulse import ROLLOFF
from .._wording import setting
from ..analysis.snr import esn0_values, rate_db, target_rate
from ..blocks.bands import samples_per_symbol
from ..blocks.coding import awgn
from ..blocks.receiver import receiver
from ..errors import InputError
from ..logs.reading import Log, read_log
from ..logs.records import Record
from ..recording import recording_source
from ..schemes import Scheme, SchemeLike, load_scheme
from ..schemes.scheme_file import read_scheme
from ..simulation.experiment import Experiment, snr_key
from ..simulation.measurement import MOST_ERRORS
from ..simulation.pooling import has_counts, layer_counts
from ..simulation.result_file import ResultFile
from ..simulation.results import Capture, MeasuredCounts, Point, Simulation
from .front_end import FrontEnd, known
from .overwriting import refuse_overwriting
from .running import run

_LOGGER = logging.getLogger(__name__)

_RECORD_SECONDS = 0.1
# As in a simulated link, the receiver may take this many frames to lock without being charged.
_SETTLING_FRAMES = 4
_FEWEST_FRAMES = 16
_MOST_LEVEL_SPREAD_DB = 1.0
# The recording's own noise is the same in every pass. Passes are as good as independent only this
# far below its Es/N0, where nine tenths of the noise is new.
_REPEATABLE_DB = 10


class _Player:
    """Receives the recording, as often as asked."""

    def __init__(self, front: FrontEnd, scheme: Scheme | None) -> None:
        self.path, self.scheme, self._front = str(front.path), scheme, front
        if not front.is_stored:
            raise InputError("a capture is read many times, so it must be a file and not a pipe")
        source = self._open()
        self.files, self.notes = source.files, source.notes()
        self._symbol_rate = known(front.symbol_rate or source.symbol_rate, setting("symbol_rate"))
        self._rolloff = front.rolloff or source.rolloff or ROLLOFF
        sample_rate = known(source.sample_rate, setting("sample_rate"))
        self.samples_per_symbol = samples_per_symbol(sample_rate, self._symbol_rate)

    def _open(self) -> recording_source:
        front = self._front
        return recording_source(
            self.path, format=front.format, sample_rate=front.sample_rate, offset=front.offset
        )

    def receive(self, variance: float = 0, seed: int = 0) -> Log:
        """The log of one pass, with noise of this variance added to the samples."""
        with tempfile.TemporaryDirectory(prefix="uep-") as folder:
            log, source, graph = Path(folder, "pass.jsonl"), self._open(), gr.top_block()
            sink = receiver(
                self.samples_per_symbol,
                self.scheme,
                rolloff=self._rolloff,
                symbol_rate=self._symbol_rate,
                log=log,
                log_interval=_RECORD_SECONDS,
            )
            noise = [awgn(-10 * math.log10(variance), seed=seed)] if variance else []
            graph.connect(source, *noise, sink)
            if run(graph):
                raise KeyboardInterrupt
            source.check()
            sink.check()
            return read_log(log)


class _CaptureExperiment(Experiment):
    """A period is here one pass through the recording."""

    def __init__(self, player: _Player, seed: int) -> None:
        log = player.receive()
        records = _test_records(player, log)
        text = log.scheme_toml(records[0].identity)
        name = str(records[0].scheme)
        # From now on the receiver knows the scheme at once, even if it was heard announced.
        player.scheme = player.scheme or (
            read_scheme(text, name, Path()) if text else load_scheme(name)
        )
        if player.scheme.kernel.identity != int(str(records[0].identity), 16):
            raise InputError(f"{player.path} holds {name}, and not {player.scheme.name}")
        super().__init__(player.scheme, seed=seed)
        self._player = player
        self.capture = _described(player.path, records)
        self.period_symbols = self.capture.frames * self.scheme.kernel.frame_symbols

    def heading(self) -> Simulation:
        return replace(super().heading(), capture=self.capture)

    def no_counts(self, layer: int) -> MeasuredCounts:
        return MeasuredCounts(layer=layer)

    def count_pass(self, esn0_db: float, number: int) -> dict[int, MeasuredCounts]:
        """Each layer's counts in the pass with this `number`."""
        capture, player = self.capture, self._player
        missing = max(10 ** (-esn0_db / 10) - 10 ** (-capture.esn0_db / 10), 0)
        # The noise fills the whole sample rate, of which the matched filter takes one symbol rate.
        variance = missing * 10 ** (capture.level_db / 10) * player.samples_per_symbol
        log = player.receive(variance, self.seed_for(snr_key(esn0_db), number))
        intervals = log.of_kind("interval")
        totals = {layer: self.no_counts(layer) for layer in self.checked_layers(None)}
        for record in filter(has_counts, intervals):
            for layer in record.layers:
                totals[layer.layer] += layer_counts(record, layer)
        # Frames before the first lock, and after the last, leave no gap in the frames' counter.
        gaps = sum(record.frames_missed or 0 for record in intervals)
        missed = max(gaps, capture.frames - _SETTLING_FRAMES - totals[1].frames)
        return {
            layer: replace(counts, frames_missed=missed, symbols=self.period_symbols)
            for layer, counts in totals.items()
        }


def _test_records(player: _Player, log: Log) -> list[Record]:
    """The records from the first to the last that counted errors; or InputError, with the cause."""
    intervals, path = log.of_kind("interval"), player.path
    counted = [index for index, record in enumerate(intervals) if has_counts(record)]
    if counted:
        return intervals[counted[0] : counted[-1] + 1]
    if any(record.frames for record in intervals):
        raise InputError(
            f"{path} does not hold the test signal; record one that is sent with {setting('test')}"
        )
    if any(record.frames_unknown for record in intervals):
        which = f"is not {player.scheme.name}" if player.scheme else "is not a preset"
        raise InputError(f"the scheme in {path} {which}; give the transmitter's scheme")
    raise InputError(f"no frame was heard in {path}; check the rates and {setting('offset')}")


def _described(path: str, records: list[Record]) -> Capture:
    """Raises InputError unless the signal is long enough, and steady enough to have one Es/N0."""
    heard = [each for each in records if has_counts(each) and each.level_db is not None]
    frames = sum((each.frames or 0) + (each.frames_missed or 0) for each in records)
    if frames < _FEWEST_FRAMES or not heard:
        raise InputError(
            f"{path} holds only {frames} frames of the test signal, and {_FEWEST_FRAMES} are needed"
        )
    if len({(each.identity, each.waveform) for each in records if each.frames}) > 1:
        raise InputError(f"{path} holds several schemes or waveforms; record one alone")
    weights, ratios, levels = np.array(
        [(x.frames, x.esn0_db, (x.level_db or 0) + (x.gain_db or 0)) for x in heard]
    ).T
    if np.cov(levels, aweights=weights, ddof=0) > _MOST_LEVEL_SPREAD_DB**2:
        raise InputError(
            f"the level in {path} varies from {levels.min():.1f} to {levels.max():.1f} dB; record "
            "a steady signal, with no sweep and with fixed gains"
        )
    level, noise = 10 * np.log10(
        np.average(10 ** (np.array([levels, levels - ratios]) / 10), axis=1, weights=weights)
    )
    return Capture(
        name=Path(path).name,
        waveform=str(heard[0].waveform),
        esn0_db=float(level - noise),
        level_db=float(level),
        frames=frames,
    )


def simulate_capture(
    path: str | os.PathLike[str],
    scheme: SchemeLike | None = None,
    *,
    esn0_db: ArrayLike | None = None,
    ebn0_db: ArrayLike | None = None,
    errors: int = 100,
    max_symbols: float = 10**7,
    min_ber: float | None = None,
    layers: Iterable[int] | None = None,
    seed: int = 0,
    format: str | None = None,
    sample_rate: float | None = None,
    symbol_rate: float | None = None,
    offset: float | None = None,
    rolloff: float | None = None,
    result_file: str | os.PathLike[str] | None = None,
    progress: Callable[[Point, float], None] | None = None,
    note: Callable[[str], None] = _LOGGER.warning,
) -> Simulation:
    """Measure error rates by adding noise to a strong recording of the test signal.

    This is `uep ber --from`. The real receiver hears the recording, with all the defects of the
    radios that made it. Each Es/N0 includes the noise that the recording already holds, so none may
    exceed the recording's own, which the result gives as `capture.esn0_db`.

    A point takes whole passes through the recording, each with new noise, until it has `errors`
    word errors or `max_symbols` symbols. Within 10 dB of the recording's Es/N0 it takes only one,
    since the same noise would be counted again. Missed frames count as errors, except for 4 that
    the receiver may need to lock.

    `scheme` is needed only if it is neither a preset nor announced. `format`, the rates, `offset`
    and `rolloff` are needed only if the recording does not state them. `note` is called with each
    remark on the recording, such as that it is cut short. The rest is as in `simulate`.
    """
    front = FrontEnd(
        path=os.fspath(path),
        format=format,
        sample_rate=sample_rate,
        symbol_rate=symbol_rate,
        offset=offset,
        rolloff=rolloff,
    )
    least = 0.0 if min_ber is None else target_rate(min_ber)
    errors = whole_number(errors, 1, MOST_ERRORS, "errors")
    player = _Player(front, load_scheme(scheme) if scheme else None)
    refuse_overwriting([scheme, player.files], [result_file] if result_file else [])
    for remark in player.notes:
        note(remark)
    experiment = _CaptureExperiment(player, seed)
    own_db, most_passes = experiment.capture.esn0_db, experiment.periods(max_symbols)
    values = esn0_values(experiment.scheme, esn0_db, ebn0_db)
    ratios = sorted({snr_key(value): value for value in values}.values())
    if ratios[-1] > own_db:
        raise InputError(
            f"{path} has an Es/N0 of {own_db:.2f} dB (Eb/N0 "
            f"{own_db - rate_db(experiment.scheme):.2f} dB), and adding noise cannot raise it to "
            f"{ratios[-1]:.2f} dB; ask for less, or record a stronger signal"
        )
    running, points = experiment.checked_layers(layers), []
    with ResultFile(result_file, experiment) as store:
        for index, esn0 in enumerate(ratios):
            if not running:
                break
            counts = [cast(MeasuredCounts, store.counts(esn0, layer, False)) for layer in running]
            passes = most_passes if esn0 <= own_db - _REPEATABLE_DB else 1
            for number in range(passes):
                # After a resume, the layers may have had different numbers of passes.
                due = [
                    c.layer
                    for c in counts
                    if c.symbols == number * experiment.period_symbols
                    and not _has_enough(c, errors, least)
                ]
                if all(_has_enough(c, errors, least) for c in counts):
                    break
                if not due:
                    continue
                more = experiment.count_pass(esn0, number)
                counts = [more[c.layer] + c if c.layer in due else c for c in counts]
                store.update(experiment.point(esn0, counts), False)
                if progress:
                    done = (index + (number + 1) / passes) / len(ratios)
                    progress(experiment.point(esn0, counts), done)
            points.append(experiment.point(esn0, counts))
            running = [c.layer for c in counts if c.ber >= least]
    return replace(experiment.heading(), points=tuple(points))


def _has_enough(counts: MeasuredCounts, errors: int, min_ber: float) -> bool:
    wrong = counts.word_errors + counts.frames_missed
    return wrong >= errors or counts.ber_interval[1] < min_ber
