"""Pools the records of a receiver's log into the points of an error rate curve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter

import numpy as np

from ..errors import InputError
from ..logs.records import LayerRecord, Record
from .results import MeasuredCounts, Point

BIN_DB = 0.5
_SUMS = ("bits", "bit_errors", "words", "word_errors", "bit_error_squares", "word_error_squares")


def has_counts(record: Record) -> bool:
    """Whether the record has counts from the test signal, and an Es/N0 at which to draw them."""
    return record.esn0_db is not None and any(layer.bits for layer in record.layers)


def pool_records(
    records: Iterable[Record], *, rate_db: float = 0.0, bin_db: float = BIN_DB
) -> tuple[Point, ...]:
    """Add up the counts of records whose measured Es/N0 agrees to within `bin_db`.

    The records are those of one scheme, whose Es/N0 exceeds its Eb/N0 by `rate_db`. Those without
    counts are ignored. A point lies at the mean Es/N0 of its frames.
    """
    ordered = sorted(filter(has_counts, records), key=attrgetter("esn0_db"))
    return tuple(_point(group, rate_db) for group in _groups(ordered, bin_db))


def _groups(ordered: list[Record], bin_db: float) -> Iterator[list[Record]]:
    """A fixed grid could cut a sweep's step in two, so the records are first parted at gaps.

    A run that is still wider than `bin_db`, as from a drive, is then cut into equal bins.
    """
    ratios = np.array([record.esn0_db for record in ordered])
    gaps = np.flatnonzero(np.diff(ratios) > bin_db / 2) + 1
    for run in np.split(np.arange(len(ordered)), gaps) if ordered else ():
        above = ratios[run] - ratios[run[0]]
        count = max(math.ceil(above[-1] / bin_db), 1)
        bins = np.minimum(above * count // max(above[-1], bin_db), count - 1)
        for _, members in groupby(zip(bins, run, strict=True), lambda pair: pair[0]):
            yield [ordered[index] for _, index in members]


def _point(group: list[Record], rate_db: float) -> Point:
    totals: dict[int, MeasuredCounts] = {}
    for record in group:
        for layer in record.layers:
            if layer.bits:
                counts = layer_counts(record, layer)
                totals[counts.layer] = counts + totals.get(counts.layer, MeasuredCounts(layer=0))
    ratios, frames = np.array([(record.esn0_db, record.frames) for record in group]).T
    esn0_db = float(np.average(ratios, weights=frames))
    layers = tuple(totals[number] for number in sorted(totals))
    return Point(esn0_db=esn0_db, ebn0_db=esn0_db - rate_db, layers=layers)


def layer_counts(record: Record, layer: LayerRecord) -> MeasuredCounts:
    """The counts of one of the `layers` of a record. Raises InputError if they cannot be true."""
    frames = record.frames or 0
    counts = MeasuredCounts(
        layer=layer.layer,
        frames=frames,
        frames_missed=record.frames_missed or 0,
        # If a spreadsheet has lost the sums of squares, each frame counts as failing as a whole.
        periods=layer.periods if layer.periods and layer.bit_error_squares is not None else frames,
        **{name: getattr(layer, name) or 0 for name in _SUMS},
    )
    lacking = None in (layer.bit_errors, layer.word_errors) or not (frames and counts.words)
    if lacking or not counts.are_possible:
        raise InputError(
            f"the record at {record.seconds:g} s has missing or impossible counts "
            f"for layer {layer.layer}"
        )
    return counts
