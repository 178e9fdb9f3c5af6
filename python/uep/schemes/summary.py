"""A scheme's figures of merit, as plain data."""

from typing import Any

from .codes.luep import LuepCode
from .codes.luep_table import asymptotic_gains
from .constellation import Constellation, Points
from .geometry import neighbourhood
from .model import Scheme, Slot
from .registry import only_built_ins


def headline(scheme: Scheme) -> dict[str, Any]:
    return {
        "name": scheme.name,
        "description": scheme.description,
        "bits_per_symbol": scheme.bits_per_symbol,
        "layers": [
            {"layer": number, "bits_per_symbol": rate}
            for number, rate in enumerate(scheme.layer_rates, 1)
        ],
    }


def _level_summary(slot: Slot, points: Points, index: int) -> dict[str, Any]:
    level = slot.levels[index]
    near = neighbourhood(points, slot.widths, index)
    return {
        "level": index + 1,
        "bits": level.bits,
        "code": level.code.spec,
        "n": level.code.n,
        "k": level.code.k,
        "distance": level.code.distance,
        "squared_distance": near.squared_distance,
        "neighbours": near.neighbours,
        "depends_on": list(slot.depends_on(index + 1)),
        "layers": list(level.layers),
        "separations": [
            hamming and hamming * near.squared_distance_per_bit
            for hamming in level.code.separations
        ],
    }


@only_built_ins()
def _luep_gains(scheme: Scheme) -> dict[int, float]:
    """Each layer's asymptotic coding gain in dB, if the scheme is one LUEP code on Gray QPSK.

    For any other scheme the result is empty.
    """
    slot, level = scheme.slots[0], scheme.slots[0].levels[0]
    alone = len(scheme.slots) == len(slot.levels) == 1 and len(level.layers) == scheme.layers
    if (
        alone
        and isinstance(level.code, LuepCode)
        and slot.constellation == Constellation.of("qpsk")
    ):
        return dict(zip(level.layers, asymptotic_gains(level.code), strict=False))
    return {}


def summarise(scheme: Scheme) -> dict[str, Any]:
    """The scheme's rates, distances and neighbour counts, and its points as they are sent.

    A layer's separation is a lower bound on the squared Euclidean distance between two symbol
    sequences that differ in that layer and agree in the earlier levels. It is None if a code's
    minimum distance is unknown.
    """
    slots: list[dict[str, Any]] = [
        {
            "constellation": repr(slot.constellation),
            "share": symbols / scheme.period,
            "energy": energy,
            "points": [[point.real, point.imag] for point in points.ravel().tolist()],
            "levels": [_level_summary(slot, points, index) for index in range(len(slot.levels))],
        }
        for slot, symbols, energy, points in zip(
            scheme.slots, scheme.slot_symbols, scheme.slot_energies, scheme.slot_points, strict=True
        )
    ]
    summary = headline(scheme)
    for layer in summary["layers"]:
        separations = [
            separation
            for slot in slots
            for level in slot["levels"]
            for number, separation in zip(level["layers"], level["separations"], strict=True)
            if number == layer["layer"]
        ]
        layer["separation"] = None if None in separations else min(separations)
    for number, gain in _luep_gains(scheme).items():
        summary["layers"][number - 1]["asymptotic_gain_db"] = gain
    return summary | {
        "period": scheme.period,
        "identity": f"{scheme.kernel.identity:08x}",
        "points": slots[0]["points"],
        "slots": slots,
    }
