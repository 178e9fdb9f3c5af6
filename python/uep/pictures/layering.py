"""Splits a picture into parts for progressive transmission, one for each layer.

Part 1 is a coarse version of the whole picture. Each later part is a WebP image of the error that
remains. The parts' sizes are in proportion to the layers' rates.
"""

import bisect
import functools
import hashlib
import io
import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageChops, ImageOps, UnidentifiedImageError

from .._native import native
from ..errors import InputError
from ..schemes import Scheme
from .part import HEADER_BYTES, MAX_PART_BYTES, PART_ENDING, PicturePart

MAX_SENT_SIDE = 2048
_DEFAULT_BITS_PER_PIXEL = 1.0
_MIN_PART_BYTES = 200
_MAX_STEM_BYTES = 100
_ORIENTATION = 0x0112  # the EXIF tag
_GREY = (128, 128, 128)

# Before Pillow 9.1, as on Ubuntu 22.04, the filters are in the module itself.
_FILTERS = Image.Resampling if TYPE_CHECKING or hasattr(Image, "Resampling") else Image

# With fewer bits a pixel than this, WebP does better on a smaller picture.
_MIN_BITS_PER_PIXEL = 0.35


def read_picture(path: Path) -> Image.Image:
    """Load a picture as upright RGB on a white background, shrunk to fit MAX_SENT_SIDE."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            warnings.simplefilter("ignore", UserWarning)  # damaged EXIF data
            with Image.open(path) as opened:
                # Lets JPEG decode at reduced size.
                opened.draft(None, (MAX_SENT_SIDE, MAX_SENT_SIDE))
                opened.load()
                # exif_transpose() always copies the picture, which for a large photograph doubles
                # the memory used. So call it only if the picture is not upright.
                upright = opened.getexif().get(_ORIENTATION, 1) == 1
                picture = opened if upright else ImageOps.exif_transpose(opened) or opened
    except UnidentifiedImageError:
        raise InputError(
            f"{path} is not a picture in a known format, such as JPEG or PNG"
        ) from None
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the picture {path}: {reason}") from None
    if picture.mode.startswith(("I", "F")):
        picture = _eight_bits(picture)
    if picture.mode != "RGB" or "transparency" in picture.info:
        clear = picture if picture.mode == "RGBA" else picture.convert("RGBA")
        picture = Image.new("RGB", clear.size, "white")
        picture.paste(clear, mask=clear)
    picture.thumbnail((MAX_SENT_SIDE, MAX_SENT_SIDE), _FILTERS.LANCZOS)
    return picture.copy()  # the copy no longer refers to the file


def _eight_bits(picture: Image.Image) -> Image.Image:
    """Scale a 16-bit, 32-bit or floating-point grey picture to 8 bits; convert() would clip it.

    White is taken to be the first of 1, 255 and 65535 that no pixel exceeds, or else the brightest
    pixel.
    """
    levels = np.nan_to_num(np.asarray(picture, np.float32), posinf=0).clip(0)
    brightest = float(levels.max())
    white = next(usual for usual in (1, 255, 65535, brightest) if usual >= brightest)
    return Image.fromarray(np.rint(levels * (255 / white)).astype(np.uint8))


def split_for_scheme(
    scheme: Scheme, path: Path, total_bytes: int | None, signed: bool = False
) -> tuple[bytes, tuple[bytes, ...]]:
    """Split the picture at `path`. Return the file name that the parts share, and one part a layer.

    The parts are sized so that all take the same number of frames, and about `total_bytes` in all.
    """
    picture = read_picture(path)
    if total_bytes is None:
        total_bytes = int(picture.width * picture.height * _DEFAULT_BITS_PER_PIXEL / 8) + 1
    if not 0 < total_bytes <= MAX_PART_BYTES // 2:
        raise InputError(
            f"a picture takes from 1 to {MAX_PART_BYTES // 2} bytes, not {total_bytes}"
        )
    name = os.fsencode(path.stem)[:_MAX_STEM_BYTES] + PART_ENDING.encode()

    def budgets(frames: int) -> list[int]:
        return native.file_capacities(scheme.kernel, frames, len(name), signed)

    frames = range(2 * MAX_PART_BYTES)
    most = bisect.bisect_right(frames, total_bytes, key=lambda count: sum(budgets(count))) - 1
    fewest = bisect.bisect_left(frames, _MIN_PART_BYTES, key=lambda count: min(budgets(count)))
    return name, _split_pixels(picture.tobytes(), picture.size, tuple(budgets(max(most, fewest))))


# A sweep over Es/N0 sends the same picture many times.
@functools.lru_cache(maxsize=2)
def _split_pixels(
    pixels: bytes, size: tuple[int, int], budgets: tuple[int, ...]
) -> tuple[bytes, ...]:
    return split(Image.frombytes("RGB", size, pixels), budgets)


def split(picture: Image.Image, budgets: Sequence[int]) -> tuple[bytes, ...]:
    """Split `picture` into one part for each of `budgets`, of at most that many bytes.

    A part that would make the picture worse is left empty.
    """
    so_far = Image.new("RGB", picture.size, _GREY)
    corrections = []
    spent = 0
    for budget in budgets:
        spent += budget
        missing = ImageChops.subtract(picture, so_far, offset=128)
        scale = min(1, math.sqrt(8 * spent / _MIN_BITS_PER_PIXEL / math.prod(picture.size)))
        candidates = [
            _fit_webp(missing, trial, budget - HEADER_BYTES)
            for trial in {scale, min(1, 1.5 * scale)}
        ]
        results = [(_corrected(so_far, webp), webp) for webp in (b"", *candidates)]
        so_far, best = max(results, key=lambda result: psnr_db(picture, result[0]))
        corrections.append(best)

    picture_id = hashlib.sha256(repr((picture.size, corrections)).encode()).digest()[:8]
    return tuple(
        PicturePart(number, len(budgets), picture_id, picture.size, webp).to_bytes()
        for number, webp in enumerate(corrections, 1)
    )


def join(parts: Sequence[PicturePart]) -> Image.Image:
    """Rebuild a picture from its first parts. Raises ValueError or OSError if one is malformed."""
    picture = Image.new("RGB", parts[0].size, _GREY)
    for part in parts:
        picture = _corrected(picture, part.webp)
    return picture


def psnr_db(original: Image.Image, received: Image.Image) -> float:
    """Peak signal-to-noise ratio over red, green and blue."""
    counts = np.reshape(ImageChops.difference(original, received).histogram(), (3, 256))
    error = float((counts * np.arange(256) ** 2).sum() / counts.sum())
    return 10 * math.log10(255**2 / error) if error else math.inf


def _corrected(picture: Image.Image, webp: bytes) -> Image.Image:
    if not webp:
        return picture
    # The data is untrusted, so decode only simple lossy WebP, and check its dimensions first.
    if webp[:4] != b"RIFF" or webp[8:16] != b"WEBPVP8 ":
        raise ValueError("it is not a plain WebP image")
    width, height = (int.from_bytes(webp[i : i + 2], "little") & 0x3FFF for i in (26, 28))
    if width > picture.width or height > picture.height:
        raise ValueError("it is larger than its header says")
    with Image.open(io.BytesIO(webp), formats=["WEBP"]) as opened:
        correction = opened.convert("RGB").resize(picture.size, _FILTERS.BICUBIC)
    return ImageChops.add(picture, correction, offset=-128)


def _fit_webp(picture: Image.Image, scale: float, budget: int) -> bytes:
    """Encode as WebP at the best quality that fits in `budget` bytes.

    If no quality fits at `scale`, shrink the picture further. The result is empty if nothing fits.
    """
    size = (max(1, round(picture.width * scale)), max(1, round(picture.height * scale)))
    scaled = picture.resize(size, _FILTERS.LANCZOS)

    @functools.cache
    def encoded(quality: int) -> bytes:
        output = io.BytesIO()
        scaled.save(output, "WEBP", quality=quality)
        return output.getvalue()

    fitting = bisect.bisect_right(range(101), budget, key=lambda quality: len(encoded(quality)))
    if fitting:
        return encoded(fitting - 1)
    return _fit_webp(picture, 0.7 * scale, budget) if size != (1, 1) else b""
