"""The curves of an error rate figure: those in its files, and the theory for each scheme."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .._wording import setting
from ..analysis.snr import rate_db
from ..errors import InputError, at
from ..logs.reading import Log
from ..logs.records import Record
from ..schemes import Scheme, load_scheme, preset_names
from ..schemes.scheme_file import read_scheme
from ..simulation import LayerCounts, Point, Simulation
from ..simulation.pooling import has_counts, pool_records
from ..simulation.steady_intervals import without_level_changes
from ..simulation.theory import theory_curves
from .sources import Source

SHORT_SIMULATION = "short simulation"


@dataclass(frozen=True, kw_only=True)
class Curve:
    """One layer's points from one source.

    `kind` is "measured" for a real receiver's, "theory" for a perfect receiver's in Gaussian noise,
    and "simulated" for a perfect receiver's in any other channel.
    """

    source: str
    kind: str
    scheme: str
    identity: int | None
    layer: int
    points: tuple[tuple[Point, LayerCounts], ...]
    reference: Curve | None = None
    """The perfect receiver's curve, if this one is measured and its scheme is known."""


def rate_and_limits(counts: LayerCounts, rate: str) -> tuple[float, float, float]:
    """The "ber" or the "wer", and its lower and upper confidence limits."""
    low, high = getattr(counts, f"{rate}_interval")
    return getattr(counts, rate), low, high


class CurveSet:
    """All `curves` of a figure, the `schemes` that are known by their identities, and `notes`."""

    def __init__(
        self,
        sources: Sequence[Source],
        given: Sequence[Scheme],
        *,
        layers: Collection[int] | None,
        bin_db: float,
        seed: int,
    ) -> None:
        self.schemes: dict[int | None, Scheme] = {each.kernel.identity: each for each in given}
        self.notes: list[str] = []
        self._bin_db = bin_db
        self.curves: list[Curve] = []
        # Simulations go first, since they hold schemes that a log may only name.
        for source in sorted(sources, key=lambda each: isinstance(each.content, Log)):
            content = source.content
            self.curves += (
                self._of_log(source.name, content)
                if isinstance(content, Log)
                else self._of_simulation(source.name, content)
            )
        for scheme in given:
            if all(curve.identity != scheme.kernel.identity for curve in self.curves):
                raise InputError(f"none of the files is of the scheme {scheme.name}")
        if layers is not None:
            if absent := set(layers) - {curve.layer for curve in self.curves}:
                raise InputError(f"none of the files has a layer {absent.pop()}")
            self.curves = [curve for curve in self.curves if curve.layer in layers]
        for index, curve in enumerate(list(self.curves)):
            if curve.kind == "measured" and not curve.reference:
                self.curves[index] = replace(curve, reference=self._theory_for(curve, seed))

    def _of_log(self, name: str, log: Log) -> Iterator[Curve]:
        intervals = log.of_kind("interval")
        signals: dict[tuple[str, ...], list[Record]] = {}
        steady = without_level_changes(intervals)
        if left_out := sum(map(has_counts, intervals)) - len(steady):
            self.notes.append(f"{name}: {left_out} records are left out, since the level changed")
        for record in steady:
            signals.setdefault(_signal_of(record), []).append(record)
        if not signals:
            heard = any(record.frames for record in intervals)
            why = "the transmitter did not send the test signal" if heard else "no frame was heard"
            raise InputError(
                f"{name} has no error counts, because {why}; {setting('against', 'time')} draws "
                "what it has"
            )
        self.notes += _unplaced(name, intervals)
        for signal, records in signals.items():
            title = records[0].scheme or "unknown scheme"
            with at(name):
                identity = _identity(records[0].identity, title)
                scheme = self._learn(identity, title, log.scheme_toml(records[0].identity))
                offset = rate_db(scheme) if scheme else float("nan")
                points = pool_records(records, rate_db=offset, bin_db=self._bin_db)
            alike = [other for other in signals if other[0] == signal[0]]
            differing = [
                word for i, word in enumerate(signal) if any(other[i] != word for other in alike)
            ]
            yield from _by_layer(", ".join([name, *differing]), "measured", title, identity, points)

    def _of_simulation(self, name: str, run: Simulation) -> Iterator[Curve]:
        with at(name):
            identity = _identity(run.identity, run.scheme)
        if not run.points:
            raise InputError(f"{name} holds no points")
        self._learn(identity, run.scheme, run.scheme_toml)
        if run.fading and name != run.channel:
            name = f"{name}, {run.channel}"
        kind = "measured" if run.link or run.capture else "simulated" if run.fading else "theory"
        perfect = {
            curve.layer: curve
            for curve in _by_layer(
                f"{name}, perfect receiver", "simulated", run.scheme, identity, run.perfect_points
            )
        }
        for curve in _by_layer(name, kind, run.scheme, identity, run.points):
            yield replace(curve, reference=perfect.get(curve.layer))
        yield from perfect.values()

    def _learn(self, identity: int | None, name: str, text: str | None) -> Scheme | None:
        """The scheme with this identity: one that is known, or in `text`, or the preset `name`."""
        if identity in self.schemes:
            return self.schemes[identity]
        try:
            if not text and name not in preset_names():
                raise InputError("it is not a preset")
            scheme = read_scheme(text, name, Path()) if text else load_scheme(name)
            if scheme.kernel.identity != identity:
                raise InputError("another scheme has that name here")
        except InputError as error:
            self.notes.append(
                f"no theory is drawn for {name} ({error}); give its file with {setting('scheme')}"
            )
            return None
        self.schemes[identity] = scheme
        return scheme

    def _theory_for(self, measured: Curve, seed: int) -> Curve | None:
        """The first saved curve for the same scheme and layer; or a new one, which is added."""
        wanted = ("theory", measured.identity, measured.layer)
        for curve in self.curves:
            if (curve.kind, curve.identity, curve.layer) == wanted:
                return curve
        scheme = self.schemes.get(measured.identity)
        if scheme is None:
            return None
        with at(measured.source):
            run = theory_curves(scheme, layers=[measured.layer], seed=seed)
        points = tuple(run.curve(measured.layer))
        self.curves.append(replace(measured, source=SHORT_SIMULATION, kind="theory", points=points))
        return self.curves[-1]


