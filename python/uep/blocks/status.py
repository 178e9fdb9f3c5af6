"""The status of a transmitter and of a receiver, as values and in words."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..pictures.keeper import PictureStatus
from ..units import format_size
from .channel_report import describe_channel

_CAUSES = {
    "weak": "signal too weak",
    "fading": "lost in fades",
    "motion": "motion too fast for this waveform",
    "echoes": "spoilt by echoes and noise",
    "uneven": "parts of the signal are spoilt",
}


@dataclass(frozen=True)
class TransmitLayerStatus:
    """What one layer has sent.

    - `bytes_sent` counts the user's data, repeats included, and `passes` the times that all of the
      layer's files have been sent.
    - `files_pending` counts the files that have not had all their passes. `file_warning` is the
      latest reason why a file is not being sent as asked, or None.
    - `too_fast` says that a live source gives more than the layer can carry. `bytes_dropped` and
      `pdus_dropped` count what was then left out, to keep the delay short.
    """

    bytes_sent: int
    passes: int
    pdus_dropped: int
    files_pending: int = 0
    file_warning: str | None = None
    bytes_dropped: int = 0
    too_fast: bool = False


@dataclass(frozen=True)
class TransmitStatus:
    """What a transmitter has sent. `sweep_db` is the step that a sweep has reached, or None."""

    frames: int
    layers: tuple[TransmitLayerStatus, ...]
    sweep_db: float | None = None

    def report(self) -> dict[str, Any]:
        """The status as plain values, fit for JSON."""
        layers = [{"layer": number, **asdict(layer)} for number, layer in enumerate(self.layers, 1)]
        sweep = {} if self.sweep_db is None else {"sweep_db": self.sweep_db}
        return {"frames": self.frames, "layers": layers, **sweep}


@dataclass(frozen=True)
class FileStatus:
    """One file at the receiver. `size` and `received` are in bytes.

    The name is empty and the size None until the packet that describes the file, its manifest, has
    arrived. If another file had its name, `name` is the one in the folder and `sent_name` its own;
    otherwise `sent_name` is empty.
    """

    name: str
    size: int | None
    received: int
    complete: bool
    sent_name: str = ""

    @property
    def summary(self) -> str:
        if self.size is None:
            return f"{format_size(self.received)} of an unnamed file"
        if self.complete:
            name = f"{self.sent_name}, saved as {self.name}," if self.sent_name else self.name
            return f"{name} complete ({format_size(self.size)})"
        return f"{self.name} {self.percent}% of {format_size(self.size)}"

    @property
    def percent(self) -> int:
        """Rounded down, so that 100 means whole."""
        return 100 if self.complete else min(99, 100 * self.received // (self.size or 1))


@dataclass(frozen=True)
class StreamStatus:
    """One layer's byte stream at the receiver.

    `bytes_lost` never arrived. `bytes_dropped` arrived, but their reader was too slow or the folder
    was full. `ended` says that the transmitter has marked the end. `path` is the file in which the
    stream is being saved, if any, and `reader_left` says that its pipe's reader has gone.
    `breaks` counts the times that another stream began before the last one's end had come.
    """

    bytes: int
    bytes_lost: int
    bytes_dropped: int
    ended: bool
    path: str | None
    reader_left: bool = False
    breaks: int = 0

    @property
    def complete(self) -> bool:
        return self.ended and not (self.bytes_lost or self.bytes_dropped or self.breaks)

    @property
    def summary(self) -> str:
        words = f"stream of {format_size(self.bytes)}"
        if self.path:
            words += f" in {Path(self.path).name}"
        if self.bytes_lost:
            words += f", {format_size(self.bytes_lost)} lost"
        if self.bytes_dropped:
            words += f", {format_size(self.bytes_dropped)} dropped"
            words += " for lack of room" if self.path else " unread"
        if self.breaks:
            words += ", broke off and began again" + f" {self.breaks} times" * (self.breaks > 1)
        if self.reader_left:
            words += ", its reader has left"
        return words + (", ended" if self.ended else "")


@dataclass(frozen=True)
class LayerStatus:
    """What one layer has delivered.

    - `packets_ok` and `packets_lost` count packets of every kind, idle fill too, since a lost one
      does not say what it was. `uep link` also counts those sent before the receiver locked.
    - `packets_repaired` counts the lost packets of a stream or of PDUs that erasure coding rebuilt.
    - `quality` is the share of good packets in the last four frames, and 0 while the layer is not
      on air. `skipped` says that the channel was too poor to try it in the last frame.
    - `shed` says that a live receiver had no time for the layer in the last frame, and
      `frames_shed` counts such frames. Their packets count as lost.
    - `margin_db` is how far the noise could rise before half the packets are lost. It is None
      with no signal, while `last_margin_db` keeps the last value. `threshold_db` is the Es/N0 at
      which the margin would be 0 in steady noise.
    - `cause` says why the layer fails: "weak", "fading", "motion", "echoes", or "uneven" if parts
      of the signal are worse than the rest for another reason. Otherwise it is None.
    - `files` lists the last 100 finished files, then up to 32 unfinished ones. `files_finished`,
      `files_refused`, `files_corrupt` and `pdus` are counts. So is `files_evicted`, of the
      unfinished files that were deleted to make room.
    - A folder or several files come with a file list. `files_listed` counts its files, and
      `files_missing` those that are not finished; `files_unrepairable` counts these too while the
      folder has no room for their joint repair. `files_list_awaited` says that the list has not
      arrived, or that the transmitter is about to add to it.
    - `files_outdated` counts the signed files that were not kept, because they are older than the
      version that they would replace.
    - `files_untrusted` counts the files that no trusted key has signed, which `files` leaves out.
      `last_untrusted` names the latest.
    - `stream` is None unless the layer carries one.

    The test signal has no packets. For it, `quality` is the share of right words in the last frame.

    - `bits`, `bit_errors`, `words` and `word_errors` count over its decoded frames, as `simulate`
      does: a word is a code word that carries bits of the layer. `periods` and the sums over them
      of the errors squared, `bit_error_squares` and `word_error_squares`, give confidence limits.
    - `bits_missed` and `words_missed` were sent in frames that were missed, and are in none of
      those counts. The rates `ber` and `wer` do include them.
    """

    layer: int
    packets_ok: int = 0
    packets_lost: int = 0
    quality: float = 0.0
    skipped: bool = False
    files: tuple[FileStatus, ...] = ()
    files_finished: int = 0
    files_refused: int = 0
    files_corrupt: int = 0
    stream: StreamStatus | None = None
    pdus: int = 0
    files_untrusted: int = 0
    last_untrusted: str | None = None
    packets_repaired: int = 0
    margin_db: float | None = None
    shed: bool = False
    frames_shed: int = 0
    bits: int = 0
    bit_errors: int = 0
    words: int = 0
    word_errors: int = 0
    periods: int = 0
    bit_error_squares: int = 0
    word_error_squares: int = 0
    bits_missed: int = 0
    words_missed: int = 0
    last_margin_db: float | None = None
    threshold_db: float | None = None
    cause: str | None = None

    @property
    def ber(self) -> float | None:
        """The test signal's bit error rate, or None. Half of a missed frame's bits are wrong."""
        sent = self.bits + self.bits_missed
        return (self.bit_errors + self.bits_missed / 2) / sent if sent else None

    @property
    def wer(self) -> float | None:
        """The test signal's word error rate, or None. All of a missed frame's words are wrong."""
        sent = self.words + self.words_missed
        return (self.word_errors + self.words_missed) / sent if sent else None

    files_evicted: int = 0
    files_outdated: int = 0
    files_listed: int = 0
    files_missing: int = 0
    files_unrepairable: int = 0
    files_list_awaited: bool = False

    @property
    def margin(self) -> str:
        return "-" if self.margin_db is None else f"{self.margin_db:+.1f} dB"

    @property
    def complete(self) -> bool:
        """Whether the layer has carried a file or a stream, and each one has arrived whole."""
        if self.files_list_awaited or self.files_missing:
            return False
        whole = [file.complete for file in self.files]
        if self.stream:
            whole.append(self.stream.complete)
        return bool(whole) and all(whole) and not self.files_refused

    @property
    def idle(self) -> bool:
        """Whether packets have arrived, but none of them belonged to a file or a stream."""
        carried = self.files or self.stream or self.files_refused or self.files_untrusted
        carried = carried or self.files_outdated or self.files_missing or self.files_list_awaited
        return bool(self.packets_ok) and not carried

    @property
    def summary(self) -> str:
        """One plain line about the payload."""
        listed = 3
        parts = [file.summary for file in self.files[-listed:]]
        if self.files_missing:
            parts.insert(0, f"{self.files_missing} of {self.files_listed} files missing")
        elif len(self.files) > listed:
            parts.insert(0, f"{self.files_finished} files finished")
        if self.files_refused:
            parts.append(f"{self.files_refused} refused")
        if self.files_list_awaited:
            parts.append("more files may follow")
        if self.files_evicted:
            parts.append(f"{self.files_evicted} deleted unfinished")
        if self.files_untrusted:
            parts.append(f"{self.files_untrusted} not signed by a trusted key")
        if self.stream:
            parts.append(self.stream.summary)
        if self.pdus:
            parts.append(f"{self.pdus} PDUs")
        if self.packets_repaired:
            parts.append(f"{self.packets_repaired} packets repaired")
        if self.shed:
            parts.append("given up to keep pace")
        if not parts and self.bits:
            parts.append(f"test signal, BER {self.ber:.2g}")
        if self.cause:
            parts.append(_CAUSES[self.cause])
        return "; ".join(parts) or ("nothing to keep" if self.packets_ok else "nothing received")


@dataclass(frozen=True)
class SchemeStatus:
    """The frames that were decoded of one scheme, and their mean Es/N0."""

    name: str
    frames: int
    esn0_db: float | None


@dataclass(frozen=True)
class Status:
    """What a receiver has heard and delivered.

    `uep rx --json` and `uep link --json` print the same fields.

    - `frames` were decoded. `frames_missed` are the gaps in the frames' counter, and
      `frames_unknown` are of a scheme that the receiver does not have.
    - `scheme` is the one heard last, or None if that is unknown, and `esn0_db` is the mean over its
      frames. `schemes` has a `SchemeStatus` for each of the last 16, with the latest at the end.
    - `layers` holds a `LayerStatus` for each layer, and `pictures` a `PictureStatus` for each
      picture.
    - `sync` is the latest `synchronizer.status()`, and `notes` are remarks for the user.
    - `symbol_rate` is None unless the receiver was told it.
    - `callsign` and `text` are what the station heard last has announced, or None. They are not
      authenticated, so anyone could have sent them. U+FFFD replaces unprintable characters.
    - `test` says that the test signal is being heard. `frames_left_out` are those of its
      `frames` that a sweep's step may have spoiled, and whose errors are therefore not counted.
    """

    frames: int = 0
    frames_missed: int = 0
    frames_unknown: int = 0
    scheme: str | None = None
    esn0_db: float | None = None
    layers: tuple[LayerStatus, ...] = ()
    pictures: tuple[PictureStatus, ...] = ()
    sync: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    symbol_rate: float | None = None
    callsign: str | None = None
    text: str | None = None
    test: bool = False
    frames_left_out: int = 0
    schemes: tuple[SchemeStatus, ...] = ()

    @property
    def station(self) -> str:
        """One plain line with the call sign and the text; empty if there are none."""
        if not (self.callsign or self.text):
            return ""
        name = f"station {self.callsign or 'with no call sign'}"
        return f"{name}: {self.text}" if self.text else name

    @property
    def station_now(self) -> str:
        """`station`, for a live display: it says so if the station is no longer heard."""
        return self.station if self.locked or not self.station else f"last heard: {self.station}"

    @property
    def channel(self) -> str:
        """The echo profile, the Doppler spread and the interleaver in one line, if measured."""
        return describe_channel(self.sync, self.symbol_rate)

    @property
    def locked(self) -> bool:
        return bool(self.sync.get("locked"))

    @property
    def complete(self) -> bool:
        """Whether something has arrived, and every layer that is not idle is complete."""
        busy = [layer for layer in self.layers if not layer.idle]
        return bool(busy) and all(layer.complete for layer in busy)

    @property
    def has_test_counts(self) -> bool:
        """Whether the test signal is heard, or was at some time."""
        # Only its frames have no packets. They have no counts either, if they were cut or left out.
        if self.frames and not any(x.packets_ok or x.packets_lost for x in self.layers):
            return True
        return self.test or any(layer.ber is not None for layer in self.layers)

    def layer(self, number: int) -> LayerStatus:
        """The layer with this number, from 1; an empty one if nothing is known of it."""
        return self.layers[number - 1] if 1 <= number <= len(self.layers) else LayerStatus(number)

    def report(self) -> dict[str, Any]:
        """The status as plain values, fit for JSON."""
        layers = [
            {**asdict(layer), "complete": layer.complete, "ber": layer.ber, "wer": layer.wer}
            for layer in self.layers
        ]
        sync = {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in self.sync.items()
        }
        return {**asdict(self), "complete": self.complete, "layers": layers, "sync": sync}


def quality_colour(quality: float) -> str:
    """Green, amber or red for a layer's share of good packets, in a terminal or a window."""
    return "#2e9e5b" if quality > 0.99 else "#e0a020" if quality > 0.01 else "#c8453b"
