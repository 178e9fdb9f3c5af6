"""Where a receiver puts what arrives, and its report of what has arrived."""

import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from .._home import expand_home
from .._layers import MAX_LAYERS
from .._option import completed
from .._wording import setting
from ..errors import InputError, RunError
from ..pictures.keeper import PictureKeeper
from ..pictures.part import PART_ENDING
from ..schemes import Scheme
from ..units import format_size
from .announced_schemes import AnnouncedSchemes
from .causes import cause_of_loss
from .keys import read_trusted_keys
from .native_status import layer_status
from .payloads import STANDARD_STREAM, PathName
from .receive_options import Delivery, Limits
from .status import LayerStatus, SchemeStatus, Status


class Checked:
    """Adds `check` to a C++ block whose status holds the error that ended it early."""

    _status: Callable[[], dict[str, Any]]

    def check(self) -> None:
        """Raise RunError if the block ended early because a payload, a disk or a pipe failed."""
        if error := self._status()["error"]:
            raise RunError(os.fsdecode(error))


class Delivering(Checked):
    """The Python side of a decoder block's outputs: its settings, and its status.

    A UDP output sends datagrams and PDUs with their original boundaries, and other bytes in
    datagrams of up to 1,316. A regular file in `pipes` is overwritten. Bytes that nobody reads
    count as `bytes_dropped`. When a recording is decoded, a FIFO's first reader gets the whole
    stream; if the block has other outputs too, that reader must come before 8 MiB are waiting, and
    within 5 s of the end. Each later reader starts with the last second. A reader that leaves makes
    the block fail only if pipes are its only outputs, and all their readers have left.
    """

    _announced: AnnouncedSchemes | None = None

    def _destination(
        self, scheme: Scheme | None, presets: Sequence[Scheme], options: Delivery
    ) -> dict[str, Any]:
        """The fields of C++'s `destination`. The block receives `presets` as well as `scheme`."""
        given: dict[str, Any] = dict(completed(Delivery, options))
        self._schemes = {each.kernel.identity: each for each in (*presets[::-1], scheme) if each}
        self._expected, self._takes_presets = scheme, bool(presets)
        self._limits = given.pop("limits") or Limits()
        out_dir = expand_home(given.pop("out_dir") or "")
        pipes = {layer: expand_home(path) for layer, path in (given.pop("pipes") or {}).items()}
        keys = read_trusted_keys(given.pop("trust"))
        most = scheme.layers if scheme and not presets else MAX_LAYERS
        _check_outputs(given["streams"], pipes, most)

        if given["replace_files"] and not out_dir:
            raise InputError(f"{setting('replace_files')} needs {setting('out_dir')}")

        self._refuses_streams = bool(keys and out_dir)
        self._layers_with_output = {*range(1, given["streams"] + 1), *pipes}
        self._pictures = PictureKeeper(Path(out_dir), self._limits.max_bytes, keys)
        settings = {
            **given,
            **asdict(self._limits),
            "folder": os.fsencode(Path(out_dir).absolute()) if out_dir else b"",
            "pipes": {layer: _pipe_path(path) for layer, path in pipes.items()},
            "trusted_keys": keys,
        }
        if out_dir:
            settings["listener"] = (self._pictures.add, PART_ENDING)
        return settings

    def status(self) -> Status:
        """The present state, from any thread. It is final once the flowgraph has ended."""
        return self._status_under({})

    def _status_under(self, sync: Mapping[str, Any]) -> Status:
        """The status, given the synchronizer's, which is empty if that is not known."""
        fields = self._status()
        del fields["error"]  # which `check` reports
        identity, unknown = fields.pop("scheme"), fields.pop("unknown_scheme")
        heard = fields.pop("schemes")
        on_unknown = unknown is not None and identity is None
        scheme = self._scheme_of(identity, twin=bool(heard) and heard[-1]["twin"]) or self._expected
        layers = [layer_status(*each) for each in enumerate(fields.pop("layers"), 1)]
        if sync and not sync["locked"]:  # which the decoder learns a moment later
            layers = [replace(each, quality=0.0, margin_db=None, shed=False) for each in layers]
        # The synchronizer's Es/N0 is NaN while there is no signal, but not in the final status.
        if on_unknown or math.isnan(sync.get("esn0_db", 0)):
            fields["test"] = False
        if not on_unknown:
            layers = [replace(x, cause=cause_of_loss(x, sync, fields["esn0_db"])) for x in layers]
        known = scheme.layers if scheme else 0
        layers += [LayerStatus(number) for number in range(len(layers) + 1, known + 1)]
        return Status(
            **fields,
            scheme=scheme.name if scheme and not on_unknown else None,
            schemes=tuple(self._scheme_status(**each) for each in heard),
            layers=tuple(layers),
            pictures=self._pictures.pictures(),
            notes=(
                *self._scheme_notes(unknown, on_unknown, heard),
                *self._notes(layers),
                *self._pictures.notes(),
            ),
        )

    def _scheme_of(self, identity: int | None, *, twin: bool) -> Scheme | None:
        found = (None if twin else self._schemes.get(identity)) or self._outcome(identity)
        return found if isinstance(found, Scheme) else None

    def _scheme_status(self, identity: int, twin: bool, **counts: Any) -> SchemeStatus:
        scheme = self._scheme_of(identity, twin=twin)
        return SchemeStatus(scheme.name if scheme else f"{identity:08x}", **counts)

    def _outcome(self, identity: int | None) -> Scheme | str | None:
        return self._announced.outcome(identity) if self._announced else None

    def _scheme_notes(
        self, unknown: int | None, on_unknown: bool, heard: Sequence[Mapping[str, Any]]
    ) -> list[str]:
        notes = [
            f"a station's scheme has the same identity as {self._schemes[each['identity']].name},"
            " but other codes; it is received as announced"
            for each in heard
            if each["twin"] and each["identity"] in self._schemes
        ]
        if unknown is not None:
            names = [self._expected.name] if self._expected else []
            known = " or ".join(names + ["a preset"] * self._takes_presets)
            otherwise = "" if self._takes_presets else ", or no scheme if it is a preset"
            if isinstance(refusal := self._outcome(unknown), str):
                otherwise = f", as the one announced is refused: {refusal}"
            elif self._takes_presets:
                otherwise = ", unless it is announced within seconds"
            notes.append(
                f"{'the' if on_unknown else 'an earlier'} transmitter's scheme "
                f"(identity {unknown:08x}) is not {known}; "
                f"give the receiver its scheme file with {setting('scheme')}{otherwise}"
            )
        return notes

    def _notes(self, layers: Sequence[LayerStatus]) -> list[str]:
        notes = []
        if any(layer.files_refused for layer in layers):
            notes.append(
                f"files were refused: the limits are {format_size(self._limits.max_bytes)} "
                f"({setting('max_bytes')}) and {self._limits.max_files} files "
                f"({setting('max_files')})"
            )
        if any(layer.files_corrupt for layer in layers):
            notes.append("a file failed its checksum, and was discarded to be received again")
        for layer in layers:
            if layer.frames_shed:
                notes.append(
                    f"layer {layer.layer}: given up whenever this computer falls behind the "
                    "signal; a lower symbol rate, or a recording decoded later, would bring it"
                )
            if layer.files_evicted:
                notes.append(
                    f"layer {layer.layer}: unfinished files were deleted to make room, and must be "
                    "received again"
                )
            if layer.files_unrepairable:
                notes.append(
                    f"layer {layer.layer}: repairing its files together needs as much room again "
                    f"as they take, which the disk or {setting('max_bytes')} does not leave; they "
                    "will need more passes"
                )
            if layer.files_outdated:
                notes.append(
                    f"layer {layer.layer}: a signed file was not kept, because it is older than "
                    "the version in the folder"
                )
            if layer.files_untrusted:
                notes.append(
                    f"layer {layer.layer}: {layer.last_untrusted} is not signed by a trusted key, "
                    "and was not kept"
                )
            has_output = layer.layer in self._layers_with_output
            if layer.stream and self._refuses_streams and not has_output:
                notes.append(
                    f"layer {layer.layer}: streams are not signed, so with {setting('trust')} none "
                    f"is saved; {setting('pipes', {layer.layer: 'PATH'})} takes it all the same"
                )
        return notes


def _check_outputs(streams: int, pipes: dict[int, str], layers: int) -> None:
    if streams > layers:
        raise InputError(f"{setting('streams')} must be from 0 to {layers}, the number of layers")
    for layer in pipes:
        if not 1 <= layer <= layers:
            raise InputError(f"a pipe is set for layer {layer}; the layers are 1 to {layers}")
    if len(set(pipes.values())) < len(pipes):
        raise InputError("two layers' streams cannot share one pipe")


def _pipe_path(path: PathName) -> bytes:
    return b"/dev/fd/%d" % sys.stdout.fileno() if path == STANDARD_STREAM else os.fsencode(path)
