"""How long a radio's queues are, and the delay that they add.

A transmitter keeps its queue full, so new data waits behind all of it. A receiver keeps its queue
empty, so there depth costs nothing.
"""

from collections.abc import Mapping
from typing import Any

from .._native import native
from .._radio_options import DEEP_QUEUE_SECONDS, LIVE_QUEUE_SECONDS
from .drivers import unopened_radio
from .drivers.generic import Driver, Queue

_SETTLING_SECONDS = 0.1
_LEAST_BUFFER, _MOST_BUFFER = 1 << 17, 1 << 22


def plan_queue(radio: Driver, rate: float, seconds: float, given: Mapping[str, str]) -> Queue:
    """The stream arguments that the user has `given` go before ours, and make the depth unknown."""
    queue = radio.queue(rate, seconds)
    # The virtual radio takes `buffers` when it is opened.
    if given.keys() & queue.stream_arguments.keys() or "buffers" in radio.arguments:
        queue = queue._replace(samples=None)
    return queue._replace(stream_arguments={**queue.stream_arguments, **given})


def flush_samples(radio: Driver, rate: float, queue: Queue) -> int:
    """How many more samples a transmitter must take before one has surely been radiated."""
    return max((queue.samples or 0) + radio.flush, 2 * int(_SETTLING_SECONDS * rate))


def native_queue(radio: Driver, rate: float, queue: Queue) -> Any:
    """With enough silence at each end for the radio to settle, and to lose no signal."""
    lead_in = max(radio.lead_in, int(_SETTLING_SECONDS * rate))
    flush = flush_samples(radio, rate, queue)
    return native.radio_queue(queue.stream_arguments, queue.packet, lead_in, flush)


def receive_buffer(rate: float, queue: Queue) -> int:
    """The samples that the flowgraph must hold, where a receiver's own queue is too short."""
    lacking = 0 if queue.samples is None else DEEP_QUEUE_SECONDS * rate - queue.samples
    return int(min(max(lacking, _LEAST_BUFFER), _MOST_BUFFER))


def radio_delays(
    device: str, rate: float, seconds: float | None = None
) -> tuple[float, float] | None:
    """The seconds that a live signal spends in the transmitter's queue, and in two such boards.

    No radio is opened. It is None for a radio whose queue is not known.
    """
    sender, hearer = (unopened_radio(device, transmit=each) for each in (True, False))
    queued = sender.queue(rate, seconds or LIVE_QUEUE_SECONDS).samples
    if queued is None:
        return None
    return queued / rate, (sender.held(rate) + hearer.held(rate)) / rate
