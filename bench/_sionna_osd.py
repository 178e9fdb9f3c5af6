"""Decodes the words in a .npz file with Sionna, and writes its decisions and speed back.

It runs in a Python of its own, since Sionna needs a NumPy that GNU Radio cannot use.
"""

import sys

import numpy as np
import torch
from _harness import rate
from sionna.phy.fec.linear import OSDecoder

_BATCH = 500

torch.set_num_threads(1)
given = dict(np.load(sys.argv[1]))
compiled = torch.compile(OSDecoder(given["generator"].astype(np.float32), t=int(given["order"])))


def decode() -> torch.Tensor:
    return torch.cat([compiled(batch) for batch in torch.from_numpy(given["soft"]).split(_BATCH)])


np.savez(sys.argv[1], words=decode().numpy(), rate=rate(len(given["soft"]), decode))
