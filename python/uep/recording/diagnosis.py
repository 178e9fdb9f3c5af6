"""Finding out whether raw samples that lost packets were read in the wrong format."""

import math
from io import FileIO
from pathlib import Path

from gnuradio import blocks, gr

from ..blocks.waveform import synchronizer
from .formats import choose_format, guess_sample_type, parse_sample_type
from .reading import recording_source

_CANDIDATES = ("cf32", "ci16", "ci8", "cu8", "cf32_be", "ci16_be")
# Only these keep enough of each other to give some packets.
_TWINS = {"ci8": ["cu8"], "cu8": ["ci8"]}
_SAMPLES_TRIED = 1 << 21
# A wrong format may keep enough of a signal to lock on, but far less than the right one.
_CLEARLY_BETTER_DB = 3.0


def better_format(
    path: str,
    format: str | None,
    *,
    partly_decoded: bool,
    sample_rate: float,
    symbol_rate: float,
    offset: float,
    rolloff: float,
) -> str | None:
    """Another format in which the start of the file holds a clearly better signal, if any."""
    if path == "-" or not Path(path).is_file():
        return None

    def quality(candidate: str | None) -> float:
        source = recording_source(path, format=candidate, sample_rate=sample_rate, offset=offset)
        sync = synchronizer(sample_rate / symbol_rate, rolloff=rolloff)
        start = blocks.head(gr.sizeof_gr_complex, _SAMPLES_TRIED)
        graph = gr.top_block()
        graph.connect(source, start, sync, blocks.null_sink(gr.sizeof_gr_complex))
        graph.run()
        status = sync.status()
        return status["esn0_db"] if status["frames"] else -math.inf

    container, named = choose_format(path, format)
    used = parse_sample_type(recording_source(path, format=format).format)
    candidates = _TWINS.get(str(used), []) if partly_decoded else _CANDIDATES
    if container == "wav" and named is None:
        # Its header is to be believed: samples of half the size only mimic a wrong symbol rate.
        return None
    with FileIO(path) as file:
        # A type of half the size mimics a wrong symbol rate, which is then the likelier cause.
        if guess_sample_type(file) == used:
            return None
    others = {name: quality(name) for name in candidates if parse_sample_type(name) != used}
    best = max(others, key=lambda name: others[name], default=None)
    return best if best and others[best] > quality(format) + _CLEARLY_BETTER_DB else None
