"""The GRC blocks of the transmitter, and its packet encoder and modulator."""

from dataclasses import replace

from definition import Entry, Field, block, evaluated, explained, field, fields, message, stream
from scheme_field import LAYER_NUMBERS, LAYERS, LOADED, WITH_FILES, scheme_field
from uep._option import options_of
from uep._signal_options import INTERLEAVE, OPTIONAL_SYMBOL_RATE, SAMPLES_PER_SYMBOL, Modulation
from uep.blocks.transmit_options import Identification, Payloads, Testing

_PAYLOAD = options_of(Payloads)


def _payload_fields(ports: Field) -> list[Field]:
    return fields(
        Payloads,
        files=field(
            _PAYLOAD["files"],
            default="[]",
            asserts=[
                "isinstance(files, (list, tuple))",
                f"len(files) <= {LAYERS}",
                "not (picture and any(files))",
            ],
        ),
        picture_bytes=field(
            _PAYLOAD["picture_bytes"],
            label="Picture Bytes",
            hide=evaluated("'part' if picture else 'all'"),
        ),
        ports=ports,
        repeat=field(_PAYLOAD["repeat"], hide=evaluated("'none' if files or picture else 'part'")),
        start_pass=field(
            _PAYLOAD["start_pass"],
            asserts=["not start_pass or repeat == 0 and bool(any(files) or picture)"],
        ),
    )


_WITHOUT_FILE = f"{LAYERS} - len(list(filter(None, files)))"


def _payload_inputs(taken: str) -> list[Entry]:
    """`taken` is the condition that something else fills all layers."""
    return [
        stream(
            "in",
            "byte",
            multiplicity=evaluated(_WITHOUT_FILE),
            hide=evaluated(f"ports != 'stream' or {taken} or {_WITHOUT_FILE} < 1"),
        ),
        *(
            message(
                f"layer{n}",
                hide=evaluated(
                    f"ports != 'pdu' or {taken} or {LAYERS} < {n} or any(files[{n - 1}:{n}])"
                ),
            )
            for n in LAYER_NUMBERS
        ),
    ]


# Some limits depend on the length of a frame, so GRC checks them by making a block.
def _can_repair(call: str) -> str:
    """`call` is the start of a call that makes the block."""
    return explained(
        "Repair needs a Symbol Rate, and a delay of several frames.",
        f"not repair_delay or picture or {call}, symbol_rate=symbol_rate,"
        f" ports=['none' if any(files[n:n + 1]) else ports for n in range({LAYERS})],"
        " streaming=uep.Streaming(repair_delay=repair_delay))",
    )


_CAN_INTERLEAVE = explained(
    "Interleave: write 200ms (with a Symbol Rate), 16 frames or off, within this scheme's limit.",
    f"interleave == 'off' or uep.modulator({LOADED}, 2, waveform=waveform, interleave=interleave,"
    " symbol_rate=symbol_rate)",
)
_CAN_KEY = explained(
    "Morse needs a Symbol Rate, and a call sign that it can spell.",
    f"not morse or uep.modulator({LOADED}, 2, symbol_rate=symbol_rate)"
    ".announce(callsign=callsign, morse=True) is not None",
)

_CAN_TEST = [
    explained(
        "The test signal takes every layer: send no files, picture or repair packets with it.",
        "not (test and (any(files) or picture or sign or repair_delay))",
    ),
    explained(
        "Sweep: write FIRST:LAST:STEP, with the Test Signal, a Symbol Rate and enough Dwell.",
        f"not (sweep or dwell) or uep.transmitter({LOADED}, 2, test=test, sweep=sweep,"
        " dwell=dwell or None, waveform=waveform, interleave=interleave, symbol_rate=symbol_rate)",
    ),
]

_MODULATION_FIELDS = fields(
    Modulation,
    interleave=field(replace(INTERLEAVE, default="off", unset=""), asserts=[_CAN_INTERLEAVE]),
)

BLOCKS = [
    block(
        "transmitter",
        "Transmitter",
        "Link",
        """The whole transmitter: files, byte streams or PDUs in, and baseband samples out. Their
        RMS is -12 dB full scale, or less if the scheme's peaks would otherwise clip. The block ends
        when all its payloads have.""",
        [
            scheme_field(),
            field(SAMPLES_PER_SYMBOL),
            *_payload_fields(
                field(
                    _PAYLOAD["ports"],
                    default="stream",
                    code="'none' if ${test} else '${ports}'",
                    hide=evaluated("'all' if test else 'none'"),
                )
            ),
            *_MODULATION_FIELDS,
            *fields(Identification),
            *fields(Testing),
        ],
        inputs=_payload_inputs(taken="bool(picture or test)"),
        outputs=[stream("out", "complex")],
        asserts=[
            "callsign.isprintable() and text.isprintable()",
            "announce != 'False' or not (text or callsign and not morse)",
            _CAN_KEY,
            *_CAN_TEST,
            _can_repair(f"uep.transmitter({LOADED}, 2, waveform=waveform"),
        ],
        templates=WITH_FILES,
    ),
    block(
        "packet_encoder",
        "Packet Encoder",
        "Link",
        """Turns payloads into whitened packets with a CRC. It has one output of unpacked bits for
        each layer, for the Multilevel Encoder. The block ends when all its payloads have.""",
        [
            scheme_field(),
            *_payload_fields(field(_PAYLOAD["ports"], default="stream")),
            field(replace(OPTIONAL_SYMBOL_RATE, details="", tab="Streams")),
        ],
        inputs=_payload_inputs(taken="bool(picture)"),
        outputs=[stream("bits", "byte", multiplicity=evaluated(LAYERS))],
        asserts=[_can_repair(f"uep.packet_encoder({LOADED}")],
        templates=WITH_FILES,
    ),
    block(
        "modulator",
        "Modulator",
        "Waveform",
        """Puts payload symbols, as from UEP Multilevel Encoder, into frames with a preamble, a
        header and pilots, scrambles them, and shapes them with a root-raised-cosine pulse.

        The samples have an RMS of -12 dB full scale, or less if the scheme's peaks would otherwise
        clip, and their magnitude stays below 1. When the input ends, the last frame is padded and
        sent.""",
        [scheme_field(), field(SAMPLES_PER_SYMBOL), *_MODULATION_FIELDS],
        inputs=[stream("symbols", "complex")],
        outputs=[stream("samples", "complex")],
        templates=WITH_FILES,
    ),
]
