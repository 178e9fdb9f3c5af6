"""The transmissions behind `uep demo`: three files, or a picture, over a simulated link."""

import filecmp
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib import cbook
from PIL import Image

from ..blocks.status import Status
from ..errors import RunError
from ..pictures.layering import psnr_db, read_picture
from ..schemes import Level, Scheme, SchemeLike, Slot, load_scheme
from .simulated_link import SimulatedLink

SCHEME = "psk8-block"
"""The scheme of the papers that `uep reproduce` follows."""
FILE_ESN0_DB = (20, 12, 5, -2)
PICTURE_BYTES = 16_000
PHOTOGRAPH_CREDIT = "Grace Hopper, U.S. Navy photograph, public domain"

_SINGLE_CODE = "ebch(32,21)"


@dataclass(frozen=True)
class Reception:
    """What arrived of a picture that was sent once."""

    esn0_db: float
    layers: int
    picture: Image.Image | None
    psnr_db: float | None
    frames_sent: int = 0


def sample_files() -> list[Path]:
    """A table of share prices, an EEG and a photograph, from Matplotlib's sample data."""
    names = ("msft.csv", "eeg.dat", "grace_hopper.jpg")
    paths = [Path(str(cbook.get_sample_data(name, asfileobj=False))) for name in names]
    for path in paths:
        if not path.is_file():
            raise RunError(f"the demo needs Matplotlib's sample data, and {path} is missing")
    return paths


def single_code_scheme() -> Scheme:
    """The same Gray-labelled 8-PSK, rate and power, with one code over all three label bits."""
    constellation = load_scheme(SCHEME).slots[0].constellation
    return Scheme([Slot(constellation, [Level(_SINGLE_CODE, bits=3)])], name=_SINGLE_CODE)


def send_files(
    files: list[Path], esn0_db: float, out_dir: Path, seed: int, scheme: SchemeLike = SCHEME
) -> Status:
    status = SimulatedLink(scheme, esn0_db, files=files, out_dir=out_dir, seed=seed).run()
    for layer, sent in zip(status.layers, files, strict=True):
        received = out_dir / f"layer{layer.layer}" / layer.files[0].name
        if layer.complete and not filecmp.cmp(sent, received, shallow=False):
            raise RunError(f"{received} differs from {sent}")
    return status


def send_picture(
    scheme: Scheme, picture: Path, esn0_db: float, seed: int, **options: Any
) -> Reception:
    """One pass over the whole waveform. The `options` are those of `SimulatedLink`."""
    with tempfile.TemporaryDirectory() as folder:
        link = SimulatedLink(
            scheme,
            esn0_db,
            picture=picture,
            picture_bytes=PICTURE_BYTES,
            out_dir=folder,
            seed=seed,
            # Announcements differ in length, so rivals would not meet the same noise and fades.
            announce=False,
            **options,
        )
        kept = link.run().pictures
        frames = link.transmitter.status().frames
        if not kept:
            return Reception(esn0_db, 0, None, None, frames)
        received = read_picture(Path(kept[0].path))
    quality_db = psnr_db(read_picture(picture), received)
    return Reception(esn0_db, kept[0].layers, received, quality_db, frames)
