"""File transfer under packet loss: how many good packets complete a file, and the speed and memory.

The packet encoder feeds the packet decoder through a block that corrupts packets. The number of
packets needed is calculated from docs/packets.md. The transmission is cut off there, and the
received file must be identical.

A packet carries a chunk of 497 bytes, and bursts of loss come from a Gilbert channel. A file of
several erasure-coded blocks is complete only when its unluckiest block is. If a share q of the
packets is lost, the number received for a block of K chunks has a relative standard deviation of
sqrt(q / K). The worst of a thousand blocks is about 3.3 standard deviations behind, which is 3% at
q = 0.31.
"""

import filecmp
import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from _harness import Figure
from gnuradio import gr, uep
from numpy.typing import NDArray

_PACKET_BITS = 4096
_CHUNK = 497
_FRAME_PACKETS = 24
_MANY = 10_000
_SIZES = {"100 kB": 10**5, "3 MB": 3 * 10**6, "100 MB": 10**8, "1 GB": 10**9}
# The share of packets lost, and the mean length of a burst.
_LOSSES = {"31% at random": (0.31, 1.45), "31% in bursts": (0.31, 100), "80%": (0.8, 5)}


def _gilbert(
    length: int, loss: float, burst: float, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Which packets arrive on a Gilbert channel."""
    runs = int(1.2 * length * loss / burst) + 50
    ends = [loss / burst / (1 - loss), 1 / burst]
    lengths = random.geometric(np.minimum(ends, 1), (runs, 2)).ravel()
    return np.repeat(np.tile([True, False], runs), lengths)[:length]


def _heard(packets: int, loss: float, burst: float, seed: int) -> NDArray[np.bool_]:
    """Which packets arrive at a receiver that joins in the first two passes."""
    random = np.random.default_rng(seed)
    heard = _gilbert(int(packets * (2 + 1.5 / (1 - loss)) + 20 * burst), loss, burst, random)
    heard[: random.integers(2 * packets)] = False
    return heard


def _pass_packets(size: int) -> tuple[int, int]:
    """The number of packets in one pass over the file, and from one manifest to the next."""
    chunks = -(-size // _CHUNK)
    interval = min(128, -(-chunks // 6))
    return chunks + -(-chunks // interval), interval + 1


def _needed(size: int, heard: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Cut `heard` after the packet that completes the file, following docs/packets.md."""
    chunks, (packets, period) = -(-size // _CHUNK), _pass_packets(size)
    blocks = -(-chunks // 4096)
    rows = -(-chunks // blocks)
    times = np.flatnonzero(heard)
    last = times[times % packets % period == 0][0]
    times = times[times % packets % period != 0]
    passes, place = np.divmod(times, packets)
    index = place - place // period - 1
    word = (passes % 16 << (rows - 1).bit_length()) + index // blocks
    word = word.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        word = (word ^ word >> np.uint64(shift)) * np.uint64(factor)
    turn = (word % np.uint64(blocks)).astype(np.int64) * (index // blocks < rows - 1)
    block = ((index + turn) % blocks).astype(np.uint16)
    wanted = rows - (np.arange(blocks) >= chunks - (rows - 1) * blocks)
    counts = np.bincount(block, minlength=blocks)
    assert all(counts >= wanted)
    order = np.argsort(block, kind="stable")
    return heard[: max(last, times[order[np.cumsum(counts) - counts + wanted - 1]].max()) + 1]


class _PacketLoss(gr.sync_block):
    """Corrupts each packet whose bit in `heard_bits` is 0, and ends when those bits run out."""

    def __init__(self, heard_bits: bytes) -> None:
        super().__init__("packet loss", [np.uint8], [np.uint8])
        self._heard = np.frombuffer(heard_bits, np.uint8)
        self.set_output_multiple(_FRAME_PACKETS * _PACKET_BITS)

    def work(self, inputs: Any, outputs: Any) -> int:
        first = self.nitems_read(0) // _PACKET_BITS // 8
        if first >= len(self._heard):
            return -1
        count = len(outputs[0])
        outputs[0][:] = inputs[0][:count]
        heard = np.unpackbits(self._heard[first:], count=count // _PACKET_BITS)
        outputs[0][::_PACKET_BITS] ^= 1 - heard
        return count


def _scheme() -> uep.Scheme:
    return uep.Scheme([uep.Slot(uep.Constellation.of("qam64"), [uep.Level("uncoded(6)", bits=6)])])


def _peak_mb() -> float:
    facts = Path("/proc/self/status").read_text().split()
    return int(facts[facts.index("VmHWM:") + 1]) / 1e3


def _send(size: int, heard_bits: bytes) -> tuple[float, float]:
    """Transfer a file. Return its Mbit/s by both ends' CPU time, and the peak memory in MB."""
    scheme = _scheme()
    random = np.random.default_rng(size)
    gr.logging().set_default_level(gr.log_levels.err)
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
        sent = Path(folder, "sent")
        with sent.open("wb") as file:
            for _ in range(size // 10**5):
                file.write(random.bytes(10**5))
        start = time.process_time()
        encoder = uep.packet_encoder(scheme, files=[sent], repeat=0, start_pass=0)
        top, loss = gr.top_block(), _PacketLoss(heard_bits)
        top.connect(encoder, loss, uep.packet_decoder(scheme, out_dir=folder))
        top.run()
        seconds = time.process_time() - start
        assert filecmp.cmp(sent, Path(folder, "layer1/sent"), shallow=False)
    return 8 * size / seconds / 1e6, _peak_mb()


def _send_many(largest: int, burst: float) -> tuple[int, float]:
    """Send many files 1.3 times through 15% of loss. Return how many arrive, and the peak MB.

    Their sizes are uniform on a logarithmic scale. Both ends keep them on a RAM disk.
    """
    scheme, random = _scheme(), np.random.default_rng(largest)
    sizes = (largest ** random.random(_MANY)).astype(int) - 1
    gr.logging().set_default_level(gr.log_levels.err)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        paths = [Path(folder, str(number)) for number in range(_MANY)]
        for path, size in zip(paths, sizes, strict=True):
            path.write_bytes(random.bytes(size))
        heard = _gilbert(2 * (sizes.sum() // _CHUNK + 2 * _MANY), 0.15, burst, random)
        encoder = uep.packet_encoder(scheme, files=[paths], repeat=1.3)
        top, loss = gr.top_block(), _PacketLoss(np.packbits(heard).tobytes())
        top.connect(encoder, loss, uep.packet_decoder(scheme, out_dir=folder))
        top.run()
        names = [path.name for path in paths]
        identical = filecmp.cmpfiles(folder, Path(folder, "layer1"), names, shallow=False)[0]
    return len(identical), _peak_mb()


def many_files() -> Iterator[Figure]:
    for name, largest in {"500 B": 500, "10 kB": 10**4}.items():
        for channel, burst in {"at random": 1 / 0.85, "in bursts of 100": 100}.items():
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                arrived, memory = pool.apply(_send_many, (largest, burst))
            title = f"10,000 files of up to {name}, 1.3 passes, losing 15% {channel}"
            yield Figure(title, arrived, "files", _MANY, "those sent", 1)
            yield Figure("memory of both ends", memory, "MB", target=200, at_most=True)


def measure() -> Iterator[Figure]:
    yield from many_files()
    memory = {}
    for name, size in _SIZES.items():
        packets, trials = _pass_packets(size)[0], min(1000, max(2, 10**9 // size))
        for channel, (loss, burst) in _LOSSES.items():
            needs = [
                _needed(size, _heard(packets, loss, burst, seed)).sum() / packets
                for seed in range(trials)
            ]
            title = f"{name}, losing {channel}: worst of {trials} late joiners"
            yield Figure(title, max(needs), "passes", target=1.1, at_most=True)

        heard = _needed(size, _heard(packets, *_LOSSES["31% in bursts"], seed=0))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            speed, memory[name] = pool.apply(_send, (size, np.packbits(heard).tobytes()))
        if size < 10**6:  # the time would mostly be that of starting the flowgraph
            continue
        yield Figure(
            f"{name}, in bursts: sent and received on one core", speed, "Mbit/s", target=20
        )
    yield Figure("1 GB: memory", memory["1 GB"], "MB", memory["100 MB"], "100 MB", 1.1, True)
