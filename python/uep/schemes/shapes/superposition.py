"""Superposition: a constellation that is the sum of several streams' constellations.

Multistage decoding of it is successive interference cancellation. The outer stream is the
strongest, and is decoded first.

The numbers that follow are equations of Gadkari and Rose (1999). The metric "exact" decodes the
outer stream by (14), or by (15) if there are several inner streams; this is their multistage method
2. "max-log" uses (17), their method 1. Both decode the innermost stream by (18). A binary code gets
a separate LLR for each bit of a 4-QAM symbol, which is equivalent to (14) if the inner streams are
4-QAM rotated by multiples of 90 degrees.
"""

import math
from typing import Any

import numpy as np

from ...errors import InputError, at, plain_name
from ..constellation import MAX_LABEL_BITS, SHAPES, Constellation, Points, read_constellation
from ..registry import check_type

MAX_STREAMS = 4


def _stream(given: Any) -> Constellation:
    table = {"shape": given} if isinstance(given, str) else given
    if not isinstance(table, dict):
        raise InputError(
            f'must be a shape\'s name or a table such as {{shape = "lattice", size = 8}}, '
            f"not {given!r:.60}"
        )
    if plain_name(str(table.get("shape"))) == "superposition":
        raise InputError("cannot be a superposition itself; list all streams side by side")
    return read_constellation(table)


def _one_each(name: str, values: list[float], streams: int) -> None:
    if len(values) != streams:
        raise InputError(f"{name} needs one number for each of the {streams} streams")
    for value in values:
        check_type(f"each of {name}", value, float)


@SHAPES.built_in("superposition")
def superposition(
    streams: list[Any], energies: list[float], rotations: list[float] | None = None
) -> Points:
    """The sum of `streams`, which are listed from the outermost (decoded first) to the innermost.

    `energies` are relative and linear, and `rotations` are in degrees. A point's label is the
    streams' labels joined in the same order.
    """
    if not 2 <= len(streams) <= MAX_STREAMS:
        raise InputError(f"streams must list 2 to {MAX_STREAMS} constellations, not {len(streams)}")
    angles = [0.0] * len(streams) if rotations is None else rotations
    _one_each("energies", energies, len(streams))
    _one_each("rotations", angles, len(streams))
    if not all(1e-12 <= energy <= 1e12 for energy in energies):
        raise InputError(f"energies must be positive ratios, not in dB; got {energies}")

    parts = []
    for number, given in enumerate(streams, 1):
        with at(f"stream {number}"):
            parts.append(_stream(given))
    if (bits := sum(part.bits for part in parts)) > MAX_LABEL_BITS:
        raise InputError(
            f"the streams make {1 << bits} points together, and the limit is {1 << MAX_LABEL_BITS}"
        )
    total = np.zeros(1, complex)
    for part, energy, angle in zip(parts, energies, angles, strict=True):
        scale = math.sqrt(energy) * np.exp(1j * math.radians(angle)).round(15)
        total = np.add.outer(total, scale * part.points).ravel()
    return total
