"""Commands on a job of the usual size, and on one ten times as large: their time and memory."""

import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from _harness import Figure
from gnuradio import uep
from PIL import Image

# The child measures its own memory, because the peak that a parent gets for a child starts from the
# parent's own size.
_MEASURED_UEP = """
import sys, time
from gnuradio.uep.cli import main
try:
    main()
finally:
    facts = open("/proc/self/status").read().split()
    print(time.process_time(), int(facts[facts.index("VmHWM:") + 1]) / 1e3, file=sys.stderr)
"""


def _cost(folder: str, arguments: str) -> tuple[float, float]:
    """CPU-seconds and peak MB."""
    command = [sys.executable, "-c", _MEASURED_UEP, *arguments.split()]
    result = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    seconds, megabytes = result.stderr.split()[-2:]
    return float(seconds), float(megabytes)


def _make_inputs(folder: Path, scale: int) -> None:
    chance = random.Random(1)
    (folder / "small").write_bytes(chance.randbytes(100_000))
    (folder / "large").write_bytes(chance.randbytes(2_000_000 * scale))
    (folder / "many").mkdir()
    for number in range(100 * scale):
        (folder / f"many/{number}").write_bytes(chance.randbytes(1000))
    Image.frombytes("RGB", (200, 100), chance.randbytes(60_000)).resize(
        (round(2000 * scale**0.5), round(1000 * scale**0.5))
    ).save(folder / "picture.jpg")
    level = uep.Level(f"ldpc({24_000 * scale},rate=0.5)", bits=2)
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), [level]))
    (folder / "long.toml").write_text(scheme.to_toml())


def _jobs(scale: int) -> dict[str, tuple[str, float]]:
    """For each job, the command and the extra MB that it must hold at ten times the size."""
    signal = f"--symbol-rate 1M --sample-rate 2M --format ci8 --duration {10 * scale}"
    link = "link --esn0 22 --out"
    return {
        "tx --to, 2e7 samples": (f"tx psk8-block small --repeat 0 --to x.sigmf {signal}", 0),
        "rx --from, 2e7 samples": ("rx --from x.sigmf --out received", 0),
        "scan --from, 2e7 samples": ("scan --from x.sigmf", 0),
        "link, a file of 2 MB": (f"{link} a ldm small large", 0),
        "link, 100 files": (f"{link} b psk8-block many", 0),
        # Pillow holds each of the 18 million extra pixels in 4 bytes.
        "link, a picture of 2 megapixels": (f"{link} c psk8-block --picture picture.jpg", 72),
        # The interleaver holds 144 more frames of 16,384 symbols, at 10 bytes each.
        "link, interleaved over 16 frames": (
            f"{link} d psk8-block small --interleave {16 * scale}frames",
            24,
        ),
        "link, 4 samples a symbol": (f"{link} e ldm small --samples-per-symbol {4 * scale}", 0),
        # About 200 bytes for each of a frame's symbols, in buffers and the decoder.
        "link, code words of 24,000 bits": (f"{link} f long.toml small", 22),
        "ber, 1e7 symbols": (
            f"ber psk8-block --ebn0 30 --workers 1 --max-symbols {10**7 * scale}",
            0,
        ),
    }


def _costs(scale: int) -> dict[str, tuple[float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        _make_inputs(Path(folder), scale)
        return {name: _cost(folder, line) for name, (line, _) in _jobs(scale).items()}


def measure() -> Iterator[Figure]:
    usual, large = _costs(1), _costs(10)
    for name, (_, needed) in _jobs(10).items():
        (seconds, megabytes), (base_seconds, base_megabytes) = large[name], usual[name]
        title = f"10 x {name}"
        yield Figure(f"{title}: time", seconds, "CPU-s", base_seconds, "1 x", 11, at_most=True)
        basis = f"1 x + {needed} MB" if needed else "1 x"
        yield Figure(f"{title}: memory", megabytes, "MB", base_megabytes + needed, basis, 1.1, True)
