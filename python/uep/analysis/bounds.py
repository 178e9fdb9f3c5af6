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
    """One layer's predicted error rate curves, as `error_bounds` returns them.

    Attributes:
        layer: The layer's number, counted from 1.
        kind: "bound" for an upper bound; "conditional bound" for one that holds if the earlier
            levels are decoded correctly; "approximation"; or "none" if there is no prediction.
        note: Which formulas were used, or why there is no prediction.
        esn0_db: The Es/N0 of each point of the curves, in dB.
        ebn0_db: The same points as Eb/N0, in dB.
        ber: The bit error rate at each point, or NaN if `kind` is "none".
        wer: The word error rate at each point, or NaN if `kind` is "none".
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
    """The SNR that one layer needs for a target error rate, as `required_snr` returns it.

    Attributes:
        layer: The layer's number, counted from 1.
        kind: As in `LayerBound`.
        note: As in `LayerBound`.
        esn0_db: The required Es/N0 in dB. None if there is no prediction, or if the prediction
            never falls to the target.
        ebn0_db: The same as Eb/N0, in dB.
        gain_db: The coding gain in dB over the uncoded modulation that is nearest in bits per
            symbol. None unless the target is a bit error rate.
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
    """Predict each layer's bit and word error rates on an AWGN channel, by union bounds.

    The bounds follow Morelos-Zaragoza et al. (2000) and Isaka et al. (2000), "Multilevel Coded
    Modulation for Unequal Error Protection and Multistage Decoding", Parts I and II. The module
    `analysis.formulas` says which of their equations each method uses.

    Like the papers, this assumes maximum-likelihood decoding of each code, and independent, uniform
    bits on the other levels. It describes the "projection" and "max-log" metrics. The "exact"
    metric loses no more words, and can be a few tenths of a dB better than the bound. Sums are kept
    as logarithms, so rates down to 1e-300 work. A convolutional code's distance spectrum is
    truncated after 24 terms, which makes its result an approximation.

    One code on several bits of a symbol (BICM) has a bound only if they are two bits with
    perpendicular decision boundaries, as in Gray QPSK. A layer with no bound has the kind "none"
    and a note that says why, and so does each layer that depends on it.

    Args:
        scheme: A preset's name, the path of a scheme file, or a `Scheme`.
        esn0_db: One or more values of Es/N0, from -50 to 100 dB.
        ebn0_db: Values of Eb/N0 in dB, in place of `esn0_db`. Eb counts all layers' bits.
        method: "bound", which is valid for any labelled constellation, or one of the papers' forms:
            "neighbours", "effective", "improved" or "nearest".
        propagation: What is added for errors in the earlier levels that a level depends on: "half"
            their bit error rate, the "full" rate, the probability that one of their words is wrong
            ("strict", which keeps it a true bound), or "none".

    Returns:
        One `LayerBound` for each layer.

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
    """Find the SNR at which each layer's `error_bounds` curve falls to a target error rate.

    Args:
        scheme: A preset's name, the path of a scheme file, or a `Scheme`.
        ber: The target bit error rate, such as 1e-5.
        wer: The target word error rate, in place of `ber`.
        method: As in `error_bounds`.
        propagation: As in `error_bounds`.

    Returns:
        One `Requirement` for each layer.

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
            # The logarithm of an error rate falls exponentially with the SNR in dB. asinh makes
            # that nearly linear, so the root finder needs fewer steps.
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
    """One copy of `scheme` for each of `values`, with the constellation's `parameter` set to it."""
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
