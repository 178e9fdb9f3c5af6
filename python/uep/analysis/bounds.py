"""Each layer's predicted error rates in Gaussian noise, and the SNR that it needs."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import n0_of
from ..errors import InputError, at
from ..schemes import Scheme, SchemeLike, Slot, load_scheme
from .pairwise import Floats
from .snr import crossing, esn0_values, rate_db, target_rate
from .uncoded import reference_for
from .union import UnionBound
from .weights import NoBoundError


@dataclass(frozen=True, kw_only=True, eq=False)
class LayerBound:
    """One layer's predicted curves.

    `kind` is "bound", "conditional bound", "approximation" or "none". `note` says how the result
    comes about or why there is none, in which case the rates are not numbers.
    """

    layer: int
    kind: str
    note: str
    esn0_db: Floats
    ebn0_db: Floats
    ber: Floats
    wer: Floats


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """The SNR at which a layer's prediction reaches an error rate; None if there is none.

    `gain_db` is for a bit error rate, over the uncoded modulation nearest in bits per symbol.
    `kind` and `note` are those of LayerBound.
    """

    layer: int
    kind: str
    note: str
    esn0_db: float | None = None
    ebn0_db: float | None = None
    gain_db: float | None = None


def error_bounds(
    scheme: SchemeLike,
    *,
    esn0_db: ArrayLike | None = None,
    ebn0_db: ArrayLike | None = None,
    method: str = "bound",
    propagation: str = "half",
) -> list[LayerBound]:
    """Predict every layer's bit and word error rates at the given ratios.

    `method` is "bound", valid for any labelled points, or one of the papers' forms: "neighbours",
    "effective", "improved" or "nearest". `propagation` adds "half" or the "full" bit error rate of
    the levels that a level needs, all bits of their wrong words ("strict"), or "none".

    Like the papers, it assumes maximum-likelihood decoding of each code, and independent, uniform
    bits on the other levels. It describes the "projection" and "max-log" metrics; "exact" loses no
    more words. Sums are kept as logarithms, so rates down to 1e-300 work. A convolutional code's
    distance spectrum is cut after 24 terms, which makes its result an approximation. The module
    `analysis.formulas` says which of the papers' equations each method uses.

    One code on several bits of a symbol has a bound only if they are two bits with perpendicular
    boundaries. A layer with no bound still gets its reason, and so does each layer that needs it.
    Simulation with the "exact" metric can be a few tenths of a dB better than the bound.

    >>> first = error_bounds("psk8-block", ebn0_db=[0, 2])[0]
    >>> first.kind, [f"{ber:.0e}" for ber in first.ber]
    ('bound', ['1e-04', '1e-07'])
    """
    loaded = load_scheme(scheme)
    ratios = np.array(esn0_values(loaded, esn0_db, ebn0_db))
    union = UnionBound(loaded, method, propagation)
    curves = []
    for layer in range(1, loaded.layers + 1):
        kind, note = _described(union, layer)
        logs = np.full((len(ratios), 2), np.nan)
        if kind != "none":
            logs[:] = [union.log_rates(layer, n0_of(ratio)) for ratio in ratios]
        ber, wer = np.exp(np.minimum(logs, 0)).T
        curves.append(
            LayerBound(
                layer=layer,
                kind=kind,
                note=note,
                esn0_db=ratios,
                ebn0_db=np.round(ratios - rate_db(loaded), 12) + 0.0,
                ber=ber,
                wer=wer,
            )
        )
    return curves


def required_snr(
    scheme: SchemeLike,
    *,
    ber: float | None = None,
    wer: float | None = None,
    method: str = "bound",
    propagation: str = "half",
) -> list[Requirement]:
    """The SNR at which each layer reaches `ber` or `wer`, by the predictions of `error_bounds`.

    >>> [round(layer.ebn0_db, 2) for layer in required_snr("psk8-block", ber=1e-5)]
    [0.75, 7.15, 13.55]
    """
    loaded = load_scheme(scheme)
    log_target = math.log(target_rate(ber, wer))
    union = UnionBound(loaded, method, propagation)
    uncoded_db = None if ber is None else reference_for(loaded.bits_per_symbol).ebn0_db(ber)

    def requirement(layer: int) -> Requirement:
        def excess(esn0_db: float) -> float:
            rates = union.log_rates(layer, n0_of(esn0_db))
            # The logarithm of a rate falls exponentially with dB; this straightens it.
            return math.asinh(((rates.wer if ber is None else rates.ber) - log_target) / 10)

        kind, note = _described(union, layer)
        if kind == "none":
            return Requirement(layer=layer, kind=kind, note=note)
        esn0_db = crossing(excess)
        if math.isinf(esn0_db):
            return Requirement(layer=layer, kind=kind, note=f"{note}; it never falls this low")
        ebn0_db = esn0_db - rate_db(loaded)
        gain_db = None if uncoded_db is None else uncoded_db - ebn0_db
        return Requirement(
            layer=layer, kind=kind, note=note, esn0_db=esn0_db, ebn0_db=ebn0_db, gain_db=gain_db
        )

    return [requirement(layer) for layer in range(1, loaded.layers + 1)]


def variants(scheme: Scheme, parameter: str, values: Iterable[float]) -> list[Scheme]:
    """The scheme with its constellation's `alpha` or `delta1` set to each value."""
    if len(scheme.slots) > 1 or "shape" not in scheme.slots[0].constellation.description:
        raise InputError(f"only a scheme of one slot with a named shape has a {parameter} to sweep")
    (slot,) = scheme.slots
    with at(f"sweeping {slot.constellation.description['shape']}"):
        shapes = [slot.constellation.varied(**{parameter: float(value)}) for value in values]
    return [Scheme(Slot(each, list(slot.levels)), name=scheme.name) for each in shapes]


def _described(union: UnionBound, layer: int) -> tuple[str, str]:
    try:
        return union.describe(layer)
    except NoBoundError as error:
        return "none", str(error)
