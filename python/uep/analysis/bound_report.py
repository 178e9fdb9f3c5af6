"""Collects a scheme's error bounds and information limits into a JSON document and a figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..schemes import Scheme
from .bounds import Requirement, error_bounds, required_snr, variants
from .information import information_limits, level_information
from .snr import rate_db
from .uncoded import reference_for


class BoundReport:
    """A report on the SNR that each layer needs to reach an error rate.

    `rate` is "ber" or "wer", and `target` is its value. `method` and `propagation` are as in
    `error_bounds`. With `ratios`, the report also has curves at those SNRs, which are Eb/N0 or
    Es/N0 as `axis` says ("ebn0_db" or "esn0_db"). With `sweep`, a constellation parameter's name
    and values, it also has the required SNR at each value.
    """

    def __init__(
        self,
        scheme: Scheme,
        rate: str,
        target: float,
        *,
        method: str,
        propagation: str,
        axis: str = "ebn0_db",
        ratios: Sequence[float] = (),
        sweep: tuple[str, Sequence[float]] | None = None,
    ) -> None:
        self._scheme, self._rate, self._target = scheme, rate, target
        self._options: dict[str, Any] = {"method": method, "propagation": propagation}
        self._axis, self._ratios, self._sweep = axis, ratios, sweep
        self._reference = reference_for(scheme.bits_per_symbol)
        self._needed = self._required(scheme)
        self._swept = [self._required(each) for each in variants(scheme, *sweep)] if sweep else []

    def document(self) -> dict[str, Any]:
        ber = self._target if self._rate == "ber" else None
        document = {
            "scheme": self._scheme.name,
            "bits_per_symbol": self._scheme.bits_per_symbol,
            self._rate: self._target,
            **self._options,
            "uncoded": {
                "name": self._reference.name,
                "ebn0_db": ber and self._reference.ebn0_db(ber),
            },
            "layers": self._layers(),
        }
        if self._ratios:
            document["points"] = self._points()
        if self._sweep:
            parameter, values = self._sweep
            points = [
                {"value": value, "layers": [asdict(each) for each in layers]}
                for value, layers in zip(values, self._swept, strict=True)
            ]
            document["sweep"] = {"parameter": parameter, "points": points}
        return document

    def figure(self) -> Any:
        from . import curve_plot as plot  # Matplotlib is slow to import

        name, rate = self._scheme.name, plot.RATE_NAMES[self._rate]
        if self._sweep:
            parameter, values = self._sweep
            ylabel = f"Eb/N0 (dB) for a {rate} of {self._target:g}"
            figure, axes = plot.new_axes(parameter, ylabel, title=name)
            plot.draw_sweep(axes, values, self._swept)
            if self._rate == "ber":
                plot.draw_uncoded_level(axes, self._reference, self._target)
        else:
            figure, axes = plot.new_axes(plot.AXIS_NAMES[self._axis], rate, log=True, title=name)
            axes.set_ylim(max(min(self._target / 100, 1e-7), 1e-300), 1)
            options = {"axis": self._axis, "rate": self._rate} | self._options
            plot.draw_predictions(axes, self._scheme, self._span(), **options)
        plot.add_legend(axes)
        return figure

    def _required(self, scheme: Scheme, **changes: str) -> list[Requirement]:
        return required_snr(scheme, **{self._rate: self._target} | self._options | changes)

    def _layers(self) -> list[dict[str, Any]]:
        alone = self._required(self._scheme, propagation="none")
        strict = self._required(self._scheme, method="bound", propagation="strict")
        limits = [limit - rate_db(self._scheme) for limit in information_limits(self._scheme)]
        return [
            asdict(needed)
            | {
                "without_propagation_ebn0_db": own.ebn0_db,
                "strict_ebn0_db": safe.ebn0_db if safe.kind == "bound" else None,
                "limit_ebn0_db": _finite(limit),
            }
            for needed, own, safe, limit in zip(self._needed, alone, strict, limits, strict=True)
        ]

    def _points(self) -> list[dict[str, Any]]:
        curves = error_bounds(self._scheme, **{self._axis: self._ratios} | self._options)
        return [
            {
                "esn0_db": esn0_db,
                "ebn0_db": curves[0].ebn0_db[i],
                "layers": [
                    {"layer": c.layer, "ber": _finite(c.ber[i]), "wer": _finite(c.wer[i])}
                    for c in curves
                ],
                "information": [slot.tolist() for slot in level_information(self._scheme, esn0_db)],
            }
            for i, esn0_db in enumerate(curves[0].esn0_db)
        ]

    def _span(self) -> tuple[float, float]:
        if len(set(self._ratios)) > 1:
            return min(self._ratios), max(self._ratios)
        needed = [getattr(each, self._axis) for each in self._needed if each.esn0_db is not None]
        return min(needed, default=5) - 5, max(needed, default=10) + 3


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
