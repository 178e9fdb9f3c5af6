"""Draws the demo's sheet: the pictures received, and their quality against Es/N0."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from ..analysis.figure_file import literal
from .demo import Reception
from .demo_comparison import Comparison
from .demo_scenes import DIVIDED, LAYERS, SINGLE

# The part of the photograph that is shown. In the whole, the differences are too small to see.
_DETAIL = (135, 95, 385, 335)
_COLOURS = {LAYERS: "#0b6fb8", SINGLE: "#d1600a", DIVIDED: "#3c3c3c"}

# In inches.
_WIDTH, _LEFT, _PLOT_LEFT = 11.5, 0.75, 7.45
_PICTURE_WIDTH, _PICTURE_HEIGHT, _COLUMN, _ROW = 1.44, 1.38, 1.49, 1.67
_TITLE, _HEADING, _NOTE = 0.5, 0.68, 0.2


def draw_comparisons(comparisons: Sequence[Comparison], credit: str) -> Figure:
    """The first comparison shows every scheme's pictures, the others only the layered one's."""
    rows = [[LAYERS] if n else list(each.receptions) for n, each in enumerate(comparisons)]
    notes = _notes(comparisons, credit)
    height = _TITLE + sum(_HEADING + _ROW * len(roles) for roles in rows) + _NOTE * (len(notes) + 1)
    figure = Figure(figsize=(_WIDTH, height))

    def axes_at(left: float, top: float, width: float, tall: float) -> Any:
        return figure.add_axes(
            (left / _WIDTH, 1 - (top + tall) / height, width / _WIDTH, tall / height)
        )

    def write(top: float, text: str, **style: Any) -> None:
        figure.text(0.15 / _WIDTH, 1 - top / height, literal(text), **style)

    title = "One picture, broadcast once: rivals get the same bit rate, power and air time"
    write(0.36, title, fontsize=17, weight="bold")
    top = _TITLE
    for comparison, roles in zip(comparisons, rows, strict=True):
        scene = comparison.scene
        write(top + 0.3, scene.heading, fontsize=13, weight="bold", color="0.25")
        top += _HEADING
        plot = axes_at(_PLOT_LEFT, top - 0.22, _WIDTH - _PLOT_LEFT - 0.15, _ROW * len(roles) - 0.2)
        _draw_quality(plot, comparison, roomy=len(roles) > 1)
        for role in roles:
            for column, esn0_db in enumerate(scene.shown_db):
                axes = axes_at(_LEFT + column * _COLUMN, top, _PICTURE_WIDTH, _PICTURE_HEIGHT)
                _draw_picture(axes, comparison.at(role, esn0_db), scene.schemes[role].layers)
                if role == roles[0]:
                    axes.set_title(f"$E_s/N_0$ {esn0_db:g} dB", fontsize=13, pad=4)
                if column == 0:
                    label = scene.label(role).replace("time ", "time\n")
                    axes.set_ylabel(label, color=_COLOURS[role], fontsize=14, weight="bold")
            top += _ROW

    for line, note in enumerate(reversed(notes)):
        write(height - 0.12 - _NOTE * line, note, fontsize=10.5, color="0.35")
    return figure


def _notes(comparisons: Sequence[Comparison], credit: str) -> list[str]:
    first = comparisons[0]
    notes = [
        "Es/N0 is the signal's strength, PSNR the picture's quality. Each dot is one pass through "
        "the real receiver."
    ]
    if any(each.scene.shannon_limit_db is None for each in comparisons):
        notes[0] += " Rivals meet the same few fades."
    if DIVIDED in first.receptions:
        gap_db = first.shannon_gap_db()
        gap = "" if gap_db is None else f", here {gap_db:.1f} dB from Shannon's limit"
        notes += [
            f"One layer: the designer's best multilevel LDPC scheme at the total rate{gap}.",
            "Time division: LDPC slots, their shares and powers tuned. Its steps show how many dB "
            "later they come. Faint shading: a tie.",
        ]
    else:
        notes.append(f"One code: {first.scene.schemes[SINGLE]}, on the same points.")
    return [*notes, f"Detail of {credit}."]


def _draw_picture(axes: Any, reception: Reception, layers: int) -> None:
    axes.set(xticks=[], yticks=[])
    if reception.picture is None:
        axes.set_facecolor("0.92")
        axes.text(0.5, 0.5, "nothing", ha="center", va="center", color="0.4", fontsize=13)
        return
    axes.imshow(reception.picture.crop(_DETAIL), aspect="auto")
    count = f"{reception.layers} of {layers}" if layers > 1 else "whole"
    axes.set_xlabel(f"{count}: PSNR {reception.psnr_db:.1f}", fontsize=11, labelpad=2)


def _mark_winners(axes: Any, comparison: Comparison, height: float) -> None:
    """A tie is shaded more faintly, in the colour of the first of its schemes."""
    won = [span for span in comparison.spans() if span.best]
    for role, run in groupby(won, key=lambda span: span.best[0]):
        spans = list(run)
        for start, end, best in ((s.from_db, s.to_db, s.best) for s in spans):
            alpha = 0.16 if len(best) == 1 else 0.05
            axes.axvspan(start, end, color=_COLOURS[role], alpha=alpha, lw=0)
        start, end = spans[0].from_db, spans[-1].to_db
        if end - start > 5:
            words = "layers win" if role == LAYERS else f"{comparison.scene.label(role)} wins"
            if role == LAYERS and any(len(span.best) > 1 for span in spans):
                words += " or tie"
            style = {"color": _COLOURS[role], "weight": "bold", "fontsize": 11.5}
            axes.text((start + end) / 2, height, words, ha="center", va="center", **style)


def _mark_time_division(axes: Any, comparison: Comparison, nothing: float) -> None:
    """Label each step of time division's curve with the extra Es/N0 that it needs."""
    below = nothing
    steps = zip(comparison.thresholds_db(DIVIDED), comparison.time_division_gaps_db(), strict=True)
    for esn0_db, gap_db in steps:
        if esn0_db is None or gap_db is None:
            return
        above = comparison.at(DIVIDED, esn0_db).psnr_db or below
        style = {"color": _COLOURS[DIVIDED], "fontsize": 10, "va": "center"}
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.85}
        axes.text(esn0_db + 0.3, (below + above) / 2, f"{gap_db:+g}", bbox=box, **style)
        below = above


