# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the TOML presets as C++, by recording the calls that Python makes to build them.

The build cannot run this, since it needs the built module. A test compares its output with the
table instead. After changing a preset:

    ./run build && .venv/bin/python cmake/preset_table.py > lib/modem/preset_table.inc
"""

import textwrap
from collections.abc import Iterator
from typing import Any
from unittest import mock

import numpy as np
from gnuradio import uep
from gnuradio.uep._native import native

# Python's native.NAME is C++'s make_NAME.
FACTORIES = (
    "block_code",
    "convolutional_code",
    "nr_ldpc_code",
    "trellis_decoded_code",
    "two_stage_code",
)


def literal(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 2:
        rows = " ".join(np.packbits(row).tobytes().hex() for row in value)
        lines = "".join(f'\n        "{line} "' for line in textwrap.wrap(rows, 88))
        return f"matrix({value.shape[1]},{lines})"
    if isinstance(value, complex):
        # What is left of a zero differs between mathematical libraries.
        parts = [np.float32(x if abs(x) > 1e-12 else 0) for x in (value.real, value.imag)]
        return "{" + ",".join(np.format_float_positional(x, trim="0") + "f" for x in parts) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "{" + ", ".join(map(literal, value)) + "}"
    return str(value).lower()


def code_call(code: Any) -> str:
    recorder = mock.Mock()
    with mock.patch.multiple(native, **{name: getattr(recorder, name) for name in FACTORIES}):
        code._make_kernel()
    ((name, arguments, fields),) = recorder.mock_calls
    given = [list(fields.values())] if fields else arguments
    return f"make_{name}({', '.join(map(literal, given))})"


def slot_lines(scheme: Any, codes: list[Any]) -> Iterator[str]:
    with mock.patch.object(native, "scheme", lambda slots: slots):
        recorded = type(scheme).kernel.func(scheme)
    for slot, (points, levels, symbols) in zip(scheme.slots, recorded, strict=True):
        yield from textwrap.wrap(
            f"{{{literal(points)},", 100, initial_indent=" " * 8, subsequent_indent=" " * 10
        )
        stages = [
            (f"code_{codes.index(level.code)}()", *settings)
            for level, (_, *settings) in zip(slot.levels, levels, strict=True)
        ]
        yield from textwrap.wrap(
            f"{literal(stages)}, {symbols}}},",
            100,
            initial_indent=" " * 9,
            subsequent_indent=" " * 10,
        )


def table() -> Iterator[str]:
    schemes = [uep.load_scheme(name) for name in uep.preset_names()]
    levels = [level for scheme in schemes for slot in scheme.slots for level in slot.levels]
    codes = list(dict.fromkeys(level.code for level in levels))
    yield "// SPDX-License-Identifier: GPL-3.0-or-later"
    yield "// Made from python/uep/schemes/presets by cmake/preset_table.py. Do not edit."
    for number, code in enumerate(codes):
        yield f"\n// {code}\ncode::sptr code_{number}()\n{{\n    return {code_call(code)};\n}}"
    yield "\nconst preset presets[] = {"
    for scheme in schemes:
        yield f'    {{"{scheme.name}", [] {{ return std::vector<slot>{{'
        yield from slot_lines(scheme, codes)
        yield "    }; }},"
    yield "};"


if __name__ == "__main__":
    print(*table(), sep="\n")
