"""A datagram's delay from `uep tx` to `uep rx` on virtual radios, against `uep link`'s."""

import statistics
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import numpy as np
from _harness import Figure

sys.path.append(str(Path(__file__).parents[1] / "tests"))
command_line, stations, udp = map(import_module, ("command_line", "stations", "udp"))

_SIGNAL = ["psk8-block", "--symbol-rate", "250k"]
_DATAGRAMS = 30
_MOST_ADDED_MS = 150
# The profile, the sample rate, and the transmitter's further options.
_CASES = [
    ("b200", "1M", []),
    ("b200", "1M", ["--queue", "30ms"]),
    ("n210", "1M", []),
    ("hackrf", "2M", []),
    ("hackrf", "8M", []),
]


def _mean_delay_ms(commands: list[list[object]]) -> float:
    """In the commands, IN and OUT stand for the addresses of the layer's input and output."""
    ours, our_url = udp.listener()
    [their_url] = udp.free_urls(1)
    urls = {"IN": their_url, "OUT": f"1={our_url}"}
    with ExitStack() as stack, ours:
        for command in commands:
            stack.enter_context(stations.started(*(urls.get(str(word), word) for word in command)))

        def delay(patience: float) -> float | None:
            ours.settimeout(patience)
            sent = time.monotonic()
            udp.send(their_url, bytes(100))
            try:
                ours.recv(2000)
            except TimeoutError:
                return None
            return 1e3 * (time.monotonic() - sent)

        if not any(delay(3) for _ in range(10)):
            raise RuntimeError(f"no datagram crossed {commands}")
        delays = []
        for pause in np.random.default_rng(1).uniform(0, 0.15, _DATAGRAMS):
            time.sleep(pause)
            delays.append(delay(3))
    return statistics.mean(filter(None, delays))


def measure() -> Iterator[Figure]:
    bare = _mean_delay_ms([["link", *_SIGNAL, "IN", "--stream", "OUT", "--esn0", 20]])
    yield Figure("uep link, 250 ksymbol/s, mean", bare, "ms")
    for profile, rate, options in _CASES:
        device = f"driver=virtual,profile={profile},air=bench-{uuid.uuid4().hex}"
        radio = ["--device", device, "--sample-rate", rate]
        taken = _mean_delay_ms(
            [
                ["rx", *_SIGNAL[1:], *radio, "--freq", "915M", "--stream", "OUT"],
                ["tx", *_SIGNAL, "IN", *radio, "--freq", "915M", *options],
            ]
        )
        predicted = command_line.uep_json("info", *_SIGNAL, *radio, *options)["delay"]
        name = " ".join([profile, "at", f"{rate}S/s", *options])
        total, boards = 1e3 * predicted["total"], 1e3 * predicted["boards"]
        yield Figure(name, taken, "ms", total, "uep info", 1.15, at_most=True)
        # `uep link` has buffers of its own between the two ends, so the modem's share is predicted.
        added = taken - 1e3 * predicted["modem"] - boards
        yield Figure(
            f"{name}: beyond the modem and boards", added, "ms", target=_MOST_ADDED_MS, at_most=True
        )
