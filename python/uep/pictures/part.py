"""The header of one layer's part of a picture; see docs/packets.md."""

import struct
from dataclasses import dataclass

PART_ENDING = ".uep-picture"
MAX_SIDE = 4096
MAX_PART_BYTES = 32 << 20

_MAGIC = b"UEPP"
_VERSION = 1
_HEADER = struct.Struct(">4sBBB8sHH")
HEADER_BYTES = _HEADER.size


@dataclass(frozen=True)
class PicturePart:
    number: int  # from 1
    parts: int
    picture_id: bytes
    size: tuple[int, int]
    webp: bytes  # empty if the part adds nothing

    def to_bytes(self) -> bytes:
        header = _HEADER.pack(
            _MAGIC, _VERSION, self.number, self.parts, self.picture_id, *self.size
        )
        return header + self.webp

    @classmethod
    def from_bytes(cls, data: bytes) -> "PicturePart":
        """Parse a part. Raises ValueError, with the reason, if it is not valid."""
        if len(data) < HEADER_BYTES or not data.startswith(_MAGIC):
            raise ValueError("it is not part of a picture")
        _, version, number, parts, picture_id, width, height = _HEADER.unpack_from(data)
        if version != _VERSION:
            raise ValueError("its format needs a newer gr-uep")
        if not 1 <= number <= parts:
            raise ValueError("its header is wrong")
        if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE) or len(data) > MAX_PART_BYTES:
            raise ValueError(
                f"it is beyond {MAX_SIDE} pixels a side or {MAX_PART_BYTES >> 20} MiB a part"
            )
        return cls(number, parts, picture_id, (width, height), data[HEADER_BYTES:])
