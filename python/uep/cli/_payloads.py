"""The arguments that say what is sent, and where what arrives is put."""

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

from ..errors import InputError

_Command = Callable[..., Any]

_SIZE = re.compile(r"(\d{1,18}(?:\.\d+)?(?:e\d)?)\s*(?:([kmgt])(i?))?b?", re.IGNORECASE)


def _size(_: click.Context, __: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    match = _SIZE.fullmatch(text.strip())
    if not match:
        raise click.BadParameter(f"{text!r} is not a size such as 20000, 50k or 2GB")
    power = " kmgt".index((match[2] or " ").lower())
    return round(float(match[1]) * (1024 if match[3] else 1000) ** power)


def _pipes(_: click.Context, __: click.Parameter, given: Sequence[str]) -> dict[int, str]:
    pipes: dict[int, str] = {}
    for text in given:
        match = re.fullmatch(r"(\d{1,3})=(.+)", text, re.DOTALL)
        if not match:
            raise click.BadParameter(f"{text!r} is not LAYER=PATH, such as 1=audio.fifo or 1=-")
        if int(match[1]) in pipes:
            raise click.BadParameter(f"layer {match[1]} is given twice")
        pipes[int(match[1])] = match[2]
    return pipes


def payload_options(command: _Command) -> _Command:
    """Adds the parameters `files`, `picture`, `picture_bytes` and `sign`."""
    command = click.option(
        "--sign", metavar="KEY", help="Sign the files with this secret key, from `uep keygen`."
    )(command)
    command = click.option(
        "--picture-bytes",
        metavar="SIZE",
        callback=_size,
        help="Bytes for the picture over all layers, such as 50k.  [default: one bit a pixel]",
    )(command)
    command = click.option(
        "--picture",
        metavar="IMAGE",
        help="Spread one picture over the layers, in place of files: each layer sharpens it.",
    )(command)
    return click.argument("files", nargs=-1, metavar="[FILE]...")(command)


def delivery_options(command: _Command) -> _Command:
    """Adds the parameter `delivery`, which holds keyword arguments for the receiver."""

    @click.option("--out", "out_dir", metavar="DIR", help="Files arrive as DIR/layerN/NAME.")
    @click.option(
        "--stream",
        "pipes",
        multiple=True,
        metavar="LAYER=PATH",
        callback=_pipes,
        help="Send a layer's stream to a FIFO, a file, udp://HOST:PORT, or - (standard output).",
    )
    @click.option(
        "--max-size",
        metavar="SIZE",
        callback=_size,
        help="The most that this run writes to DIR, with all unfinished files.  [default: 64GB]",
    )
    @click.option(
        "--max-files",
        type=int,
        metavar="N",
        help="The most files that this run writes to DIR.  [default: 10000]",
    )
    @click.option(
        "--trust",
        multiple=True,
        metavar="PUBLIC_KEY",
        callback=lambda _, __, keys: keys or None,
        help="Keep only files that this key, or one in this file, has signed; repeatable.",
    )
    @click.option(
        "--clear-unfinished",
        is_flag=True,
        help="Delete the unfinished files in DIR, instead of going on with them.",
    )
    @functools.wraps(command)
    def with_limits(max_size: int | None, max_files: int | None, **others: Any) -> Any:
        from ..blocks.destination import Limits

        given = {"max_bytes": max_size, "max_files": max_files}
        limits = Limits(**{key: value for key, value in given.items() if value is not None})
        names = ("out_dir", "pipes", "trust", "clear_unfinished")
        delivery = {name: others.pop(name) for name in names}
        return command(delivery={"limits": limits, **delivery}, **others)

    return with_limits


def require_payload(files: Sequence[str], picture: str | None, picture_bytes: int | None) -> None:
    if not any(files) and not picture:
        raise InputError("nothing to send: give a FILE for each layer to use, or --picture")
    if picture_bytes is not None and not picture:
        raise InputError("--picture-bytes needs --picture; a FILE is always sent whole")


def require_destination(delivery: Mapping[str, Any], as_json: bool) -> None:
    out_dir, pipes = delivery["out_dir"], delivery["pipes"]
    if not out_dir and not pipes:
        raise InputError("nowhere to put what arrives: give --out DIR, or --stream LAYER=PATH")
    if as_json and "-" in pipes.values():
        raise InputError("--json and --stream LAYER=- both need standard output; use a FIFO")
