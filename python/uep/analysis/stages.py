"""A scheme's levels as the stages of its decoder see them."""

from __future__ import annotations

from dataclasses import dataclass

from ..schemes import Code, Scheme
from ..schemes.constellation import Points


@dataclass(frozen=True, eq=False)
class Stage:
    """One level of one slot, both counted from 0. Masks pick bits of the label."""

    slot: int
    level: int
    points: Points
    code: Code
    layers: tuple[int, ...]
    """The layer of each message part."""
    words: int
    """In a period."""
    bits: int
    shift: int
    """The number of label bits after its own."""
    known: int
    """The mask of the bits that earlier stages pass to it."""
    parents: tuple[Stage, ...]
    """The stages that it waits for, without those that they wait for in turn."""

    @property
    def mask(self) -> int:
        return ((1 << self.bits) - 1) << self.shift

    @property
    def groups(self) -> list[int]:
        """The masks of the runs of bits that its decoder weighs together."""
        size = self.code.kernel.metric_bits
        return [((1 << size) - 1) << (self.shift + at) for at in range(0, self.bits, size)]

    @property
    def ancestors(self) -> set[Stage]:
        return set(self.parents).union(*(parent.ancestors for parent in self.parents))


def stages_of(scheme: Scheme) -> list[Stage]:
    """Slot by slot, in decoding order."""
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
