"""Measures the code thresholds that `uep design` estimates from. It takes three CPU-minutes or so.

.venv/bin/python bench/_code_losses.py > python/uep/design/code_losses.csv
"""

import math

from gnuradio import uep
from gnuradio.uep.design.code_losses import bpsk_esn0_db
from gnuradio.uep.design.waterfall import measure_waterfall
from gnuradio.uep.schemes.codes.ldpc import BLOCK_LIMITS
from gnuradio.uep.simulation.waterfall import Waterfall

RATES = {
    1: (0.25, 0.333, 0.4, 0.5, 0.6, 0.7, 0.8, 0.86, 0.91, 0.95),
    2: (0.03, 0.1, 0.14, 0.2, 0.26, 0.333, 0.42, 0.52, 0.65, 0.8),
}
BCH_DIMENSIONS = (1, 7, 10, 16, 18, 24, 30, 36, 39, 45, 51, 57, 63, 64)


def print_row(family: str, rate: float, spec: str) -> None:
    code = uep.parse_code(spec)
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("bpsk"), [code]))
    limit_db = float(bpsk_esn0_db(min(code.k / code.n, 0.99)))
    spread_db = min(1.0, 6 / math.sqrt(code.k))
    guess = Waterfall(limit_db + 0.6 + 3 * spread_db, spread_db)
    found = measure_waterfall(scheme, 1, guess, workers=1)
    print(f"{family},{code.k},{rate:g},{found.threshold_db:.3f},{found.spread_db:.3f}", flush=True)


if __name__ == "__main__":
    print("# Es/N0 of BPSK at word error rate 1e-3, measured by bench/_code_losses.py")
    print("family,k,rate,threshold_db,spread_db")
    for k in BCH_DIMENSIONS:
        print_row("ebch64", k / 64, f"ebch(64,{k})")
    for graph, rates in RATES.items():
        for k in (BLOCK_LIMITS[graph] // divisor for divisor in (128, 16, 4, 1)):
            for rate in rates:
                print_row(f"graph{graph}", rate, f"ldpc({math.ceil(k / rate)},{k},graph={graph})")
