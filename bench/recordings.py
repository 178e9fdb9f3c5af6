"""`uep tx --to` and `uep rx --from` on a recording, and on one ten times as long."""

import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from _harness import Figure

_SAMPLES = 20_000_000
# The process reports on itself: its parent's figure for it starts from the parent's size.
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


def _costs(samples: int) -> dict[str, tuple[float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a").write_bytes(random.Random(1).randbytes(100_000))
        signal = f"--symbol-rate 1M --sample-rate 2M --format ci8 --duration {samples / 2e6}"
        return {
            "tx --to": _cost(folder, f"tx psk8-block a a a --repeat 0 --to x.sigmf {signal}"),
            "rx --from": _cost(folder, "rx --from x.sigmf --out out"),
        }


def measure() -> Iterator[Figure]:
    short, long = _costs(_SAMPLES), _costs(10 * _SAMPLES)
    for name in short:
        for index, (what, unit, limit) in enumerate([("time", "CPU-s", 11), ("memory", "MB", 1.1)]):
            value, baseline = long[name][index], short[name][index]
            title = f"uep {name}, 2e8 samples: {what}"
            yield Figure(title, value, unit, baseline, "2e7 samples", limit, at_most=True)
