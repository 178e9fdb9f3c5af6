"""A transmitter and a receiver joined by a simulated channel."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .._native import native
from .._option import part
from .._wording import setting
from ..blocks.log_options import Receiving
from ..blocks.packets import packets_per_frame
from ..blocks.payloads import Payload
from ..blocks.receiver import receiver
from ..blocks.status import FileStatus, LayerStatus, Status
from ..blocks.streaming import is_udp
from ..blocks.transmit_options import PathName
from ..blocks.transmitter import transmitter
from ..blocks.waveform import channel, frame_length
from ..errors import InputError
from ..impairments import Impairments
from ..schemes import Scheme, SchemeLike
from .overwriting import refuse_overwriting
from .running import run


class SimulatedLink:
    """Sends payloads over the whole waveform. The same seed gives the same result.

    With a UDP input it runs in real time. `options` are keyword arguments for `transmitter` and for
    `receiver`; each gets its own. The test signal ends after `duration` seconds, and each step of
    its sweep is added to `esn0_db`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        esn0_db: float,
        *,
        samples_per_symbol: float = 2,
        seed: int = 0,
        impairments: Impairments | None = None,
        duration: float | None = None,
        **options: Any,
    ) -> None:
        impairments = impairments or Impairments()
        files, pipes = options.get("files", ()), options.get("pipes") or {}
        self._live = any(map(is_udp, files))
        delivery = part(Receiving, options | {"live": self._live})
        sending = {name: value for name, value in options.items() if name not in delivery}
        if sending.get("start_pass") is None and not sending.get("test"):
            sending["start_pass"] = 0  # a random one would not follow the seed
        self.transmitter = transmitter(
            scheme,
            samples_per_symbol,
            ports="none",
            live=self._live,
            symbol_rate=impairments.symbol_rate,
            **sending,
        )
        self._test = self.transmitter._test
        if self._test:
            esn0_db += self._test.lowered_db
            self._payloads = [Payload("none")] * self.transmitter.scheme.layers
            if duration is not None:
                length = frame_length(self.transmitter.scheme, self.transmitter.waveform)
                self._test.end_after(math.ceil(duration * impairments.symbol_rate / length))
        elif duration is not None:
            raise InputError(f"{setting('duration')} needs {setting('test')}")
        else:
            self._payloads = self.transmitter._packets._payloads
        sent = [os.fsdecode(file.path) for each in self._payloads for file in each.files]
        inputs = [scheme, *map(options.get, ("picture", "sign", "trust")), *files, *sent]
        refuse_overwriting(inputs, [*pipes.values(), *filter(None, [options.get("log")])])
        _match_destinations(self._payloads, options.get("out_dir"), pipes)
        air = channel(esn0_db, samples_per_symbol, seed=seed, impairments=impairments)
        self.receiver = receiver(
            samples_per_symbol,
            self.transmitter.scheme,
            symbol_rate=impairments.symbol_rate,
            **delivery,
        )
        self._graph = gr.top_block()
        sample_rate = samples_per_symbol * impairments.symbol_rate
        pace = [blocks.throttle(gr.sizeof_gr_complex, sample_rate)] if self._live else []
        self._graph.connect(self.transmitter, *pace, air, self.receiver)

    def carries(self, layer: int) -> bool:
        return self._payloads[layer - 1].kind != "none"

    def watches(self, layer: int) -> bool:
        return self._payloads[layer - 1].kind == "folder"

    def run(self, tick: Callable[[], object] | None = None) -> Status:
        """The receiver's final status, with the losses that only the transmitter can know of."""

        def check_and_tick() -> object:
            self.receiver._logbook.check()
            return tick and tick()

        interrupted = run(self._graph, check_and_tick)
        if interrupted and not (self._live or self._test):
            raise KeyboardInterrupt
        self.transmitter.check()
        self.receiver.check()

        status = self.receiver.status()
        if interrupted:  # the usual end of a live link or a test, with frames still on their way
            return status
        frames = self.transmitter.status().frames
        if self._test:
            return _with_missed_frames(status, frames - status.frames, self.transmitter.scheme)
        layers = zip(
            status.layers,
            packets_per_frame(self.transmitter.scheme),
            self._payloads,
            strict=True,
        )
        return replace(
            status,
            frames_missed=frames - status.frames,
            layers=tuple(
                _with_losses(layer, frames * packets, payload) for layer, packets, payload in layers
            ),
        )


def _match_destinations(
    payloads: Sequence[Payload], out_dir: PathName | None, pipes: Mapping[int, PathName]
) -> None:
    """Refuse a payload with no output, and an output with no payload.

    The first would be reported as lost, and the second would empty the file that it names.
    """
    for layer, payload in enumerate(payloads, 1):
        if layer in pipes and payload.kind not in ("pipe", "udp"):
            raise InputError(
                f"layer {layer} carries no stream for {setting('pipes')}: only a FIFO, - or udp:// "
                f"is sent as one, and files arrive in {setting('out_dir', 'DIR')}"
            )
        if payload.kind != "none" and layer not in pipes and not out_dir:
            raise InputError(
                f"what layer {layer} carries has nowhere to go; give {setting('out_dir', 'DIR')}"
            )


def _with_missed_frames(status: Status, missed: int, scheme: Scheme) -> Status:
    """A test's status, counting also the frames before the receiver locked, and after its last."""
    periods = missed * scheme.kernel.frame_periods
    sizes = zip(status.layers, scheme.layer_bits, native.layer_words(scheme.kernel), strict=True)
    layers = tuple(
        replace(layer, bits_missed=periods * bits, words_missed=periods * words)
        for layer, bits, words in sizes
    )
    return replace(status, frames_missed=missed, layers=layers)


def _with_losses(layer: LayerStatus, packets_sent: int, payload: Payload) -> LayerStatus:
    """The layer's status, counting also the packets and the file that the receiver never saw."""
    files = layer.files
    if len(payload.files) == 1 and not (layer.files_finished or layer.files_untrusted):
        sent = payload.files[0]
        size = Path(os.fsdecode(sent.path)).stat().st_size if sent.path else len(sent.content)
        received = min(size, sum(file.received for file in files))
        files = (FileStatus(sent.name.decode(errors="replace"), size, received, complete=False),)
    return replace(layer, packets_lost=packets_sent - layer.packets_ok, files=files)
