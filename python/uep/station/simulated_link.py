"""A transmitter and a receiver joined by a simulated channel."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .._interleaving import Interleave
from ..blocks.destination import Limits
from ..blocks.keys import Trusted
from ..blocks.packets import packets_per_frame
from ..blocks.payloads import LayerFiles, PathName, Payload
from ..blocks.receiver import receiver
from ..blocks.status import FileStatus, LayerStatus, Status
from ..blocks.streaming import is_udp
from ..blocks.transmitter import transmitter
from ..blocks.waveform import channel
from ..errors import InputError
from ..impairments import Impairments
from ..schemes import SchemeLike
from .overwriting import refuse_overwriting
from .running import run


class SimulatedLink:
    """Sends payloads over the whole waveform. The same seed gives the same result.

    With a UDP input it runs in real time. `sending` holds more keyword arguments for `transmitter`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        esn0_db: float,
        *,
        files: Sequence[LayerFiles] = (),
        picture: PathName | None = None,
        picture_bytes: int | None = None,
        out_dir: PathName | None = None,
        pipes: Mapping[int, PathName] | None = None,
        limits: Limits | None = None,
        trust: Trusted = None,
        clear_unfinished: bool = False,
        repeat: float = 1,
        sign: PathName | None = None,
        samples_per_symbol: float = 2,
        waveform: str = "single",
        interleave: Interleave = None,
        seed: int = 0,
        impairments: Impairments | None = None,
        sending: Mapping[str, Any] | None = None,
    ) -> None:
        impairments = impairments or Impairments()
        self._live = any(map(is_udp, files))
        self.transmitter = transmitter(
            scheme,
            samples_per_symbol,
            files=files,
            picture=picture,
            picture_bytes=picture_bytes,
            ports="none",
            repeat=repeat,
            sign=sign,
            live=self._live,
            waveform=waveform,
            interleave=interleave,
            symbol_rate=impairments.symbol_rate,
            **(sending or {}),
        )
        self._payloads = self.transmitter._packets._payloads
        pipes = pipes or {}
        sent = [os.fsdecode(file.path) for each in self._payloads for file in each.files]
        refuse_overwriting([scheme, picture, sign, trust, *files, *sent], pipes.values())
        _match_destinations(self._payloads, out_dir, pipes)
        air = channel(esn0_db, samples_per_symbol, seed=seed, impairments=impairments)
        self.receiver = receiver(
            samples_per_symbol,
            self.transmitter.scheme,
            out_dir=out_dir,
            pipes=pipes,
            limits=limits,
            trust=trust,
            clear_unfinished=clear_unfinished,
            symbol_rate=impairments.symbol_rate,
            live=self._live,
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
        interrupted = run(self._graph, tick)
        if interrupted and not self._live:
            raise KeyboardInterrupt
        self.transmitter.check()
        self.receiver.check()

        status = self.receiver.status()
        if interrupted:  # the usual end of a live link, with frames still on their way
            return status
        frames = self.transmitter.status().frames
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
    """What has nowhere to go would be reported as lost, and an unused pipe's file emptied."""
    for layer, payload in enumerate(payloads, 1):
        if layer in pipes and payload.kind not in ("pipe", "udp"):
            raise InputError(
                f"layer {layer} carries no stream for --stream: only a FIFO, - or udp:// is "
                "sent as one, and files arrive in --out DIR"
            )
        if payload.kind != "none" and layer not in pipes and not out_dir:
            raise InputError(f"what layer {layer} carries has nowhere to go; give --out DIR")


def _with_losses(layer: LayerStatus, packets_sent: int, payload: Payload) -> LayerStatus:
    files = layer.files
    if len(payload.files) == 1 and not (layer.files_finished or layer.files_untrusted):
        sent = payload.files[0]
        size = Path(os.fsdecode(sent.path)).stat().st_size if sent.path else len(sent.content)
        received = min(size, sum(file.received for file in files))
        files = (FileStatus(sent.name.decode(errors="replace"), size, received, complete=False),)
    return replace(layer, packets_lost=packets_sent - layer.packets_ok, files=files)
