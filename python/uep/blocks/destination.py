"""Where a receiver puts what arrives, and its account of what has."""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._home import expand_home
from ..errors import InputError, RunError
from ..pictures.keeper import PictureKeeper
from ..pictures.part import PART_ENDING
from ..schemes import Scheme
from ..schemes.model import MAX_LAYERS
from .announced_schemes import AnnouncedSchemes
from .file_listener import listen_for_files
from .keys import Trusted, read_trusted_keys
from .payloads import STANDARD_STREAM, PathName
from .status import FileStatus, LayerStatus, Status, StreamStatus, byte_count


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that one run of a receiver puts in its folder, unfinished files included.

    To stay within `max_bytes`, earlier runs' unfinished files are deleted, oldest first. Then files
    are refused and stream bytes dropped, and both are counted. The saved state of the file in hand
    may exceed it, by a sixteenth and 4 kB at most. Pictures get as much again, and number at most
    1,000.
    """

    max_bytes: int = 64 * 10**9
    max_files: int = 10_000

    def __post_init__(self) -> None:
        if not (0 < self.max_bytes < 2**63 and 0 < self.max_files < 2**63):
            raise InputError("the limits on bytes and files must be positive, and below 2^63")


class Checked:
    """A native block whose status tells what ended it early."""

    _status: Callable[[], dict[str, Any]]

    def check(self) -> None:
        """Raise RunError if the block has ended on a payload, a disk or a pipe that failed."""
        if error := self._status()["error"]:
            raise RunError(os.fsdecode(error))


class Delivering(Checked):
    """The Python half of a decoder block's output side.

    A UDP output sends datagrams and PDUs as they were, and other bytes up to 1,316 at a time. A
    file in `pipes` is overwritten. What nobody reads counts as `bytes_dropped`. A FIFO's first
    reader gets all of a recording; if there are other outputs, it must come within 8 MiB, and
    within 5 s of the end. A reader that follows another gets the last second. The block fails only
    when it has nothing but pipes, and all their readers have left.
    """

    _announced: AnnouncedSchemes | None = None

    def _destination(
        self,
        scheme: Scheme | None,
        presets: Sequence[Scheme],
        out_dir: PathName | None,
        streams: int,
        pipes: Mapping[int, PathName] | None,
        live: bool,
        limits: Limits | None,
        trust: Trusted,
        clear_unfinished: bool,
        backlog: bool = True,
    ) -> dict[str, Any]:
        """The settings for the native constructor. `presets` are received beside `scheme`."""
        self._schemes = {each.kernel.identity: each for each in (*presets[::-1], scheme) if each}
        self._expected, self._takes_presets = scheme, bool(presets)
        self._limits = limits or Limits()
        out_dir = out_dir and expand_home(out_dir)
        pipes = {layer: expand_home(path) for layer, path in (pipes or {}).items()}
        keys = read_trusted_keys(trust)
        self._refuses_streams = bool(keys and out_dir)
        self._outlets = {*range(1, min(streams, MAX_LAYERS) + 1), *pipes}
        self._pictures = PictureKeeper(Path(out_dir or ""), self._limits.max_bytes, keys)

        most = scheme.layers if scheme and not presets else MAX_LAYERS
        if not 0 <= streams <= most:
            raise InputError(f"streams must be from 0 to {most}, the number of layers")
        for layer in pipes:
            if not 1 <= layer <= most:
                raise InputError(f"a pipe is set for layer {layer}; the layers are 1 to {most}")
        if len({os.fspath(path) for path in pipes.values()}) < len(pipes):
            raise InputError("two layers' streams cannot share one pipe")
        settings = {
            "folder": os.fsencode(Path(out_dir).absolute()) if out_dir else b"",
            "streams": streams,
            "pipes": {layer: _pipe_path(path) for layer, path in pipes.items()},
            "live": live,
            "backlog": backlog,
            "max_bytes": int(self._limits.max_bytes),
            "max_files": int(self._limits.max_files),
            "trusted_keys": keys,
            "clear_unfinished": bool(clear_unfinished),
        }
        self._on_file = self._pictures.add
        if out_dir:
            settings["listener"] = listen_for_files(self._on_file, PART_ENDING)
        return settings

    def status(self) -> Status:
        """The present state, from any thread. It is final once the flowgraph has ended."""
        facts = self._status()
        heard = self._schemes.get(facts["scheme"]) or self._outcome(facts["scheme"])
        scheme = heard if isinstance(heard, Scheme) else self._expected
        layers = [_layer(number, layer) for number, layer in enumerate(facts["layers"], 1)]
        known = scheme.layers if scheme else 0
        layers += [LayerStatus(number) for number in range(len(layers) + 1, known + 1)]
        return Status(
            frames=facts["frames"],
            frames_missed=facts["frames_missed"],
            frames_unknown=facts["frames_unknown"],
            scheme=scheme.name if scheme else None,
            esn0_db=facts["esn0_db"],
            layers=tuple(layers),
            pictures=self._pictures.pictures(),
            notes=(*self._notes(facts["unknown_scheme"], layers), *self._pictures.notes()),
        )

    def _outcome(self, identity: int | None) -> Scheme | str | None:
        return self._announced.outcome(identity) if self._announced else None

    def _notes(self, unknown: int | None, layers: Sequence[LayerStatus]) -> list[str]:
        notes = []
        if unknown is not None:
            names = [self._expected.name] if self._expected else []
            known = " or ".join(names + ["a preset"] * self._takes_presets)
            otherwise = "" if self._takes_presets else ", or no scheme if it is a preset"
            if isinstance(refusal := self._outcome(unknown), str):
                otherwise = f", as the one announced is refused: {refusal}"
            elif self._takes_presets:
                otherwise = ", unless it is announced within seconds"
            notes.append(
                f"the transmitter's scheme (identity {unknown:08x}) is not {known}; "
                f"give the receiver its scheme file with --scheme{otherwise}"
            )
        if any(layer.files_refused for layer in layers):
            notes.append(
                f"files were refused: the limits are {byte_count(self._limits.max_bytes)} "
                f"(--max-size) and {self._limits.max_files} files (--max-files)"
            )
        if any(layer.files_corrupt for layer in layers):
            notes.append("a file failed its checksum, and was discarded to be received again")
        for layer in layers:
            if layer.frames_shed:
                notes.append(
                    f"layer {layer.layer}: given up whenever this computer falls behind the "
                    "signal; a lower symbol rate, or a recording decoded later, would bring it"
                )
            if layer.files_untrusted:
                notes.append(
                    f"layer {layer.layer}: {layer.last_untrusted} is not signed by a trusted key, "
                    "and was not kept"
                )
            if layer.stream and self._refuses_streams and layer.layer not in self._outlets:
                notes.append(
                    f"layer {layer.layer}: streams are not signed, so with --trust none is saved; "
                    f"--stream {layer.layer}=PATH takes it all the same"
                )
        return notes


def _pipe_path(path: PathName) -> bytes:
    return b"/dev/fd/%d" % sys.stdout.fileno() if path == STANDARD_STREAM else os.fsencode(path)


def _layer(number: int, facts: dict[str, Any]) -> LayerStatus:
    facts["files"] = tuple(FileStatus(*file) for file in facts["files"])
    if facts["stream"]:
        received, lost, dropped, ended, path, left = facts["stream"]
        saved = os.fsdecode(path) or None
        facts["stream"] = StreamStatus(received, lost, dropped, ended, saved, left)
    return LayerStatus(number, **facts)
