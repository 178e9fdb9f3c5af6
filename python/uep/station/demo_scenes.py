"""The schemes that `uep demo` compares, and the channels on which it does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..design.rivals import design_rivals
from ..impairments import Impairments
from ..schemes import Scheme, load_scheme
from . import demo

LAYERS, SINGLE, DIVIDED = "layers", "single_code", "time_division"

# The Es/N0 values and the channel that each preset was designed for. Its rivals get the same.
DESIGNED_FOR = {
    "broadcast-3": ((4, 11, 21), "gaussian"),
    "mobile-3": ((1, 10, 22), "rayleigh"),
}
SHOWN_ESN0_DB = (3, 10, 12, 24)


@dataclass(frozen=True, kw_only=True)
class Scene:
    """One channel, and the schemes that are compared on it."""

    name: str
    channel: str
    """A description, for headings."""
    schemes: Mapping[str, Scheme]
    """By role: LAYERS, SINGLE, and perhaps DIVIDED."""
    esn0_db: Sequence[float]
    """Every scheme is tried at these."""
    shown_db: Sequence[float]
    """The Es/N0 values whose pictures go on the sheet."""
    step_db: float
    """How closely each threshold is found."""
    link: Mapping[str, Any] = field(default_factory=dict)
    """Options for `SimulatedLink`."""

    @property
    def heading(self) -> str:
        layered = self.schemes[LAYERS]
        return f"{self.channel} ({layered}, {layered.bits_per_symbol:.3g} bits a symbol)"

    @property
    def shannon_limit_db(self) -> float | None:
        """The Es/N0 below which no code delivers the total rate.

        It is None on a fading channel, where a pass meets too few fades for the limit to apply.
        """
        if "impairments" in self.link:
            return None
        return 10 * math.log10(2 ** self.schemes[SINGLE].bits_per_symbol - 1)

    def label(self, role: str) -> str:
        if role == LAYERS:
            return f"{self.schemes[LAYERS].layers} layers"
        if role == DIVIDED:
            return "time division"
        # The designer's best for one layer is multilevel, with a code on each level.
        return "one code" if len(self.schemes[SINGLE].slots[0].levels) == 1 else "one layer"


def _with_rivals(preset: str) -> dict[str, Scheme]:
    layered = load_scheme(preset)
    single, divided = design_rivals(layered, *DESIGNED_FOR[preset])
    return {LAYERS: layered, SINGLE: single.scheme, DIVIDED: divided.scheme}


def fixed_receiver() -> Scene:
    return Scene(
        name="fixed",
        channel="Fixed receiver: white noise, single carrier",
        schemes=_with_rivals("broadcast-3"),
        esn0_db=sorted({*range(0, 25, 6), *SHOWN_ESN0_DB}),
        shown_db=SHOWN_ESN0_DB,
        step_db=0.25,
    )


def moving_receiver() -> Scene:
    impairments = Impairments(multipath="tu6", doppler=40, symbol_rate=2e6)
    return Scene(
        name="moving",
        channel="Moving receiver: TU6 fading at 40 Hz, OFDM 2 MHz wide, 200 ms interleaver",
        schemes=_with_rivals("mobile-3"),
        esn0_db=(-3, *SHOWN_ESN0_DB),
        shown_db=SHOWN_ESN0_DB,
        step_db=0.5,
        link={"waveform": "ofdm", "interleave": "200ms", "impairments": impairments},
    )


def papers() -> Scene:
    """Short BCH codes on 8-PSK, against one short code on the same points."""
    return Scene(
        name="papers",
        channel="White noise, single carrier",
        schemes={LAYERS: load_scheme(demo.SCHEME), SINGLE: demo.single_code_scheme()},
        esn0_db=range(21),
        shown_db=(4, 10, 14, 18),
        step_db=1,
    )
