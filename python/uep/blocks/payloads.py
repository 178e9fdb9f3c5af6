"""What each layer of a transmitter carries, from the user's files, picture and choice of ports."""

import os
import stat
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..schemes import Scheme

PathName = str | os.PathLike[str]
LayerFiles = PathName | Sequence[PathName] | None

PORTS = ("stream", "pdu", "none")
STANDARD_STREAM = "-"


@dataclass(frozen=True)
class OutgoingFile:
    name: bytes
    path: bytes = b""
    content: bytes = b""


@dataclass(frozen=True)
class Payload:
    kind: str  # one of PORTS, "files" or "pipe"
    files: tuple[OutgoingFile, ...] = ()
    path: bytes = b""


def layer_payloads(
    scheme: Scheme,
    files: Sequence[LayerFiles] | PathName,
    picture: PathName | None,
    picture_bytes: int | None,
    ports: str | Sequence[str] | None,
) -> list[Payload]:
    """One payload for each of the scheme's layers."""
    by_layer: list[LayerFiles] = [files] if isinstance(files, str | os.PathLike) else list(files)
    if picture:
        if any(by_layer):
            raise InputError("a picture takes every layer; send it or files, not both")
        return _picture_payloads(scheme, Path(picture), picture_bytes)
    if len(by_layer) > scheme.layers:
        raise InputError(
            f"{len(by_layer)} files, but {scheme.name} has only {scheme.layers} "
            f"{'layer' if scheme.layers == 1 else 'layers'}; the Nth file rides layer N"
        )
    if by_layer.count(STANDARD_STREAM) > 1:
        raise InputError("standard input (-) can feed only one layer")

    if ports is None:
        ports = "none" if any(by_layer) else "stream"
    kinds = [ports] * scheme.layers if isinstance(ports, str) else list(ports)
    if len(kinds) > scheme.layers or any(kind not in PORTS for kind in kinds):
        raise InputError(
            f"ports must be one of {', '.join(PORTS)}, or a list of at most {scheme.layers} "
            f"of them, not {ports!r}"
        )
    kinds += ["none"] * (scheme.layers - len(kinds))
    by_layer += [None] * (scheme.layers - len(by_layer))
    return [
        _file_payload(paths) if paths else Payload(kind)
        for paths, kind in zip(by_layer, kinds, strict=True)
    ]


def _file_payload(paths: PathName | Sequence[PathName]) -> Payload:
    names = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if names == [STANDARD_STREAM]:
        return Payload("pipe", path=b"/dev/fd/%d" % sys.stdin.fileno())
    streams = [name for name in names if name == STANDARD_STREAM or _is_stream(Path(name))]
    if streams and len(names) > 1:
        raise InputError(f"{streams[0]} is a stream, so it needs a layer to itself")
    if streams:
        return Payload("pipe", path=os.fsencode(streams[0]))
    return Payload(
        "files",
        tuple(
            OutgoingFile(os.fsencode(path.name), os.fsencode(path.absolute()))
            for path in map(Path, names)
        ),
    )


def _is_stream(path: Path) -> bool:
    try:
        facts = path.stat()
        mode = facts.st_mode
        if stat.S_ISREG(mode) and not facts.st_size:
            with path.open("rb") as file:
                if file.read(1):  # as in /proc, and it would arrive empty
                    raise InputError(f"{path} does not tell its size; send a copy of it")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if stat.S_ISDIR(mode):
        raise InputError(f"{path} is a folder; name a file, or an archive of the folder")
    return not stat.S_ISREG(mode)


def _picture_payloads(scheme: Scheme, path: Path, total_bytes: int | None) -> list[Payload]:
    from ..pictures.layering import split_for_scheme  # Pillow is slow to import

    name, parts = split_for_scheme(scheme, path, total_bytes)
    return [Payload("files", (OutgoingFile(name, content=part),)) for part in parts]
