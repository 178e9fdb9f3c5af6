"""Sends one picture with each of a scene's schemes, and compares what arrives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ..pictures.layering import split_for_scheme
from .demo import PICTURE_BYTES, Reception, send_picture
from .demo_scenes import DIVIDED, LAYERS, SINGLE, Scene


class Span(NamedTuple):
    """A range of Es/N0 in which no scheme's picture changes."""

    from_db: float
    to_db: float
    receptions: dict[str, Reception]

    @property
    def best(self) -> tuple[str, ...]:
        """The roles that have the best picture; none if none has a picture."""
        shown = {role: r.psnr_db for role, r in self.receptions.items() if r.psnr_db is not None}
        return tuple(role for role, psnr_db in shown.items() if psnr_db == max(shown.values()))


@dataclass(frozen=True)
class Comparison:
    """A scene's results. A role is LAYERS, SINGLE or DIVIDED, and names one of its schemes."""

    scene: Scene
    receptions: Mapping[str, Sequence[Reception]]
    """Each role's receptions, in rising order of Es/N0."""
    picture_bytes: Mapping[str, int]

    def at(self, role: str, esn0_db: float) -> Reception:
        """The reception at this Es/N0, or else at the nearest one tried below it."""
        return [each for each in self.receptions[role] if each.esn0_db <= esn0_db][-1]

    def thresholds_db(self, role: str) -> list[float | None]:
        """For each layer, the lowest Es/N0 from which on it always arrived, or None."""
        found: list[float | None] = []
        for layer in range(1, self.scene.schemes[role].layers + 1):
            tried = self.receptions[role]
            failed_db = max((r.esn0_db for r in tried if r.layers < layer), default=-math.inf)
            found.append(min((r.esn0_db for r in tried if r.esn0_db > failed_db), default=None))
        return found

    def time_division_gaps_db(self) -> list[float | None]:
        """For each layer, how much more Es/N0 time division needs than layers, or None."""
        pairs = zip(self.thresholds_db(LAYERS), self.thresholds_db(DIVIDED), strict=True)
        return [None if ours is None or theirs is None else theirs - ours for ours, theirs in pairs]

    def shannon_gap_db(self) -> float | None:
        """The most that any better code could gain over the rival without layers."""
        (single_db,), limit_db = self.thresholds_db(SINGLE), self.scene.shannon_limit_db
        return None if single_db is None or limit_db is None else single_db - limit_db

    def spans(self) -> list[Span]:
        tried = sorted({each.esn0_db for own in self.receptions.values() for each in own})
        runs = groupby(tried, lambda db: [self.at(role, db).layers for role in self.receptions])
        starts = [next(run) for _, run in runs]
        return [
            Span(start, end, {role: self.at(role, start) for role in self.receptions})
            for start, end in pairwise([*starts, tried[-1]])
        ]

    def claims(self) -> list[str]:
        """Who wins where, in sentences."""
        single = self.scene.label(SINGLE)
        layered, (single_db,) = self.thresholds_db(LAYERS), self.thresholds_db(SINGLE)
        first_db, whole_db = layered[0], layered[-1]
        claims = []
        if first_db is not None and single_db is not None and first_db < single_db:
            claims.append(
                f"From {first_db:g} to {single_db:g} dB, layers give a picture, and {single} none."
            )
        if single_db is not None and (whole_db is None or single_db < whole_db):
            until = "dB on" if whole_db is None else f"to {whole_db:g} dB"
            claims.append(f"From {single_db:g} {until}, {single} wins: only it has all the bits.")
        tops = [self.receptions[role][-1].psnr_db for role in (SINGLE, LAYERS)]
        if (
            single_db is not None
            and whole_db is not None
            and tops[0]
            and tops[1]
            and tops[0] > tops[1]
        ):
            claims.append(
                f"From {max(single_db, whole_db):g} dB on, {single} wins by "
                f"{tops[0] - tops[1]:.1f} dB of PSNR: layers cost headers and compression."
            )
        if DIVIDED in self.receptions:
            gaps = ["?" if gap is None else f"{gap:+g}" for gap in self.time_division_gaps_db()]
            claims.append(f"Layer by layer, time division needs {', '.join(gaps)} dB more Es/N0.")
        if (gap_db := self.shannon_gap_db()) is not None:
            claims.append(f"{single.capitalize()} decodes {gap_db:.1f} dB from Shannon's limit.")
        return claims

    def report(self) -> dict[str, Any]:
        schemes = {
            role: {
                "name": scheme.name,
                "layer_rates": list(scheme.layer_rates),
                "frame_symbols": scheme.kernel.frame_symbols,
                "frames": self.receptions[role][0].frames_sent,
                "picture_bytes": self.picture_bytes[role],
                "thresholds_db": self.thresholds_db(role),
                "points": [
                    {"esn0_db": each.esn0_db, "layers": each.layers, "psnr_db": each.psnr_db}
                    for each in self.receptions[role]
                ],
                "scheme_toml": scheme.to_toml(),
            }
            for role, scheme in self.scene.schemes.items()
        }
        spans = [{"from_db": s.from_db, "to_db": s.to_db, "best": s.best} for s in self.spans()]
        return {
            "name": self.scene.name,
            "channel": self.scene.channel,
            "shannon_limit_db": self.scene.shannon_limit_db,
            "schemes": schemes,
            "spans": spans,
            "claims": self.claims(),
        }


def _halfway_db(receptions: Sequence[Reception], step_db: float) -> list[float]:
    """The next Es/N0 values to bisect: between neighbours that got different layers."""
    return [
        step_db * ((low.esn0_db + high.esn0_db) / 2 // step_db)
        for low, high in pairwise(receptions)
        if low.layers != high.layers and high.esn0_db - low.esn0_db > step_db
    ]


def compare(scene: Scene, picture: Path, seed: int) -> Comparison:
    """Find each scheme's thresholds. All passes share a seed, and so the same noise and fades.

    Passes run in turn, since GNU Radio can fail to map a buffer while another thread maps memory.
    """

    def send(role: str, esn0_db: float) -> Reception:
        reception = send_picture(scene.schemes[role], picture, esn0_db, seed, **scene.link)
        return reception if esn0_db in scene.shown_db else replace(reception, picture=None)

    receptions, sizes = {}, {}
    for role, scheme in scene.schemes.items():
        own: list[Reception] = []
        wanted = scene.esn0_db
        while wanted:
            own = sorted([*own, *(send(role, db) for db in wanted)], key=lambda each: each.esn0_db)
            wanted = _halfway_db(own, scene.step_db)
        receptions[role] = own
        sizes[role] = sum(map(len, split_for_scheme(scheme, picture, PICTURE_BYTES)[1]))
    return Comparison(scene, receptions, sizes)
