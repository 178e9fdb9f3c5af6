"""Finding out whether raw samples that lost packets were read in the wrong format."""

import math
from io import FileIO
from pathlib import Path

from gnuradio import blocks, gr

from ..blocks.waveform import synchronizer
from .formats import choose_format, guess_sample_type, parse_sample_type
from .reading import recording_source

_CANDIDATES = ("cf32", "ci16", "ci8", "cu8", "cf32_be", "ci16_be")
# Only these two, when mistaken for each other, still let some packets decode.
_CONFUSABLE = {"ci8": ["cu8"], "cu8": ["ci8"]}
_SAMPLES_TRIED = 1 << 21
# A receiver may lock in a wrong format too, but at a far lower Es/N0.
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

    def esn0_db(candidate: str | None) -> float:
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
    candidates = _CONFUSABLE.get(str(used), []) if partly_decoded else _CANDIDATES
    if container == "wav" and named is None:
        # The header states the type, so the fault is more likely a wrong symbol rate.
        return None
    with FileIO(path) as file:
        # Samples read at half their size look like a signal of another symbol rate, and could make
        # up for a wrong one. So no other type is suggested if the bytes confirm this one.
        if guess_sample_type(file) == used:
            return None
    others = {name: esn0_db(name) for name in candidates if parse_sample_type(name) != used}
    best = max(others, key=lambda name: others[name], default=None)
    return best if best and others[best] > esn0_db(format) + _CLEARLY_BETTER_DB else None
