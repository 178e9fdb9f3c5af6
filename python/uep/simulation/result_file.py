"""The result file: a simulation as JSON, which a later run can continue."""

from __future__ import annotations

import json
import math
import os
import time
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from .._checks import native_impairments
from .._home import expand_home
from ..errors import InputError, RunError
from ..impairments import Impairments
from .experiment import Experiment, snr_key
from .intervals import CONFIDENCE
from .link import LinkSettings
from .results import Capture, LayerCounts, MeasuredCounts, Point, Simulation, TransmissionCounts

FORMAT = "uep-simulation"
# Only a run through a link needs version 2, and only one from a capture version 3, so earlier
# releases go on reading the others.
VERSIONS = (1, 2, 3)
SAVE_SECONDS = 2.0

_COUNTS = {1: LayerCounts, 2: TransmissionCounts, 3: MeasuredCounts}
_RATES = ("ber", "wer", "ber_interval", "wer_interval")


def to_document(simulation: Simulation) -> dict[str, Any]:
    """What the result file holds and `uep ber --json` prints."""
    heading = {field.name: getattr(simulation, field.name) for field in fields(simulation)}
    for name in ("points", "link", "perfect_points", "capture"):
        del heading[name]
    document = {
        "format": FORMAT,
        "version": 3 if simulation.capture else 2 if simulation.link else 1,
        **heading,
        "confidence": CONFIDENCE,
        "points": _point_entries(simulation.points),
    }
    if simulation.link:
        document["link"] = _link_entry(simulation.link)
        document["perfect_points"] = _point_entries(simulation.perfect_points)
    if simulation.capture:
        document["capture"] = asdict(simulation.capture)
    return document


def _point_entries(points: tuple[Point, ...]) -> list[dict[str, Any]]:
    return [
        {
            "esn0_db": point.esn0_db,
            "ebn0_db": point.ebn0_db,
            "layers": [
                asdict(c) | {name: getattr(c, name) for name in _RATES} for c in point.layers
            ],
        }
        for point in points
    ]


def _link_entry(link: LinkSettings) -> dict[str, Any]:
    # A pass through the C++ struct turns NumPy's numbers into plain ones, which JSON can hold.
    plain = native_impairments(link.impairments)
    faults = {field.name: getattr(plain, field.name) for field in fields(Impairments)}
    faults["dc_offset"] = [plain.dc_offset.real, plain.dc_offset.imag]
    return asdict(link) | {"impairments": faults}


def load_simulation(path: str | os.PathLike[str]) -> Simulation:
    """Read a result file. Rates are worked out again from its counts.

    The file is JSON, with "format": "uep-simulation" and "version": 1.

    - `scheme` and `scheme_toml` are the scheme's name and a scheme file for it.
    - `identity`, `codes`, `metric`, `fading`, `k_factor` and `seed` must match for a run to resume.
    - `confidence` is 0.95.
    - `points` are in rising order, each with `esn0_db`, `ebn0_db` and `layers`. Layers that were
      not simulated are absent.
    - Each layer has its number `layer`; the `periods`, `symbols`, `bits` and `words` sent;
      `bit_errors` and `word_errors`; and `bit_error_squares` and `word_error_squares`, the sums
      over periods of each period's errors squared. Its `ber`, `wer`, `ber_interval` and
      `wer_interval` are ignored on reading.

    A run through the real receiver has version 2, in which `periods` counts transmissions.

    - `link` holds `waveform`, `samples_per_symbol`, `interleaver_depth` in frames, and every field
      of `impairments`, with `dc_offset` as [I, Q]. It must match for a run to resume.
    - `perfect_points` is like `points`, which are then the real receiver's.

    A run from a capture has version 3.

    - `capture` holds the recording's `name`, `waveform`, `esn0_db`, `level_db` and `frames`. All
      but the name must match for a run to resume.
    - Each layer also has `frames` and `frames_missed`. Its counts are of the frames that were
      received, and its rates include the missed ones.
    """
    try:
        document = json.loads(Path(expand_home(path)).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is no result file: it is not JSON ({error})") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'{path} is no result file: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if version not in VERSIONS:
        raise InputError(f"{path} has format version {version!r}; this release reads 1 to 3")
    try:
        return Simulation(
            scheme=_entry(document, "scheme", str),
            scheme_toml=_entry(document, "scheme_toml", str),
            identity=_entry(document, "identity", str),
            codes=tuple(map(str, _entry(document, "codes", list))),
            metric=_entry(document, "metric", str),
            fading=_entry(document, "fading", str | None),
            k_factor=_entry(document, "k_factor", int | float | None),
            seed=_entry(document, "seed", int),
            points=_points(document, "points"),
            link=_link(_entry(document, "link", dict)) if version == 2 else None,
            perfect_points=_points(document, "perfect_points") if version == 2 else (),
            capture=_capture(_entry(document, "capture", dict)) if version == 3 else None,
        )
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from error


def _entry(table: Any, key: str, kind: Any) -> Any:
    if not isinstance(table, dict) or key not in table:
        raise ValueError(f'"{key}" is missing')
    value = table[key]
    if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f'"{key}" cannot be {value!r:.40}')
    return value


