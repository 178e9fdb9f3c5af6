"""The GRC blocks that write and read recordings, and the one that finds a signal in a band."""

from dataclasses import replace
from pathlib import Path

from definition import block, field, message, stream
from uep._option import Option
from uep._radio_options import FREQUENCY, OFFSET, SAMPLE_RATE
from uep._signal_options import SYMBOL_RATE

_PATH = Option("The recording.", name="path", kind=Path, default="", label="File", prominent=True)
_WRITTEN = {
    "cf32": "cf32 (GNU Radio)",
    "ci16": "ci16 (UHD)",
    "ci8": "ci8 (hackrf_transfer)",
    "cu8": "cu8 (rtl_sdr)",
}
_ONLY_READ = {"cf32_be": "cf32 big-endian", "ci16_be": "ci16 big-endian", "wav": "WAV"}
_FORMAT = Option("How the samples are stored.", name="format", kind=str, prominent=True)
_SAMPLE_RATE = replace(SAMPLE_RATE, default=2e6)
# A recording may be of baseband, at 0 Hz.
_FREQUENCY = field(replace(FREQUENCY, above=None, prominent=False))
_HAS_PATH = "len(path) > 0"

BLOCKS = [
    block(
        "recording_sink",
        "Recording Sink",
        "Link",
        """Writes a recording, replacing any file of that name. The extension chooses SigMF (.sigmf,
        .sigmf-meta), WAV (.wav) or raw samples (.cf32, .ci16, .ci8, .cu8).

        SigMF also keeps Symbol Rate and Frequency, so that `uep rx --from FILE` needs no rates.""",
        [
            field(_PATH, dtype="file_save", default="signal.sigmf", asserts=[_HAS_PATH]),
            field(
                replace(_FORMAT, choices={None: "By extension", **_WRITTEN}),
                label="Samples",
                default=None,
            ),
            field(_SAMPLE_RATE, default="samp_rate"),
            field(replace(SYMBOL_RATE, prominent=True), dtype="raw"),
            _FREQUENCY,
        ],
        inputs=[stream("in", "complex")],
        asserts=["symbol_rate is None or symbol_rate <= sample_rate / 2"],
    ),
    block(
        "recording_source",
        "Recording Source",
        "Link",
        """Plays a recording once, as fast as its samples are taken: SigMF (either file of the pair,
        or the archive), two-channel WAV, raw samples, or a file from the File Meta Sink, gqrx,
        SDR++, SDR#, SDRangel, SatDump or RF Analyzer.

        The signal that lies at Offset in the recording comes out at 0 Hz. If the recording says
        where it was tuned, give the signal's Frequency instead. Sample Rate is needed only for that
        shift. With None, each comes from the recording's metadata.""",
        [
            field(_PATH, default=None, asserts=[_HAS_PATH]),
            field(
                replace(_FORMAT, choices={None: "Find it", **_WRITTEN, **_ONLY_READ}), default=None
            ),
            field(replace(SAMPLE_RATE, prominent=False), dtype="raw"),
            field(replace(OFFSET, unset="")),
            _FREQUENCY,
        ],
        outputs=[stream("out", "complex")],
    ),
    block(
        "signal_finder",
        "Signal Finder",
        "Link",
        """Finds a signal in a band, as `uep rx` does, and gives it centred on 0 Hz. Put it before a
        UEP Receiver or Synchronizer: a tag tells that block the samples per symbol and the
        roll-off, in place of its own settings. What it finds goes to the console.

        It finds symbol rates from 1/100 to 1/2 of the Sample Rate, from Es/N0 0 dB. It holds the
        samples back while it searches, about 2 s at a time, so the start is not lost. Nothing comes
        out until it has found a signal.

        Connect the receiver's status output to the status input, and it searches again whenever the
        signal is lost.

        Behind a UEP Radio Source, set that block's Offset to 0, so that the whole band is flat
        around its Frequency.""",
        [
            field(_SAMPLE_RATE),
            field(
                replace(
                    OFFSET,
                    help="An offset from the middle of the band, to choose among several signals.",
                    unset="the strongest",
                    label="Nearest To",
                ),
                asserts=["offset is None or 2 * abs(offset) <= sample_rate"],
            ),
        ],
        inputs=[stream("in", "complex"), message("status")],
        outputs=[stream("out", "complex")],
        templates={"make": "uep.signal_finder(${sample_rate}, offset=${offset}, say=print)"},
    ),
]
