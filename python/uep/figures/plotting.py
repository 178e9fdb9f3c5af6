"""`plot`: from logs and saved simulations to a figure, its points, and what they say."""

from __future__ import annotations

import math
import os
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import starmap
from numbers import Real
from pathlib import Path
from typing import Any

from .._home import expand_home
from .._wording import setting
from ..analysis.figure_file import check_figure_path, literal, save_figure
from ..analysis.snr import target_rate
from ..errors import InputError, at, unknown
from ..logs.reading import Log
from ..logs.records import format_time
from ..logs.table import cell_of, line_of
from ..schemes import SchemeLike, load_scheme
from ..simulation import Simulation
from ..simulation.pooling import BIN_DB
from ..station.overwriting import refuse_overwriting
from .curves import Curve, CurveSet, rate_and_limits
from .loss import ImplementationLoss, implementation_loss
from .rate_figure import RateFigure
from .sources import Given, Source, read_sources
from .time_figure import Coverage, Timeline, time_figure

_AGAINST = ("esn0", "ebn0", "time")
_RATES = ("ber", "wer")
_COUNTS = ("bit_errors", "bits", "word_errors", "words", "frames", "frames_missed")


@dataclass(frozen=True, kw_only=True)
class Plot:
    """What `plot` has drawn.

    Attributes:
        figure: The Matplotlib figure, which can be changed and saved again.
        points: The rows of the CSV file, each a dictionary.
        losses: An `ImplementationLoss` for each layer that was measured; none against time.
        coverage: Against time, each layer's `source`, `layer`, `seconds` and `seconds_good`.
        notes: Remarks for the user, such as that a log was cut short.
    """

    figure: Any
    points: tuple[dict[str, Any], ...]
    losses: tuple[ImplementationLoss, ...] = ()
    coverage: tuple[Coverage, ...] = ()
    notes: tuple[str, ...] = ()


def plot(
    files: Given | Iterable[Given],
    *,
    out: str | os.PathLike[str] | None = None,
    csv: str | os.PathLike[str] | None = None,
    against: str = "esn0",
    rate: str | None = None,
    loss_at: float | None = None,
    bin_db: float | None = None,
    layers: Iterable[int] | None = None,
    scheme: SchemeLike | Sequence[SchemeLike] | None = None,
    title: str | None = None,
    seed: int | None = None,
) -> Plot:
    """Draw receivers' logs and saved simulations together, as `uep plot` does.

    Each layer's measured error rate is drawn with 95% confidence limits, over its union bound and
    the curve of a perfect receiver in Gaussian noise. That curve comes from a saved simulation
    among `files`, or else from a short one that is made now. Missed frames count as errors.

    Args:
        files: Paths of logs and result files, or `Simulation` objects.
        out: A PNG, PDF or SVG file for the figure.
        csv: A file for the figure's points, or "-" for standard output.
        against: The horizontal axis: "esn0", "ebn0", or "time", which draws the level, Es/N0 and
            which layers were good.
        rate: "ber" for the bit error rate, which is the default, or "wer" for the word error rate.
        loss_at: The error rate at which to read the implementation loss. By default it is read at
            each layer's lowest point that has 10 wrong words.
        bin_db: The widest range of Es/N0 that is pooled into one point; 0.5 dB by default.
        layers: Draw only these layers.
        scheme: One or more schemes that the files name, but do not describe.
        title: In place of the schemes' names. An empty one leaves the title out.
        seed: For the short simulation.
    """
    given = [files] if isinstance(files, str | os.PathLike | Simulation) else list(files)
    schemes = list(scheme) if isinstance(scheme, list | tuple) else [scheme] if scheme else []
    chosen = None if layers is None else list(layers)
    if against not in _AGAINST:
        raise unknown("axis", against, _AGAINST)
    if chosen == []:
        raise InputError("give at least one layer")
    if out is not None:
        check_figure_path(Path(out))
    refuse_overwriting([given, schemes], [each for each in (out, csv) if each is not None])
    sources = read_sources(given)
    if against == "time":
        unused = {"rate": rate, "loss_at": loss_at, "bin_db": bin_db, "seed": seed}
        for name, value in (unused | {"scheme": schemes or None}).items():
            if value is not None:
                raise InputError(f"{setting(name)} does not apply to {setting('against', 'time')}")
        result, usual_title = _against_time(sources, chosen), ""
    else:
        rate, bin_db = rate or "ber", BIN_DB if bin_db is None else bin_db
        _check_rate_settings(rate, loss_at, bin_db)
        loaded = [load_scheme(each) for each in schemes]
        curves = CurveSet(sources, loaded, layers=chosen, bin_db=bin_db, seed=seed or 0)
        result = _against_snr(curves, against, rate, loss_at)
        usual_title = ", ".join(dict.fromkeys(curve.scheme for curve in curves.curves))
    lines = textwrap.wrap(usual_title if title is None else title, 56, max_lines=3)
    result.figure.axes[0].set_title("\n".join(map(literal, lines)), fontsize="medium")
    if out is not None:
        save_figure(result.figure, Path(expand_home(out)), dpi=300)
    if csv is not None:
        _write_points(result.points, csv)
    logs = [each.content for each in sources if isinstance(each.content, Log)]
    notes = [*(note for log in logs for note in log.notes), *result.notes]
    return replace(result, notes=tuple(dict.fromkeys(notes)))