def _draw_quality(axes: Any, comparison: Comparison, *, roomy: bool) -> None:
    scene, spans = comparison.scene, comparison.spans()
    values = [r.psnr_db for own in comparison.receptions.values() for r in own if r.psnr_db]
    low, high = min(values, default=20), min(max(values, default=30), 60)
    nothing, headroom = low - (2.5 if roomy else 4), 1.3 if roomy else 4
    for role, own in comparison.receptions.items():
        curve = [nothing if r.psnr_db is None else min(r.psnr_db, high) for r in own]
        axes.plot(
            [each.esn0_db for each in own],
            curve,
            marker=".",
            markersize=5 if role == DIVIDED else 8,
            linestyle="--" if role == DIVIDED else "-",
            linewidth=1.3 if role == DIVIDED else 2.4,
            drawstyle="steps-post",
            color=_COLOURS[role],
            label=scene.label(role),
        )

    _mark_winners(axes, comparison, high + 0.55 * headroom)

    if DIVIDED in comparison.receptions:
        _mark_time_division(axes, comparison, nothing)
    if (limit_db := scene.shannon_limit_db) is not None:
        colour = _COLOURS[SINGLE]
        axes.vlines(limit_db, nothing, high, colors=colour, linestyles=":")
        words = "Shannon's limit"
        axes.text(limit_db, high, words, rotation=90, ha="right", va="top", color=colour, size=10)

    step = 2 if roomy else 4
    ticks = range(int(np.ceil(low / step)) * step, int(high) + 1, step)
    axes.set_yticks([nothing, *ticks], ["none", *map(str, ticks)])
    axes.set(xlim=(spans[0].from_db, spans[-1].to_db), ylim=(nothing - 0.6, high + headroom))
    axes.xaxis.set_major_locator(MultipleLocator(5))
    axes.tick_params(labelsize=11)
    axes.set_xlabel("$E_s/N_0$ (dB)", fontsize=12, labelpad=0)
    axes.set_ylabel(f"{'picture quality, ' * roomy}PSNR (dB)", fontsize=12, labelpad=-10)
    axes.grid(alpha=0.3)
    if roomy:
        axes.legend(loc="lower right", fontsize=12)
