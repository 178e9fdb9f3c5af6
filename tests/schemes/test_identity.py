import struct
import zlib

import numpy as np
import pytest
from gnuradio import uep

# Recordings name their scheme by its identity, so a preset's identity must never change.
RELEASED = {
    "broadcast-2": 0xCEE88E20,
    "broadcast-3": 0xB1FAA242,
    "ldm": 0x78C7CA6D,
    "luep-14-7": 0x47C4ED99,
    "mobile-2": 0x3526C817,
    "mobile-3": 0x76F70D98,
    "mobile-fixed": 0x47972B71,
    "pscm-2-2-2": 0xE334CD4E,
    "psk8-block": 0xD1D1AA4B,
    "psk8-block-a22.5": 0x057C21E7,
    "psk8-hybrid1": 0x4C62D199,
    "psk8-hybrid1-a40": 0xD13E92F7,
    "psk8-hybrid1-conv": 0xE0F9CE17,
    "psk8-hybrid2-a30": 0xB24366D4,
    "psk8-ungerboeck": 0xBB93D288,
    "qam16-block": 0x7F4CF1E6,
    "qam16-block-3bit": 0x7BB8F4F1,
    "qam16-hybrid1": 0xDE06CBAE,
    "qam16-hybrid2": 0x0A1D622A,
    "qam64-block": 0x2B950EC7,
    "qam64-hybrid1": 0xCE1BC62A,
    "scm-2-2": 0xAD161779,
    "tdcm-2-2": 0x0F26BBA9,
}


def identity_by_the_manual(scheme):
    def numbers(*values):
        return struct.pack(f">{len(values)}i", *values)

    data = b""
    for slot, symbols, points in zip(
        scheme.slots, scheme.slot_symbols, scheme.slot_points, strict=True
    ):
        scaled = points.astype(np.complex64).view(np.float32).astype(float) * 4096
        data += numbers(
            symbols, len(points), *np.trunc(scaled + np.copysign(0.5, scaled)).astype(int)
        )
        for level in slot.levels:
            state, probe = 1, []
            for _ in range(level.code.k):
                state = (1664525 * state + 1013904223) % 2**32
                probe.append(state >> 31)
            data += numbers(level.bits, *np.column_stack([level.layers, level.code.parts]).ravel())
            data += level.code.encode([1, *probe[1:]]).tobytes()
    return zlib.crc32(data)


@pytest.mark.parametrize("name", RELEASED)
def test_presets_keep_their_identity_which_is_the_documented_one(name):
    scheme = uep.load_scheme(name)
    assert scheme.kernel.identity == identity_by_the_manual(scheme) == RELEASED[name]


def test_every_preset_is_listed_and_none_shares_an_identity():
    assert list(RELEASED) == uep.preset_names()
    assert len(set(RELEASED.values())) == len(RELEASED)