def _signal_of(record: Record) -> tuple[str, ...]:
    """All that must be the same for records to be pooled, in words; the scheme comes first."""
    depth = record.interleaver_depth
    return (
        f"{record.scheme} {record.identity}",
        record.waveform or "unknown waveform",
        f"interleaved over {depth} frames" if depth else "not interleaved",
    )


def _identity(text: str | None, name: str) -> int | None:
    if text is None:
        return load_scheme(name).kernel.identity if name in preset_names() else None
    try:
        return int(text, 16)
    except ValueError:
        raise InputError(f"a scheme's identity cannot be {text!r:.40}") from None


def _unplaced(name: str, intervals: Sequence[Record]) -> Iterator[str]:
    """Notes on the records that belong to no point."""
    silent = [each for each in intervals if each.esn0_db is None]
    if missed := sum(each.frames_missed or 0 for each in silent):
        yield (
            f"{name}: {missed} more frames were missed while there was no signal to measure, "
            "so they are in no point"
        )
    if other := sum(each.frames or 0 for each in intervals if each.test is False):
        yield f"{name}: {other} frames did not carry the test signal, and are in no point"


def _by_layer(
    source: str, kind: str, scheme: str, identity: int | None, points: Sequence[Point]
) -> Iterator[Curve]:
    for layer in sorted({counts.layer for point in points for counts in point.layers}):
        own = tuple((p, counts) for p in points for counts in p.layers if counts.layer == layer)
        yield Curve(
            source=source, kind=kind, scheme=scheme, identity=identity, layer=layer, points=own
        )
