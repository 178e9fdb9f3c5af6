"""Draws the demo's sheet: the pictures received, and their quality against Es/N0."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..analysis.figure_file import literal
from ..schemes import Scheme
from .demo import Reception

_SHOWN_ESN0_DB = (4, 10, 14, 18)
_DETAIL = (
    128,
    50,
    392,
    360,
)  # of the photograph; at full view the differences are too small to see
_LAYERED_COLOUR, _SINGLE_COLOUR = "#0b6fb8", "#d1600a"


def draw_sheet(
    scheme: Scheme,
    layered: Sequence[Reception],
    single_code: str,
    single: Sequence[Reception],
    credit: str,
) -> Figure:
    figure = Figure(figsize=(13, 5.6))
    grid = figure.add_gridspec(2, 4, left=0.045, right=0.6, top=0.86, bottom=0.11, wspace=0.04)
    rows = (
        (f"{scheme.layers} layers\n{scheme.name}", layered, _LAYERED_COLOUR),
        (f"one code\n{single_code}", single, _SINGLE_COLOUR),
    )
    for row, (label, receptions, colour) in enumerate(rows):
        shown = [each for each in receptions if each.esn0_db in _SHOWN_ESN0_DB]
        for column, reception in enumerate(shown):
            axes = figure.add_subplot(grid[row, column])
            _draw_picture(axes, reception, scheme.layers if row == 0 else 1)
            if row == 0:
                axes.set_title(f"$E_s/N_0$ = {reception.esn0_db:g} dB")
            if column == 0:
                axes.set_ylabel(_literal_lines(label), color=colour, fontsize=11, weight="bold")

    _draw_quality(figure.add_axes((0.675, 0.15, 0.31, 0.71)), layered, single)
    figure.suptitle(
        f"One broadcast, received at different signal strengths: the same "
        f"{scheme.bits_per_symbol:.2f} bits a symbol, power and air time",
        fontsize=13,
    )
    figure.text(
        0.045,
        0.015,
        literal(
            f"One pass over the whole waveform for each point, in white noise. Detail of {credit}."
        ),
        fontsize=8,
        color="0.35",
    )
    return figure


def _literal_lines(text: str) -> str:
    return "\n".join(map(literal, text.splitlines()))


def _draw_picture(axes: Any, reception: Reception, layers: int) -> None:
    axes.set(xticks=[], yticks=[])
    if reception.picture is None:
        left, top, right, bottom = _DETAIL
        axes.imshow(np.full((bottom - top, right - left, 3), 0.92))
        axes.text(0.5, 0.5, "nothing", transform=axes.transAxes, ha="center", color="0.4")
        return
    axes.imshow(reception.picture.crop(_DETAIL))
    count = f"{reception.layers} of {layers}: " if layers > 1 else ""
    axes.set_xlabel(f"{count}PSNR {reception.psnr_db:.1f} dB", fontsize=10, labelpad=2)


def _draw_quality(axes: Any, layered: Sequence[Reception], single: Sequence[Reception]) -> None:
    values = [each.psnr_db for each in (*layered, *single) if each.psnr_db is not None]
    low, high = min(values, default=20), min(max(values, default=30), 60)
    nothing = low - 4
    esn0 = np.array([each.esn0_db for each in layered])
    curves = [
        np.array([nothing if r.psnr_db is None else min(r.psnr_db, high) for r in receptions])
        for receptions in (layered, single)
    ]
    colours = (_LAYERED_COLOUR, _SINGLE_COLOUR)
    for curve, colour, label in zip(curves, colours, ("layers", "one code"), strict=True):
        axes.plot(esn0, curve, ".-", drawstyle="steps-mid", color=colour, label=label)

    half_step = (esn0[1] - esn0[0]) / 2
    leads = np.sign(curves[0] - curves[1])
    for lead, run in groupby(zip(leads, esn0, strict=True), key=lambda point: point[0]):
        span = [at for _, at in run]
        if lead == 0:
            continue
        colour, words = (colours[0], "layers win") if lead > 0 else (colours[1], "one code wins")
        axes.axvspan(span[0] - half_step, span[-1] + half_step, color=colour, alpha=0.09, lw=0)
        if len(span) > 3:
            axes.text(np.mean(span), high + 1, words, color=colour, ha="center", weight="bold")

    ticks = range(int(low) // 2 * 2, int(high) + 2, 2)
    axes.set_yticks([nothing, *ticks], ["nothing", *map(str, ticks)])
    axes.set_xticks(esn0[::4])
    axes.set(xlim=(esn0[0] - half_step, esn0[-1] + half_step), ylim=(nothing - 0.7, high + 2))
    axes.set(xlabel="$E_s/N_0$ (dB)", ylabel="picture quality, PSNR (dB)")
    axes.yaxis.labelpad = -14
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
