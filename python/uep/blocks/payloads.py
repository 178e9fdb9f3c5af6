"""What each layer of a transmitter carries, from the user's files, picture and choice of ports."""

import os
import stat
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from .._home import expand_home
from .._option import options_of
from .._wording import setting
from ..errors import InputError
from ..schemes import Scheme
from .keys import read_secret_key
from .streaming import is_udp
from .transmit_options import LayerFiles, Payloads
from .transmit_options import PathName as PathName

PORTS = tuple(options_of(Payloads)["ports"].choices)
STANDARD_STREAM = "-"


@dataclass(frozen=True)
class OutgoingFile:
    """The fields of `outgoing_file` in payload.h."""

    name: bytes
    path: bytes = b""
    content: bytes = b""


@dataclass(frozen=True)
class Payload:
    """What one layer carries: the fields of `payload` in payload.h."""

    kind: str  # one of PORTS, "files", "folder", "pipe" or "udp"
    files: tuple[OutgoingFile, ...] = ()
    path: bytes = b""
    secret_key: bytes | None = field(default=None, repr=False)


def layer_payloads(scheme: Scheme, given: Payloads) -> list[Payload]:
    """One payload for each of the scheme's layers."""
    files, picture, ports, sign = given["files"], given["picture"], given["ports"], given["sign"]
    by_layer: list[LayerFiles] = [files] if isinstance(files, str | os.PathLike) else list(files)
    if picture:
        if any(by_layer):
            raise InputError("a picture takes every layer; send it or files, not both")
        path = Path(expand_home(picture))
        return _signed(_picture_payloads(scheme, path, given["picture_bytes"], bool(sign)), sign)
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
            f"{setting('ports')} must be one of {', '.join(PORTS)}, or a list of at most "
            f"{scheme.layers} of them, not {ports!r}"
        )
    kinds += ["none"] * (scheme.layers - len(kinds))
    by_layer += [None] * (scheme.layers - len(by_layer))
    payloads = [
        _file_payload(paths) if paths else Payload(kind)
        for paths, kind in zip(by_layer, kinds, strict=True)
    ]
    return _signed(payloads, sign)


def _signed(payloads: list[Payload], sign: PathName | None) -> list[Payload]:
    if sign is None:
        return payloads
    if not sign:
        raise InputError("the key to sign with is empty; give the secret key's file")
    key, key_file = read_secret_key(sign), Path(expand_home(sign)).resolve()
    if not any(payload.kind in ("files", "folder") for payload in payloads):
        raise InputError("only files and pictures can be signed, and none is being sent")
    for payload in payloads:
        for path in filter(None, (payload.path, *(file.path for file in payload.files))):
            if Path(os.fsdecode(path)).resolve() in (key_file, key_file.parent):
                raise InputError(f"sending {os.fsdecode(path)} would broadcast the secret key")
    return [replace(payload, secret_key=key) for payload in payloads]


def _file_payload(paths: PathName | Sequence[PathName]) -> Payload:
    names = list(map(expand_home, [paths] if isinstance(paths, str | os.PathLike) else paths))
    if names == [STANDARD_STREAM]:
        return Payload("pipe", path=b"/dev/fd/%d" % sys.stdin.fileno())
    if folders := [name for name in names if os.path.isdir(name)]:  # noqa: PTH112 (never raises)
        if len(names) > 1:
            raise InputError(f"{folders[0]} is a folder, so it needs a layer to itself")
        return Payload("folder", path=os.fsencode(Path(folders[0]).absolute()))
    streams = [
        name for name in names if name == STANDARD_STREAM or is_udp(name) or _is_stream(Path(name))
    ]
    if streams and len(names) > 1:
        raise InputError(f"{streams[0]} is a stream, so it needs a layer to itself")
    if streams:
        return Payload("udp" if is_udp(streams[0]) else "pipe", path=os.fsencode(streams[0]))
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
                if file.read(1):  # files in /proc claim a size of 0, and would arrive empty
                    raise InputError(f"{path} does not tell its size; send a copy of it")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return not stat.S_ISREG(mode)


def _picture_payloads(
    scheme: Scheme, path: Path, total_bytes: int | None, signed: bool
) -> list[Payload]:
    from ..pictures.layering import split_for_scheme  # Pillow is slow to import

    name, parts = split_for_scheme(scheme, path, total_bytes, signed)
    return [Payload("files", (OutgoingFile(name, content=part),)) for part in parts]
