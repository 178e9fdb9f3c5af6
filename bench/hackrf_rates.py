"""Files sent once through the real SoapyHackRF module, over the tests' stand-in, at every rate."""

import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from _harness import Figure

sys.path.append(str(Path(__file__).parents[1] / "tests"))
radios, stations = import_module("radios"), import_module("stations")

SIZES = (1_000, 30_000, 90_000)


def _files_arrived(folder: Path, sample_rate: float) -> int:
    rig, files = radios.Rig(folder / "rig"), stations.make_files(folder, SIZES)
    sender, hearer = rig.add("real-hackrf", "ppm=15"), rig.add("real-hackrf", "ppm=-15")
    rates = ["--sample-rate", sample_rate, "--symbol-rate", min(sample_rate / 4, 1e6)]
    until = ["--until-layer", 3, "--duration", 20]
    with stations.listening(hearer, folder / "out", *rates, *until, env=rig.env) as receiver:
        stations.transmit(files, sender, *rates, env=rig.env)
        stations.report_of(receiver)
    return sum(stations.arrived(files, folder / "out"))


def measure() -> Iterator[Figure]:
    for megasamples in range(1, 21):
        with tempfile.TemporaryDirectory() as folder:
            count = _files_arrived(Path(folder), 1e6 * megasamples)
        yield Figure(f"{megasamples} MS/s: arrived", count, "files", len(SIZES), "sent", target=1)