def _check_rate_settings(rate: str, loss_at: float | None, bin_db: float) -> None:
    if rate not in _RATES:
        raise unknown("error rate", rate, _RATES)
    if loss_at is not None:
        with at(setting("loss_at")):
            target_rate(*((loss_at, None) if rate == "ber" else (None, loss_at)))
    if not (isinstance(bin_db, Real) and 0.01 <= bin_db <= 10):
        raise InputError(f"{setting('bin_db')} must be from 0.01 to 10 dB, not {bin_db}")


def _against_snr(curves: CurveSet, against: str, rate: str, loss_at: float | None) -> Plot:
    for curve in curves.curves:
        if against == "ebn0" and curve.points and math.isnan(curve.points[0][0].ebn0_db):
            raise InputError(
                f"Eb/N0 depends on the rate of {curve.scheme}, which {curve.source} does not "
                f"describe; give its file with {setting('scheme')}"
            )
    drawn = RateFigure(curves, f"{against}_db", rate)
    measured = [curve for curve in curves.curves if curve.kind == "measured"]
    if loss_at is not None and not measured:
        drawn.notes.append(f"no file is of a real receiver, so {setting('loss_at')} is not used")
    return Plot(
        figure=drawn.figure,
        points=tuple(row for curve in curves.curves for row in _curve_rows(curve)),
        losses=tuple(implementation_loss(curve, rate, loss_at) for curve in measured),
        notes=(*curves.notes, *drawn.notes),
    )


def _curve_rows(curve: Curve) -> Iterator[dict[str, Any]]:
    for point, counts in curve.points:
        row = {
            "source": curve.source,
            "kind": "measured" if curve.kind == "measured" else "simulated",
            "scheme": curve.scheme,
            "layer": curve.layer,
            "esn0_db": point.esn0_db,
            "ebn0_db": None if math.isnan(point.ebn0_db) else point.ebn0_db,
        }
        for rate in _RATES:
            names = (rate, f"{rate}_low", f"{rate}_high")
            row.update(zip(names, rate_and_limits(counts, rate), strict=True))
        yield row | {name: getattr(counts, name, None) for name in _COUNTS}


def _against_time(sources: Sequence[Source], layers: Sequence[int] | None) -> Plot:
    timelines = []
    for source in sources:
        if not isinstance(source.content, Log):
            raise InputError(f"{source.name} is a simulation, which has no times; give only logs")
        timelines.append(Timeline(source.name, source.content, layers))
    numbers = sorted({layer for line in timelines for layer in line.layers})
    rows = (
        {
            "source": line.name,
            "time": each.record.time and format_time(each.record.time),
            "start_seconds": round(each.start, 6),
            "end_seconds": round(each.end, 6),
            "level_db": each.record.level_db,
            "esn0_db": each.record.esn0_db,
            **{f"layer{number}_quality": each.quality(number) for number in numbers},
        }
        for line in timelines
        for each in line.intervals
    )
    coverage = tuple(each for line in timelines for each in line.coverage())
    return Plot(figure=time_figure(timelines), points=tuple(rows), coverage=coverage)


def _write_points(rows: Sequence[dict[str, Any]], path: str | os.PathLike[str]) -> None:
    text = line_of(rows[0]) + "".join(line_of(starmap(cell_of, row.items())) for row in rows)
    if path == "-":
        sys.stdout.write(text)
    else:
        file = Path(expand_home(path))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
