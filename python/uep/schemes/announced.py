"""Packs a scheme for a transmitter to announce on air, and unpacks it at a receiver.

The announced description is the text of the scheme file, compressed; see docs/announcements.md.
Whatever arrives over the air is untrusted, so it is read under much tighter limits than a file.
"""

import math
import time
import zlib
from pathlib import Path
from typing import Any

from .._native import native
from ..errors import InputError
from .code_spec import checking_codes
from .codes.block import BlockCode
from .model import Scheme
from .registry import only_built_ins
from .scheme_file import read_scheme
from .toml_text import section

MAX_BYTES = 2048
_MAX_TEXT_BYTES = 16384
_MAX_NAME = 32

# zlib's preset dictionary. It is part of the air format, so it must never change.
_DICTIONARY = (
    b'[[slot]]\nshare = "energy = [slot.constellation]\n[[slot.level]]\npoints = [partitioning = '
    b'"block"qam"8psk"\nalpha = "uncoded("parity("conv("ebch(64,name = "version = 1\n\n'
    b'[constellation]\nshape = "layered-qam"\namplitudes = [[0.]]\n\n[[level]]\ncode = "ldpc(1)"\n'
    b"bits = 2\nlayer = 1\n"
)

# The codes that an announcement may name. Any other, such as one that reads a file, is refused
# before it is built.
_CODES = {
    *("ldpc", "conv", "tcm", "ebch", "rm", "uncoded", "repetition", "parity"),
    *("generator", "parts", "uuv", "construction-x"),
}
_DECODER_SETTINGS = ("order", "iterations", "decoder")
_MAX_CODES = 32
_MAX_MATRIX_LENGTH = 256
_MAX_POINTS = 4096
# Steps of ordered statistics decoding for each symbol. For scale, ebch(128,43) takes 1000 for each
# label bit.
_MAX_SEARCH_STEPS = 4000
_MAX_BUILD_SECONDS = 3


def describe(scheme: Scheme) -> bytes:
    """Return the bytes that announce `scheme`. Raise InputError if receivers would refuse them."""
    name = "".join(filter(str.isprintable, scheme.name))[:_MAX_NAME]
    text = section("", name=name) + Scheme(scheme.slots).to_toml()
    packer = zlib.compressobj(9, wbits=-15, zdict=_DICTIONARY)
    description = packer.compress(text.encode(errors="replace")) + packer.flush()
    if len(description) > MAX_BYTES:
        raise InputError(f"it is too large: {len(description)} bytes, and the limit is {MAX_BYTES}")
    read_description(description, scheme.kernel.identity)
    return description


def read_description(description: bytes, identity: int) -> Scheme:
    """Build the scheme that the untrusted bytes `description` announce.

    Raises InputError if they are malformed, exceed a limit, or give a scheme whose identity is not
    `identity`, which may be that of its test signal.
    """
    with only_built_ins(), checking_codes(_CodeLimits()):
        scheme = read_scheme(_inflate(description), f"{identity:08x}", Path())
    _check_work(scheme)
    try:
        native.packet_layouts(scheme.kernel)
    except ValueError as error:
        raise InputError(str(error)) from None
    if scheme.kernel.identity not in (identity, native.test_identity(identity)):
        raise InputError(
            "its description gives another scheme, as with codes or shapes of one's own"
        )
    if len(scheme.name) > _MAX_NAME or not scheme.name.isprintable():
        raise InputError(f"its name is not {_MAX_NAME} printable characters or fewer")
    return scheme


def _inflate(description: bytes) -> str:
    unpacker = zlib.decompressobj(wbits=-15, zdict=_DICTIONARY)
    try:
        text = unpacker.decompress(description, _MAX_TEXT_BYTES + 1)
    except zlib.error:
        raise InputError("its description is not compressed text") from None
    if len(text) > _MAX_TEXT_BYTES or not unpacker.eof:
        raise InputError(f"it is too large: its text must end within {_MAX_TEXT_BYTES} bytes")
    return text.decode(errors="replace")


class _CodeLimits:
    """Checks each code of one announcement against the limits, before that code is built."""

    def __init__(self) -> None:
        self._codes = 0
        self._deadline = time.thread_time() + _MAX_BUILD_SECONDS

    def __call__(self, name: str, arguments: dict[str, Any]) -> None:
        self._codes += 1
        if name not in _CODES:
            raise InputError(f"an announced scheme cannot use {name}")
        if self._codes > _MAX_CODES or time.thread_time() > self._deadline:
            raise InputError("it is too large: its codes are too many, or too slow to build")
        if _matrix_length(name, arguments) > _MAX_MATRIX_LENGTH:
            raise InputError(f"it is too large: such a code may have {_MAX_MATRIX_LENGTH} bits")
        # The receiver chooses how much effort to spend on decoding; a transmitter must not.
        for setting in _DECODER_SETTINGS:
            arguments.pop(setting, None)


def _matrix_length(name: str, arguments: dict[str, Any]) -> int:
    """The size of the generator matrix that building this code would reduce or enumerate.

    That work is slow for a large matrix. The result is 0 for codes that need none.
    """
    if name == "rm":
        return 1 << min(max(arguments["m"], 0), 16)
    if name == "uuv":
        return 2 * max(arguments["u"].n, arguments["v"].n)
    if name == "construction-x":
        return arguments["tail"].n + max(arguments["code"].n, arguments["subcode"].n)
    parts = arguments.get("parts", [arguments.get("rows", ())])
    rows = [row for part in parts for row in part if hasattr(row, "__len__")]
    return max([len(rows), *map(len, rows)])


def _check_work(scheme: Scheme) -> None:
    if sum(len(slot.constellation.points) for slot in scheme.slots) > _MAX_POINTS:
        raise InputError(f"it is too large: its slots may have {_MAX_POINTS} points in all")
    for slot in scheme.slots:
        steps = sum(
            level.bits * math.comb(level.code.k, level.code.order - 1) / level.code.n
            for level in slot.levels
            if isinstance(level.code, BlockCode) and level.code.order
        )
        if steps > _MAX_SEARCH_STEPS:
            raise InputError("its block codes take too long to decode")
