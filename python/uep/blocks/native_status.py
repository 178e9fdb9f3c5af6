"""Makes status dataclasses of the dictionaries that C++ gives for the structs of payload.h.

Fields are matched by name, so a new one needs a line only in the struct and in its dataclass.
"""

import os
from typing import Any

from .status import FileStatus, LayerStatus, StreamStatus, TransmitLayerStatus, TransmitStatus

Fields = dict[str, Any]


def transmit_status(fields: Fields) -> TransmitStatus:
    del fields["error"]  # which the block's `check` reports
    layers = tuple(TransmitLayerStatus(**_decoded(layer)) for layer in fields.pop("layers"))
    return TransmitStatus(**fields, layers=layers)


def layer_status(number: int, fields: Fields) -> LayerStatus:
    """The fields of the layer's `folder` become its own, with "files_" before each count's name."""
    folder, stream = fields.pop("folder"), fields.pop("stream")
    files = tuple(FileStatus(**_decoded(file, empty="")) for file in folder.pop("files"))
    for name, value in folder.items():
        fields[f"files_{name}" if isinstance(value, int) else name] = value
    if stream:
        stream = StreamStatus(**_decoded(stream | {"path": os.fsdecode(stream["path"]) or None}))
    return LayerStatus(number, files=files, stream=stream, **_decoded(fields))


def _decoded(fields: Fields, empty: str | None = None) -> Fields:
    """C++ strings come as bytes. This turns them into text, or into `empty` if they are empty."""
    return {
        name: (value.decode(errors="replace") or empty) if isinstance(value, bytes) else value
        for name, value in fields.items()
    }
