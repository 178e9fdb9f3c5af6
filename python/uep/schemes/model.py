"""Levels, slots and schemes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from .._checks import whole_number
from .._layers import MAX_LAYERS
from .._native import native
from ..errors import InputError, at
from . import geometry
from .code import Code
from .code_spec import parse_code
from .constellation import MAX_LABEL_BITS, Constellation, Points
from .registry import check_type
from .time_division import read_share, slot_symbols
from .toml_text import FORMAT_VERSION, section


def _assign(frozen: object, **values: Any) -> None:
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


@dataclass(frozen=True, init=False)
class Level:
    """One level of a multilevel code: one or more label bits, and the code that protects them.

    One binary code on several label bits is bit-interleaved coded modulation (BICM): each bit gets
    its own LLR. Code bit i goes to the level's label bit i mod `bits` of symbol i // `bits`.

    Args:
        code: A `Code`, or anything that `parse_code` accepts.
        bits: How many label bits of each symbol the level takes.
        layer: The layer that it carries, counted from 1. For a linear UEP code it may be a list,
            with one layer for each message part. By default, each part takes the next unused layer.

    Attributes:
        layers: The layer of each message part. If `layer` was not given, this is filled in only on
            the levels that a `Scheme` holds.
    """

    code: Code
    bits: int
    layers: tuple[int, ...]

    def __init__(
        self,
        code: Code | str | Sequence[Any],
        bits: int = 1,
        layer: int | Sequence[int] | None = None,
    ) -> None:
        parsed = parse_code(code)
        parts = len(parsed.parts)
        named = (
            [] if layer is None else layer if isinstance(layer, list | tuple) else [layer] * parts
        )
        if layer is not None and len(named) != parts:
            example = list(range(1, parts + 1))
            raise InputError(f"layer needs one number for each message part, such as {example}")
        _assign(
            self,
            code=parsed,
            bits=whole_number(bits, 1, MAX_LABEL_BITS, "bits"),
            layers=tuple(whole_number(each, 1, MAX_LAYERS, "layer") for each in named),
        )
        if self.bits % (joint_bits := parsed.kernel.metric_bits):
            raise InputError(
                f"{parsed} takes {joint_bits} label bits at a time; set bits = {joint_bits}"
            )


@dataclass(frozen=True, init=False)
class Slot:
    """A constellation and the levels that set its label bits. Several slots share a scheme's time.

    Args:
        constellation: The labelled points.
        levels: The levels in decoding order, from the label's most significant bit. Together they
            must take all label bits. A code, or its text, stands for a level of one bit.
        share: The slot's number of symbols relative to the other slots, such as 3, 0.25 or "1/3".
            Give it for every slot or for none. Without shares, each slot gets the fewest symbols
            that hold whole code words.
        energy: The slot's mean symbol energy relative to the other slots (linear, not in dB).
    """

    constellation: Constellation
    levels: tuple[Level, ...]
    share: Fraction | None
    energy: float

    def __init__(
        self,
        constellation: Constellation,
        levels: Sequence[Level | Code | str],
        *,
        share: float | Fraction | str | None = None,
        energy: float = 1,
    ) -> None:
        check_type("constellation", constellation, Constellation)
        check_type("levels", levels, list)
        check_type("energy", energy, float)
        if not 1e-12 <= energy <= 1e12:
            raise InputError(f"energy must be a positive ratio, not in dB; {energy} is not one")
        _assign(
            self,
            constellation=constellation,
            levels=tuple(each if isinstance(each, Level) else Level(each) for each in levels),
            share=None if share is None else read_share(share),
            energy=float(energy),
        )
        if missing := constellation.bits - sum(self.widths):
            change = f"add {missing}" if missing > 0 else f"remove {-missing}"
            raise InputError(
                f"levels: the constellation's {len(constellation.points)} points have "
                f"{constellation.bits} label bits, but the levels take {sum(self.widths)}; "
                f"{change} (a level takes one bit unless it says bits = N)"
            )

    @property
    def widths(self) -> tuple[int, ...]:
        """Each level's number of label bits."""
        return tuple(level.bits for level in self.levels)

    @property
    def least_symbols(self) -> int:
        """The fewest symbols that hold a whole number of code words of every level."""
        return math.lcm(*(each.code.n // math.gcd(each.code.n, each.bits) for each in self.levels))

    def depends_on(self, level: int) -> tuple[int, ...]:
        """The earlier levels whose decisions the decoder of `level` uses. Levels count from 1.

        Only errors in those levels can propagate to it. They follow from the constellation's
        geometry.
        """
        index = whole_number(level, 1, len(self.levels), "level") - 1
        needed = geometry.dependencies(self.constellation.points, self.widths, index)
        return tuple(earlier + 1 for earlier in needed)


def _with_layers(slots: Sequence[Slot]) -> tuple[Slot, ...]:
    carried: set[int] = set()
    numbered = []
    for slot in slots:
        levels = []
        for level in slot.levels:
            first = max(carried, default=0) + 1
            layers = level.layers or tuple(range(first, first + len(level.code.parts)))
            carried.update(layers)
            levels.append(Level(level.code, level.bits, layers))
        numbered.append(Slot(slot.constellation, levels, share=slot.share, energy=slot.energy))
    if skipped := set(range(1, max(carried))) - carried:
        gap = min(skipped)
        after = min(layer for layer in carried if layer > gap)
        raise InputError(f"no level carries layer {gap}; change layer = {after} to {gap}")
    return tuple(numbered)


@dataclass(frozen=True, init=False, repr=False)
class Scheme:
    """A coded modulation that carries layers of data with unequal error protection.

    A scheme is one or more slots, which take turns in the symbol stream. One slot with several
    levels is multilevel coding or superposition, and several slots are time division. The same
    encoder and multistage decoder serve them all. `load_scheme` reads a preset or a file.

    Args:
        slots: A `Slot`, or a list of them in the order in which they are sent.
        name: The name shown in reports.
        description: One line about the scheme, shown in reports.

    >>> psk = Constellation.of("8psk", partitioning="block")
    >>> scheme = Scheme(Slot(psk, ["ebch(64,18)", "ebch(64,45)", "ebch(64,63)"]))
    >>> scheme.period, scheme.layer_bits, scheme.bits_per_symbol
    (64, (18, 45, 63), 1.96875)
    """

    slots: tuple[Slot, ...]
    name: str = field(compare=False)
    description: str = field(compare=False)
    slot_symbols: tuple[int, ...] = field(compare=False)
    """Each slot's symbols in a period."""

    def __init__(
        self, slots: Slot | Sequence[Slot], *, name: str = "custom", description: str = ""
    ) -> None:
        given = [slots] if isinstance(slots, Slot) else slots
        if not given or not all(isinstance(slot, Slot) for slot in given):
            raise InputError("a scheme needs a Slot or a list of them")
        with at("levels"):
            _assign(self, slots=_with_layers(given), name=name, description=description)
        least = [slot.least_symbols for slot in given]
        _assign(self, slot_symbols=slot_symbols(least, [slot.share for slot in given]))

    @property
    def period(self) -> int:
        """The fewest symbols that hold whole code words of every level, in the slots' shares."""
        return sum(self.slot_symbols)

    @cached_property
    def layer_bits(self) -> tuple[int, ...]:
        """Each layer's information bits in a period."""
        bits: dict[int, int] = {}
        for slot, symbols in zip(self.slots, self.slot_symbols, strict=True):
            for level in slot.levels:
                for layer, size in zip(level.layers, level.code.parts, strict=True):
                    bits[layer] = bits.get(layer, 0) + symbols * level.bits // level.code.n * size
        return tuple(bits[layer] for layer in sorted(bits))

    @property
    def layers(self) -> int:
        """The number of layers that the scheme carries."""
        return len(self.layer_bits)

    @property
    def layer_rates(self) -> tuple[float, ...]:
        """Each layer's information bits per symbol."""
        return tuple(bits / self.period for bits in self.layer_bits)

    @property
    def bits_per_symbol(self) -> float:
        """The information bits per symbol of all layers together: the ratio Es/Eb."""
        return sum(self.layer_bits) / self.period

    @property
    def slot_energies(self) -> tuple[float, ...]:
        """Each slot's mean symbol energy, scaled so that the mean over a period is 1."""
        total = sum(s.energy * n for s, n in zip(self.slots, self.slot_symbols, strict=True))
        return tuple(slot.energy * self.period / total for slot in self.slots)

    @property
    def slot_points(self) -> tuple[Points, ...]:
        """Each slot's points in label order, scaled to the energy at which they are sent."""
        pairs = zip(self.slots, self.slot_energies, strict=True)
        return tuple(slot.constellation.points * math.sqrt(energy) for slot, energy in pairs)

    @cached_property
    def kernel(self) -> Any:
        """The C++ `gr::uep::scheme` that the encoder and decoder use. It is built on first use."""

        def level_tuple(slot: Slot, number: int, level: Level) -> tuple[Any, ...]:
            given = sum(1 << (earlier - 1) for earlier in slot.depends_on(number))
            parts = list(zip(level.layers, level.code.parts, strict=True))
            return level.code.kernel, level.bits, parts, given

        levels = [[level_tuple(s, *each) for each in enumerate(s.levels, 1)] for s in self.slots]
        return native.scheme(list(zip(self.slot_points, levels, self.slot_symbols, strict=True)))

    def to_toml(self) -> str:
        """The text of a scheme file from which `load_scheme` builds this scheme."""
        sections = [section("", version=FORMAT_VERSION, description=self.description or None)]
        first = self.slots[0]
        prefix = "" if (len(self.slots), first.share, first.energy) == (1, None, 1) else "slot."
        for slot in self.slots:
            if prefix:
                share = slot.share and (str(slot.share) if slot.share % 1 else int(slot.share))
                sections.append(section("[[slot]]", share=share, energy=slot.energy))
            sections.append(section(f"[{prefix}constellation]", **slot.constellation.description))
            for level in slot.levels:
                bits = level.bits if level.bits > 1 else None
                layer = level.layers if len(level.layers) > 1 else level.layers[0]
                heading = f"[[{prefix}level]]"
                sections.append(section(heading, code=level.code.spec, bits=bits, layer=layer))
        return "\n".join(sections)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Scheme {self.name}: {self.layers} layers, {self.bits_per_symbol:g} bits a symbol>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "kernel"}
