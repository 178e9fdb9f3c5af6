"""The GRC blocks of the radios."""

from dataclasses import replace

from definition import Entry, Field, block, field, fields, message, stream
from uep._option import Option
from uep._radio_options import ANTENNA, DEVICE, FREQUENCY, GAIN, SAMPLE_RATE, Radio, RadioSink
from uep._signal_options import SYMBOL_RATE

_SHARED = """

Frequency and Gain can change while the flowgraph runs, also by gr-uhd's and gr-soapy's messages to
the port `command`. A value that the radio lacks is refused with a message. If the radio grants
another Sample Rate, the block resamples, so the flowgraph always runs at the rate given here.

The settings as read back, and any warnings, go to the console. If the radio is lost, the program
ends with a message and exit status 1."""
_ANTENNA = field(ANTENNA, default=None)


def _required(option: Option, default: str) -> Field:
    """Python has no default for it, but a new block in GRC must start with a value."""
    value = default if option.kind is str else float(default)
    return field(replace(option, default=value), default=default, hide="none")


def _radio(
    name: str, about: str, frequency: str, options: list[Field], **ports: list[Entry]
) -> Entry:
    return block(
        name,
        name.replace("_", " ").title(),
        "Link",
        about + _SHARED,
        [
            _required(DEVICE, "driver=virtual"),
            _required(replace(FREQUENCY, above=None, least=0), frequency),
            _required(SAMPLE_RATE, "8e6"),
            _required(SYMBOL_RATE, "1e6"),
            *options,
            Field([], "resample=True", [], []),
        ],
        inputs=[*ports.get("inputs", []), message("command")],
        outputs=ports.get("outputs", []),
        asserts=[
            "'driver' in device or device and '=' not in device.split(',')[0]",
            "sample_rate >= 2 * symbol_rate",
            "offset is None or 2 * abs(offset) <= sample_rate - (1 + rolloff) * symbol_rate",
        ],
        flags=["throttle"],
        templates={
            "make": "{call}\nself.${id}.supervise()",
            "callbacks": ["set_frequency(${frequency})", "set_gain(${gain})"],
        },
    )


BLOCKS = [
    _radio(
        "radio_sink",
        """Transmits a stream that is centred on 0 Hz through any SoapySDR radio, as `uep tx` does.
        When the stream ends, the block runs on until all of it has been radiated. Burst and time
        tags are not honoured. You need a licence or a cable.""",
        "0",
        fields(RadioSink, antenna=_ANTENNA, gain=field(GAIN, asserts=["gain != 'auto'"])),
        inputs=[stream("in", "complex")],
    ),
    _radio(
        "radio_source",
        """Receives from any SoapySDR radio, as `uep rx` does, and gives a stream that is centred on
        0 Hz.""",
        "915e6",
        fields(Radio, antenna=_ANTENNA, gain=field(GAIN, default="'auto'")),
        outputs=[stream("out", "complex")],
    ),
]
