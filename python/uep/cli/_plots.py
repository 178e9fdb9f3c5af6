"""Prints what a plot says. `uep plot` and `uep ber --from` share it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ._output import print_table

if TYPE_CHECKING:
    from ..figures.loss import ImplementationLoss
    from ..figures.time_figure import Coverage


def print_losses(losses: Sequence["ImplementationLoss"], rate: str) -> None:
    def cells(each: "ImplementationLoss") -> list[str]:
        if each.reason:
            return ["-", "-", "-", each.reason]
        loss = f"{each.loss_db:+.2f} +-{each.uncertainty_db:.2f} dB"
        return [loss, f"{each.error_rate:.1e}", f"{each.esn0_db:.2f} dB", ""]

    headings = ["source", "scheme", "layer", "implementation loss", f"at {rate.upper()}", "Es/N0"]
    headings += ["why there is none"] * any(each.reason for each in losses)
    rows = [[each.source, each.scheme, each.layer, *cells(each)] for each in losses]
    print_table(headings, [row[: len(headings)] for row in rows])


def print_coverage(coverage: Sequence["Coverage"]) -> None:
    rows = [
        [
            each.source,
            each.layer,
            f"{each.seconds_good:.1f} s",
            f"{each.seconds:.1f} s",
            f"{each.seconds_good / (each.seconds or 1):.1%}",
        ]
        for each in coverage
    ]
    print_table(("source", "layer", "good for", "out of", "share"), rows)
