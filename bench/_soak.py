"""A soak test: changing schemes and waveforms, over a faulty channel, to a receiver that is killed.

In the first third of the run, the receiver gets a SIGKILL at a random moment in half of the
transmissions, and a new one takes over its folder. A single receiver then hears all the rest, which
shows whether its memory grows. Ctrl-C ends the test after the current transmission, and still
reports the figures.
"""

import fcntl
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from _harness import Figure
from _soak_receiver import STREAM
from gnuradio import blocks, gr, uep

_LONGEST = 1e8  # the most samples in one transmission
_FAULT_EVERY = 3_000_017
# Frames that may go uncounted at a kill or a change of scheme: those in the buffers and the
# interleaver, and those lost while locking.
_IN_FLIGHT = 16
_FILE_SHARE = 0.4  # the file's share of its layer's air time; repair packets fill the rest

_Report = dict[str, Any]


@dataclass(frozen=True)
class _Programme:
    scheme: uep.Scheme
    waveform: str
    interleave: str
    esn0_db: float
    faults: dict[str, Any]


def _programmes() -> list[_Programme]:
    """The settings to cycle through. Their schemes differ, so a log shows where each one begins."""
    flat = {"fading_rate": 1e-5, "rician_k": 4}
    load = uep.load_scheme
    announced = uep.Scheme(
        uep.Slot(uep.Constellation.of("8psk"), ["ebch(64,16)", "ebch(64,45)", "parity(64)"])
    )
    return [
        _Programme(load("psk8-block"), "single", "off", 21, flat | {"clock_offset_ppm": 40}),
        _Programme(load("mobile-2"), "ofdm", "4 frames", 25, {"multipath": "tu6", "doppler": 40}),
        _Programme(load("broadcast-2"), "single", "4 frames", 21, flat),
        _Programme(announced, "single", "off", 23, flat | {"rician_k": 10}),
        _Programme(load("psk8-hybrid1"), "ofdm-fast", "off", 22, flat),
        _Programme(load("ldm"), "ofdm-long", "off", 24, flat | {"rician_k": 0}),
    ]


class _Receivers:
    """Runs one receiver process at a time. All read from one pipe, which outlives them."""

    def __init__(self, folder: Path, samples_per_symbol: float, lengths: list[int]) -> None:
        self._folder, self._ratio, self._lengths = folder, samples_per_symbol, lengths
        self._reading, self.writing = os.pipe()
        fcntl.fcntl(self.writing, fcntl.F_SETPIPE_SZ, 1 << 20)
        self.logs: list[tuple[int, Path]] = []  # each receiver's first transmission, and its log
        self.kills_while_saving = 0
        self._start(0)

    def _start(self, transmission: int) -> None:
        log = self._folder / f"{len(self.logs)}.log"
        log.touch()
        self.logs.append((transmission, log))
        program = Path(__file__).with_name("_soak_receiver.py")
        command = [sys.executable, program, str(self._ratio), self._folder / "out", log]
        command += self._lengths
        self._process = subprocess.Popen(list(map(str, command)), stdin=self._reading)

    def check(self) -> None:
        if self._process.poll() is not None:
            os.close(self._reading)  # otherwise the transmitter would block on the pipe for ever
            raise RuntimeError(f"the receiver ended early, with status {self._process.returncode}")

    def kill_and_restart(self, transmission: int) -> None:
        self._process.kill()
        self._process.wait()
        saved = self._folder.glob(f"out/layer*/{transmission}")
        self.kills_while_saving += not any(saved)
        self._start(transmission)

    def finish(self) -> None:
        os.close(self.writing)
        if self._process.wait():
            raise RuntimeError(f"the receiver failed, with status {self._process.returncode}")


