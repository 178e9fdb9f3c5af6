"""How near the designer comes to the broadcast limit, by simulation, and how long it takes."""

import time
from collections.abc import Iterator

from _harness import Figure
from gnuradio.uep.design import Design, design_scheme

_NEAR_THE_LIMIT = ("0.5@0 2@15", "0.3@-1.5 1.5@12", "0.8@4 1@11 1.5@21")
_FADING = (
    "0.5@4:rayleigh 2@20:rayleigh",
    "0.5@4:rayleigh 3@20:rician:10",
    "0.3@1:rayleigh 0.7@10:rayleigh 1.5@22:rayleigh",
)
# Gadkari and Rose (1999), Table I: N1/N3 and the least energy over N3, in dB.
_THREE_STREAMS = {8: 24.6, 12: 26.6, 16: 28.9}


def _designed(request: str) -> tuple[Design, list[Figure]]:
    times = [time.process_time()]
    design = design_scheme(request.split(), on_estimate=lambda _: times.append(time.process_time()))
    first, confirmed = times[1] - times[0], time.process_time() - times[0]
    return design, [
        Figure("  first answer", first, "CPU-s", target=10, at_most=True),
        Figure(
            "  confirmed answer (two cores have 240)", confirmed, "CPU-s", target=240, at_most=True
        ),
    ]


def measure() -> Iterator[Figure]:
    for request in _NEAR_THE_LIMIT:
        design, times = _designed(request)
        yield Figure(
            f"{request}: distance to the limit", design.gap_db, "dB", target=2, at_most=True
        )
        yield from times
    for request in _FADING:
        design, times = _designed(request)
        name = f"{request}: distance with a perfect receiver"
        yield Figure(name, design.perfect_receiver_gap_db, "dB", target=2, at_most=True)
        yield from times
    for ratio_db, paper_db in _THREE_STREAMS.items():
        levels = (paper_db - ratio_db, paper_db - ratio_db / 2, paper_db)
        design, times = _designed(" ".join(f"2@{level:g}" for level in levels))
        name = f"three streams, N1/N3 {ratio_db} dB: energy below the paper's {paper_db}"
        yield Figure(name, design.margin_db, "dB", target=1)
        yield from times
