"""Describes each level of a scheme as one stage of the multistage decoder."""

from __future__ import annotations

from dataclasses import dataclass

from ..schemes import Code, Scheme
from ..schemes.constellation import Points


@dataclass(frozen=True, eq=False)
class Stage:
    """The decoding stage of one level. `slot` and `level` count from 0. Masks select label bits."""

    slot: int
    level: int
    points: Points
    code: Code
    layers: tuple[int, ...]
    """The layer of each message part."""
    words: int
    """The number of code words in one period of the scheme."""
    bits: int
    shift: int
    """The number of label bits below this level's, which is how far its bits are shifted left."""
    known: int
    """The mask of the label bits whose decisions it gets from earlier stages."""
    parents: tuple[Stage, ...]
    """The stages that it depends on directly. `ancestors` adds those that they depend on."""

    @property
    def mask(self) -> int:
        return ((1 << self.bits) - 1) << self.shift

    @property
    def groups(self) -> list[int]:
        """The mask of each group of bits that is demapped jointly: one bit, or three for TCM."""
        size = self.code.kernel.metric_bits
        return [((1 << size) - 1) << (self.shift + at) for at in range(0, self.bits, size)]

    @property
    def ancestors(self) -> set[Stage]:
        return set(self.parents).union(*(parent.ancestors for parent in self.parents))


def stages_of(scheme: Scheme) -> list[Stage]:
    """All stages of the scheme, slot by slot and in decoding order."""
    stages: list[Stage] = []
    for index, (slot, points) in enumerate(zip(scheme.slots, scheme.slot_points, strict=True)):
        first, shift = len(stages), slot.constellation.bits
        for place, level in enumerate(slot.levels):
            shift -= level.bits
            given = [stages[first + earlier - 1] for earlier in slot.depends_on(place + 1)]
            indirect = {ancestor for stage in given for ancestor in stage.ancestors}
            stages.append(
                Stage(
                    slot=index,
                    level=place,
                    points=points,
                    code=level.code,
                    layers=level.layers,
                    words=scheme.slot_symbols[index] * level.bits // level.code.n,
                    bits=level.bits,
                    shift=shift,
                    known=sum(stage.mask for stage in given),
                    parents=tuple(stage for stage in given if stage not in indirect),
                )
            )
    return stages