class _Transmission:
    """One transmission: a stream on layer 1, which sets its length, and a file on the last layer.

    The file's name is the transmission's `number`.
    """

    def __init__(self, programme: _Programme, number: int, samples: float, ratio: float) -> None:
        self.programme, self._number, self._ratio = programme, number, ratio
        self.frames = round(
            samples / ratio / uep.frame_length(programme.scheme, programme.waveform)
        )
        kernel, layer_bits = programme.scheme.kernel, programme.scheme.layer_bits
        self.sizes = [self.frames * kernel.frame_periods * bits // 8 for bits in layer_bits]
        self.samples = 0
        self.heard: list[range] = []  # for each receiver, the frames from its first to its last

    def transmit(self, folder: Path, receivers: _Receivers, kill_at: float) -> None:
        """`kill_at` is the share of the frames after which the receiver is killed."""
        programme, scheme, number = self.programme, self.programme.scheme, self._number
        sizes = self.sizes
        file = folder / "sent" / str(number)
        file.write_bytes(_content(number, int(_FILE_SHARE * sizes[-1])))
        sender = uep.transmitter(
            scheme,
            self._ratio,
            files=[*[None] * (scheme.layers - 1), file],
            ports=["stream"],
            live=False,
            waveform=programme.waveform,
            interleave=programme.interleave,
        )
        # Samples dropped at each fault. In every fifth transmission, whole frames may go.
        dropped = (1 + 997 * number % 5000) * (1 if number % 5 else 50)
        drops = {"slip_every": _FAULT_EVERY + number, "slip_samples": -dropped}
        faults = uep.Impairments(symbol_rate=2e6, carrier_offset=0.02, **drops, **programme.faults)
        air = uep.channel(programme.esn0_db, self._ratio, seed=number, impairments=faults)
        air.set_min_output_buffer(1 << 17)
        sink = blocks.file_descriptor_sink(gr.sizeof_gr_complex, os.dup(receivers.writing))
        top = gr.top_block()
        top.connect(
            blocks.file_source(1, str(folder / "stream"), False, 0, sizes[0]), sender, air, sink
        )
        top.start()
        waiter = threading.Thread(target=top.wait, daemon=True)
        waiter.start()
        while waiter.is_alive():
            receivers.check()
            if sender.status().frames > kill_at * self.frames:
                kill_at = np.inf
                receivers.kill_and_restart(number)
            waiter.join(0.05)
        sender.check()
        self.frames, self.samples = sender.status().frames, sink.nitems_read(0)
        top.disconnect_all()
        file.unlink()


def _content(number: int, size: int) -> bytes:
    return size.to_bytes(8, "big") + np.random.default_rng(number).bytes(size)


def _check_files(folder: Path, verdicts: dict[str, bool], keep_from: float) -> None:
    """Check and delete the received files of the transmissions before number `keep_from`.

    `verdicts` records for each file name whether its content was right.
    """
    for path in folder.glob("out/layer*/*"):
        if path.name.isdigit() and int(path.name) >= keep_from:
            continue
        data = path.read_bytes()
        right = path.name.isdigit() and data == _content(int(path.name), len(data) - 8)
        verdicts[path.name] = right and verdicts.get(path.name, True)
        path.unlink()


def _read_log(log: Path, first: int, sent: list[_Transmission]) -> list[_Report]:
    """Read one receiver's log, and record in `sent` which frames it heard.

    `first` is the transmission in which it started. Returns its status reports, each with the
    number of frames that had passed by then.
    """
    reports, number, passed = [], first, 0
    span: range | None = None
    for entry in map(json.loads, log.read_text().splitlines()):
        if isinstance(entry, dict):
            reports.append(entry | {"passed": passed + len(span or ()), "transmission": number})
            continue
        identity, counter = entry
        if span is None and first and identity == sent[first - 1].programme.scheme.kernel.identity:
            number -= 1  # the end of the previous transmission was still in the pipe
        while sent[number].programme.scheme.kernel.identity != identity:
            number, passed, span = number + 1, passed + len(span or ()), None
        if span is None:
            sent[number].heard.append(range(counter, counter))
        span = sent[number].heard[-1] = range(sent[number].heard[-1].start, counter + 1)
    return reports


def soak(folder: Path, samples: float, ratio: float) -> Iterator[Figure]:
    """Run the test until at least `samples` have been sent, at `ratio` samples a symbol."""
    programmes, rng = _programmes(), np.random.default_rng(1)
    length = min(_LONGEST, samples / (6 * len(programmes)))
    last_kill = len(programmes) * round(samples / length / len(programmes) / 3)
    (folder / "sent").mkdir()
    STREAM.tofile(folder / "stream")
    streams = [_Transmission(each, 0, length, ratio).sizes[0] for each in programmes]
    receivers = _Receivers(folder, ratio, streams)
    sent, verdicts = list[_Transmission](), dict[str, bool]()
    stopped: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: stopped.append(number))
    try:
        while sum(each.samples for each in sent) < samples and not stopped:
            number = len(sent)
            sent.append(_Transmission(programmes[number % len(programmes)], number, length, ratio))
            will_kill = number == last_kill or (number < last_kill and rng.random() < 0.5)
            kill_at = rng.uniform(0.05, 1.2 * _FILE_SHARE) if will_kill else np.inf
            sent[-1].transmit(folder, receivers, kill_at)
            _check_files(folder, verdicts, number - 1)
    finally:
        signal.signal(signal.SIGINT, previous)
        receivers.finish()
    _check_files(folder, verdicts, np.inf)
    receiver_runs = [_read_log(log, first, sent) for first, log in receivers.logs]

    total = sum(each.samples for each in sent)
    yield Figure(f"samples, at {ratio:g} a symbol", total, "", target=samples)
    ofdm = sum(each.samples for each in sent if each.programme.waveform != "single")
    yield Figure("on OFDM", 100 * ofdm / total, "%")
    yield Figure("changes of scheme", len(sent) - 1, "")
    yield Figure("drops of samples", sum(each.samples // _FAULT_EVERY for each in sent), "")
    yield Figure("kills", len(receiver_runs) - 1, "")
    yield Figure("of those, while the file was unfinished", receivers.kills_while_saving, "")
    yield from _delivery([run[-1] for run in receiver_runs if run], verdicts, len(sent))
    yield from _accounts(sent, receiver_runs)
    yield from _memory(receiver_runs[-1])


def _delivery(reports: list[_Report], verdicts: dict[str, bool], files: int) -> Iterator[Figure]:
    yield Figure("stream bytes compared", sum(each["checked"] for each in reports) / 1e6, "MB")
    yield Figure("gaps from one stream into the next", sum(each["across"] for each in reports), "")
    yield Figure("wrong bytes", sum(each["wrong"] for each in reports), "", target=0, at_most=True)
    yield Figure("files that arrived", len(verdicts), "", files, "those sent", 1)
    wrong = list(verdicts.values()).count(False) + sum(each["corrupt"] for each in reports)
    yield Figure("files wrong, or discarded as corrupt", wrong, "", target=0, at_most=True)


def _accounts(sent: list[_Transmission], receiver_runs: list[list[_Report]]) -> Iterator[Figure]:
    """Check that every frame sent is accounted for.

    A receiver counts only the frames from the first to the last that it hears of a transmission.
    The logs show how many fell outside those spans.
    """
    yield Figure("frames sent", sum(each.frames for each in sent), "")
    heard = [span for each in sent for span in each.heard]
    yield Figure("between a receiver's first and last", sum(map(len, heard)), "")
    # A killed receiver's last report lags its log, so its count is compared as of that report.
    for name, reports, most in (
        ("last receiver", receiver_runs[-1][-1:], 0),
        ("a killed one, at worst", [run[-1] for run in receiver_runs[:-1] if run], _IN_FLIGHT),
    ):
        errors = [abs(each["passed"] - each["decoded"] - each["missed"]) for each in reports]
        yield Figure(
            f"frames miscounted: {name}", max(errors, default=0), "", target=most, at_most=True
        )
    last = receiver_runs[-1][-1]
    yield Figure(
        "frames that the last receiver reported missed", 100 * last["missed"] / last["passed"], "%"
    )
    ends = [
        each.heard[0].start + each.frames - each.heard[-1].stop if each.heard else each.frames
        for each in sent
    ]
    kills = [b.start - a.stop for each in sent for a, b in pairwise(each.heard)]
    for place, unheard in (("the ends of transmissions", ends), ("kills", kills)):
        yield Figure(f"frames unheard at {place}", sum(unheard), "")
        yield Figure("at worst", max(unheard, default=0), "", target=_IN_FLIGHT, at_most=True)


def _memory(reports: list[_Report]) -> Iterator[Figure]:
    first, last = reports[0]["transmission"], reports[-1]["transmission"]
    early, late = (
        max(each["mb"] for each in reports if each["transmission"] <= until)
        for until in ((2 * first + last) / 3 + 1, last)
    )
    yield Figure(
        "last receiver's peak memory", late, "MB", early, "its first third", 1.05, at_most=True
    )
