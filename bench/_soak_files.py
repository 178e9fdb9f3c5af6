"""A soak test of files: a station with short time slots, many files, and some that it updates.

The transmitter is started afresh for each slot, which is shorter than one pass. One receiver hears
them all through a channel that drops samples, and keeps each name at the version on the air.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from _harness import Figure
from gnuradio import blocks, gr, uep

_SCHEME = "broadcast-2"
_FILES = 200
_SLOT_SAMPLES = 4_000_000  # about 0.6 passes
_UPDATES_IN_A_SLOT = 3
_MOST_SLOTS_TO_SETTLE = 40


def _send_slot(paths: list[Path], start_pass: float, seed: int, pipe: int) -> None:
    sender = uep.transmitter(
        _SCHEME, 2, files=[None, paths], repeat=0, start_pass=start_pass, live=False
    )
    faults = uep.Impairments(carrier_offset=0.02, slip_every=700_001, slip_samples=-1000)
    top = gr.top_block()
    top.connect(
        sender,
        blocks.head(gr.sizeof_gr_complex, _SLOT_SAMPLES),
        uep.channel(22, 2, seed=seed, impairments=faults),
        blocks.file_descriptor_sink(gr.sizeof_gr_complex, os.dup(pipe)),
    )
    top.run()
    sender.check()
    top.disconnect_all()


def _received(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("out/layer2/*")}


def soak_files(folder: Path, samples: float) -> Iterator[Figure]:
    """Update files for `samples`, and then go on until the receiver has every latest version."""
    rng = np.random.default_rng(1)
    paths = [folder / str(number) for number in range(_FILES)]
    latest, ever_sent = dict[str, bytes](), set[tuple[str, int]]()

    def update(path: Path) -> None:
        latest[path.name] = rng.bytes(int(rng.integers(4000)))
        ever_sent.add((path.name, hash(latest[path.name])))
        path.write_bytes(latest[path.name])

    for path in paths:
        update(path)
    command = [str(Path(sys.executable).with_name("uep")), "rx", "--from", "-", "--format", "cf32"]
    command += ["--symbol-rate", "500k", "--sample-rate", "1M", "--replace", "--json"]
    command += ["--out", str(folder / "out")]
    busy_slots, slots, wrong = max(2, round(samples / _SLOT_SAMPLES)), 0, 0
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as receiver:
        assert receiver.stdin
        while slots < busy_slots + _MOST_SLOTS_TO_SETTLE:
            for number in rng.choice(_FILES, _UPDATES_IN_A_SLOT * (slots < busy_slots)):
                update(paths[number])
            _send_slot(paths, rng.uniform(0, 16), slots, receiver.stdin.fileno())
            slots += 1
            held = _received(folder)
            wrong += sum((name, hash(data)) not in ever_sent for name, data in held.items())
            if slots >= busy_slots and held == latest:
                break
        layer = json.loads(receiver.communicate()[0])["layers"][1]

    current = len(_received(folder).items() & latest.items())
    yield Figure("short time slots, each from a new transmitter", slots, "")
    yield Figure("of those, after the last update", slots - busy_slots, "")
    yield Figure("files updated", busy_slots * _UPDATES_IN_A_SLOT, "")
    yield Figure("names that hold the latest version", current, "", _FILES, "those sent", 1)
    wrong += layer["files_corrupt"]
    yield Figure("versions that were never sent, or corrupt", wrong, "", target=0, at_most=True)
