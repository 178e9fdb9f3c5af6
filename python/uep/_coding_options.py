"""The options of the demappers, the decoders and simulated noise."""

from ._option import Option

N0 = Option(
    "The complex noise variance, not in dB: 10**(-Es/N0 / 10).",
    details='An "n0" tag, such as the AWGN block and the synchronizer send, overrides it.',
    name="n0",
    kind=float,
    default=0.1,
    least=0,
    prominent=True,
)
METRIC = Option(
    "How symbols become log-likelihood ratios (LLRs).",
    name="metric",
    kind=str,
    default="exact",
    choices={"exact": "Exact", "max-log": "Max-log", "projection": "Projection"},
)
SEED = Option(
    "The same seed gives the same result.", name="seed", kind=int, default=0, least=0, below=2**64
)