def _link(entry: Any) -> LinkSettings:
    stored = _entry(entry, "impairments", dict)
    try:
        faults = Impairments(**stored | {"dc_offset": complex(*_entry(stored, "dc_offset", list))})
    except (TypeError, OverflowError) as error:
        raise ValueError(f'"impairments" cannot be read: {error}') from error
    native_impairments(faults)  # refuses values of the wrong type
    return LinkSettings(
        waveform=_entry(entry, "waveform", str),
        samples_per_symbol=_entry(entry, "samples_per_symbol", int | float),
        interleaver_depth=_entry(entry, "interleaver_depth", int),
        impairments=faults,
    )


def _capture(entry: Any) -> Capture:
    return Capture(
        name=_entry(entry, "name", str),
        waveform=_entry(entry, "waveform", str),
        esn0_db=_entry(entry, "esn0_db", int | float),
        level_db=_entry(entry, "level_db", int | float),
        frames=_entry(entry, "frames", int),
    )


def _points(document: Any, key: str) -> tuple[Point, ...]:
    kind = _COUNTS[document["version"]]
    return tuple(_point(entry, kind) for entry in _entry(document, key, list))


def _point(entry: Any, kind: type[LayerCounts]) -> Point:
    return Point(
        esn0_db=_entry(entry, "esn0_db", int | float),
        ebn0_db=_entry(entry, "ebn0_db", int | float),
        layers=tuple(_counts(layer, kind) for layer in _entry(entry, "layers", list)),
    )


def _counts(entry: Any, kind: type[LayerCounts]) -> LayerCounts:
    counts = kind(**{field.name: _entry(entry, field.name, int) for field in fields(kind)})
    if not counts.are_possible:
        raise ValueError(f"layer {counts.layer} has impossible counts")
    return counts


class ResultFile:
    """The counts of a run, kept on disk if there is a path. Saves on entry, as it goes and on exit.

    Points and layers that the run does not touch stay in the file.
    """

    def __init__(self, path: str | os.PathLike[str] | None, experiment: Experiment) -> None:
        self._path = None if path is None else Path(expand_home(path)).resolve()
        self._experiment = experiment
        # The keys are whether the receiver is a link's perfect one, and then the Es/N0.
        self._points: dict[bool, dict[int, Point]] = {False: {}, True: {}}
        self._saved_at = time.monotonic()
        if self._path and self._path.exists():
            if not self._path.is_file():
                raise InputError(f"{path} is not a regular file")
            if self._path.stat().st_size:
                stored = load_simulation(self._path)
                if differing := experiment.differences(stored):
                    raise InputError(
                        f"{path} holds a run with another {' and '.join(differing)}; "
                        "repeat its settings or choose another file"
                    )
                for perfect, points in (False, stored.points), (True, stored.perfect_points):
                    self._points[perfect] = {snr_key(point.esn0_db): point for point in points}

    def __enter__(self) -> ResultFile:
        # Saving at once finds a path that cannot be written before a long run is spent.
        self._save(InputError)
        return self

    def __exit__(self, *_: object) -> None:
        self._save(RunError)

    def counts(self, esn0_db: float, layer: int, perfect: bool) -> LayerCounts:
        return self._layers(esn0_db, perfect).get(layer, self._experiment.no_counts(layer))

    def update(self, point: Point, perfect: bool) -> None:
        layers = self._layers(point.esn0_db, perfect) | {c.layer: c for c in point.layers}
        ordered = tuple(layers[number] for number in sorted(layers))
        self._points[perfect][snr_key(point.esn0_db)] = replace(point, layers=ordered)
        if time.monotonic() - self._saved_at > SAVE_SECONDS:
            self._save(RunError)

    def _layers(self, esn0_db: float, perfect: bool) -> dict[int, LayerCounts]:
        point = self._points[perfect].get(snr_key(esn0_db))
        return {counts.layer: counts for counts in point.layers} if point else {}

    def _save(self, failure: type[Exception]) -> None:
        if self._path is None:
            return
        points, perfect = (
            tuple(curve[key] for key in sorted(curve)) for curve in self._points.values()
        )
        heading = self._experiment.heading()
        document = to_document(replace(heading, points=points, perfect_points=perfect))
        partial = self._path.with_name(f".{self._path.name}.part")
        try:
            with partial.open("w", encoding="utf-8") as file:
                file.write(json.dumps(document, indent=1) + "\n")
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self._path)
        except OSError as error:
            if partial.is_file():
                partial.unlink()
            raise failure(f"cannot write {self._path}: {error.strerror}") from error
        self._saved_at = time.monotonic()
