"""Writes the best version so far of each picture that a receiver gets."""

import hashlib
import os
import shutil
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from .part import MAX_PART_BYTES, PART_ENDING, PicturePart

if TYPE_CHECKING:
    from PIL.Image import Image

_MAX_PICTURES = 1000
_MAX_STEM_BYTES = 200
_DISK_RESERVE = 64 << 20
# The PNG text key that marks our own files. Its value is the picture's identifier and the number of
# parts that it was made from.
_MARK = "gr-uep"


@dataclass(frozen=True)
class PictureStatus:
    """The best version so far of one received picture.

    Attributes:
        path: The PNG file that holds it.
        layers: How many layers it was made from.
        of_layers: How many layers the whole picture has.
    """

    path: str
    layers: int
    of_layers: int

    @property
    def summary(self) -> str:
        """One line of text that gives the file and its number of layers."""
        return f"picture {self.path} from {self.layers} of {self.of_layers} layers"


@dataclass(frozen=True)
class ReceivedPicture:
    """The files of a picture's parts, from part 1 up to the first that is still missing."""

    name: str
    identifier: bytes
    parts: tuple[Path, ...]
    of_layers: int

    def decode(self, layers: int) -> "Image":
        """Build the picture from its first `layers` parts.

        Raises ValueError, OSError or EOFError if a part's file has been damaged or removed.
        """
        from .layering import join

        return join([_read_part(path) for path in self.parts[:layers]])


class PictureKeeper:
    """Joins received parts into FOLDER/NAME.png, overwriting only a coarser version of it.

    A part is used once it and all lower parts are complete. A flowgraph's `wait()` returns only
    after the pictures are written. If a flowgraph is deleted while a picture is being made, it
    stops within about 3 s, and Python then finishes the picture.
    """

    def __init__(self, folder: Path, max_bytes: int, trusted_keys: Sequence[bytes] = ()) -> None:
        # A picture that was received with other trusted keys, or none, may be forged. Marking our
        # files with a hash of the keys keeps such a picture from being taken for this one.
        keys = hashlib.blake2b(b"".join(trusted_keys), digest_size=8).hexdigest()
        self._trust = f"-{keys}" if trusted_keys else ""
        self._folder = folder
        self._absolute = folder.absolute()
        self._room = max_bytes
        self._parts: dict[bytes, dict[int, Path]] = {}
        self._lock = threading.Lock()
        self._pictures: dict[bytes, PictureStatus] = {}
        self._note: str | None = None
        self.latest: ReceivedPicture | None = None

    def pictures(self) -> tuple[PictureStatus, ...]:
        with self._lock:
            return tuple(self._pictures.values())

    def notes(self) -> tuple[str, ...]:
        return (self._note,) if self._note else ()

    def add(self, layer: int, path: Path) -> None:
        """Add a completely received part. If it is bad, record a note and do not raise."""
        try:
            self._add(layer, path)
        except (ValueError, OSError, EOFError) as error:
            reason = getattr(error, "strerror", None) or error
            self._note = f"no picture was made from layer{layer}/{path.name}: {reason}"

    def _add(self, layer: int, path: Path) -> None:
        from .layering import join  # Pillow is slow to import

        part = _read_part(path)
        if part.number != layer:
            raise ValueError("it came on the wrong layer")
        if part.picture_id not in self._parts and len(self._parts) == _MAX_PICTURES:
            raise ValueError(f"one run keeps at most {_MAX_PICTURES} pictures")
        paths = self._parts.setdefault(part.picture_id, {})
        paths[layer] = path
        if not self._trust:
            paths.update(self._earlier_parts(part, path.name) | paths)
        usable = next(count for count in range(len(paths) + 1) if count + 1 not in paths)
        if layer > usable:
            return

        parts = [_read_part(paths[number + 1]) for number in range(usable)]
        name, kept = self._name(paths[1], part.picture_id)
        if usable > kept:
            self._save(join(parts), name, f"{part.picture_id.hex()}{self._trust} {usable}")
        first_parts = tuple(paths[number + 1] for number in range(usable))
        self.latest = ReceivedPicture(name, part.picture_id, first_parts, parts[0].parts)
        with self._lock:
            self._pictures[part.picture_id] = PictureStatus(
                str(self._folder / name), max(usable, kept), parts[0].parts
            )

    def _earlier_parts(self, part: PicturePart, name: str) -> dict[int, Path]:
        """Find this picture's lower parts, by layer, among the files that an earlier run completed.

        This run may not receive them in full.
        """
        found = {}
        for layer in range(1, part.number):
            path = self._absolute / f"layer{layer}" / name
            with suppress(ValueError, OSError):
                other = _read_part(path) if path.is_file() else None
                if other and (other.number, other.picture_id) == (layer, part.picture_id):
                    found[layer] = path
        return found

    def _name(self, first_part: Path, picture_id: bytes) -> tuple[str, int]:
        """Choose the picture's file name: one that is unused, or that already holds this picture.

        Also returns how many parts that file was made from, or 0 if there is no file yet.
        """
        from PIL import Image

        stem = os.fsencode(first_part.name.removesuffix(PART_ENDING))[:_MAX_STEM_BYTES]
        own = picture_id.hex() + self._trust
        for mark in ("", f"-{own}"):
            name = f"{stem.decode(errors='ignore')}{mark}.png"
            path = self._absolute / name
            if not os.path.lexists(path):
                return name, 0
            if path.is_symlink() or not path.is_file():
                continue
            with (
                suppress(OSError, ValueError, Image.DecompressionBombError),
                Image.open(path, formats=["PNG"]) as existing,
            ):
                identifier, count = str(existing.info.get(_MARK)).split()
                if identifier == own:
                    return name, int(count)
        raise ValueError("other files have its name")

    def _save(self, picture: "Image", name: str, mark: str) -> None:
        from PIL.PngImagePlugin import PngInfo

        # A few bytes on air can expand into a large PNG, so check for room again before writing.
        disk = shutil.disk_usage(self._absolute)
        free = disk.free - min(disk.total // 100, _DISK_RESERVE)
        if 3 * picture.width * picture.height > min(self._room, free):
            raise ValueError("there is no room for it")
        text = PngInfo()
        text.add_text(_MARK, mark)
        with tempfile.TemporaryDirectory(dir=self._absolute, prefix=".unfinished-") as drafts:
            draft = Path(drafts, "picture")
            picture.save(draft, "PNG", pnginfo=text, compress_level=3)
            self._room -= draft.stat().st_size
            draft.replace(self._absolute / name)


def _read_part(path: Path) -> PicturePart:
    with path.open("rb") as file:
        return PicturePart.from_bytes(file.read(min(path.stat().st_size, MAX_PART_BYTES + 1)))
