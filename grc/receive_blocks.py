"""The GRC blocks of the receiver, its parts and its displays."""

from dataclasses import replace

from definition import Entry, Field, block, evaluated, explained, field, fields, message, stream
from scheme_field import (
    LAYER_NUMBERS,
    LAYERS,
    LOAD,
    LOADED,
    SCHEME,
    WITH_FILES,
    reading,
    scheme_field,
)
from uep._layers import MAX_LAYERS
from uep._option import Option, options_of
from uep._signal_options import OPTIONAL_SYMBOL_RATE, ROLLOFF, SAMPLES_PER_SYMBOL
from uep.blocks.log_options import Logging
from uep.blocks.receive_options import Delivery

_DELIVERY = options_of(Delivery)
_ONE_A_LAYER = {False: "No", True: "One a layer"}

# In GRC, a block has a byte output for every layer or for none.
_STREAMS = replace(
    _DELIVERY["streams"],
    help="Each layer's byte stream. Connect the unused ones to a Null Sink.",
    kind=bool,
    default=False,
    choices=_ONE_A_LAYER,
)
_PDUS = Option(
    "Shows a message output for each layer's PDUs.",
    name="pdus",
    kind=bool,
    default=False,
    choices=_ONE_A_LAYER,
    label="PDU Outputs",
)
_SYMBOLS = Option(
    "The equalised symbols, for a constellation display.",
    name="symbols",
    kind=bool,
    default=False,
    label="Symbols Output",
)
_LAYERS = Option(
    "How many of the first layers to take.", name="layers", kind=int, least=1, unset="all"
)

_ANY_SCHEME = field(
    replace(
        SCHEME,
        details="A scheme file is received as well as the presets; a preset is received alone. Byte"
        " and PDU outputs need a scheme, for the number of layers.",
        unset="any preset, and any scheme that its station announces",
    ),
    code=reading("load_scheme_or_none", "${scheme}", "scheme"),
    asserts=["bool(scheme) or not (streams or pdus)", f"not scheme or {LAYERS} > 0"],
)
_KNOWN_LAYERS = f"({LAYERS} if scheme else 0)"
_POSSIBLE_LAYERS = f"({LAYERS} if scheme and {LOADED}.name in uep.preset_names() else {MAX_LAYERS})"
# Companion makes the ports before it checks Layers, so a huge value would hang it.
_CHOSEN_LAYERS = f"(min(layers, {MAX_LAYERS}) or {LAYERS})"

_STATUS_OUTPUT = """The status output gives a dictionary with each layer's packets_ok, packets_lost
    and quality (the recent share of good packets)."""


def _delivery_fields(byte_outputs: str, last_layer: str) -> list[Field]:
    """`byte_outputs` is the template of their number. Pipes may go up to `last_layer`."""
    pipes = [
        "isinstance(pipes, dict)",
        f"all(1 <= layer <= {last_layer} for layer in pipes)",
        "len(set(pipes.values())) == len(pipes)",
    ]
    delivery = fields(
        Delivery,
        out_dir=field(_DELIVERY["out_dir"], default="received"),
        streams=field(_STREAMS, code=byte_outputs + " if ${streams} else 0"),
        pipes=field(_DELIVERY["pipes"], default="{}", asserts=pipes),
    )
    return [*delivery, field(_PDUS, code="")]


def _byte_outputs(layers: str) -> Entry:
    count = evaluated(f"{layers} if streams else 1")
    return stream("out", "byte", multiplicity=count, hide=evaluated("not streams"))


def _message_outputs(layers: str) -> list[Entry]:
    pdus = [
        message(f"layer{n}", hide=evaluated(f"not pdus or {layers} < {n}")) for n in LAYER_NUMBERS
    ]
    return [message("status"), *pdus]


_FRAME_DELIVERY = _delivery_fields(f"{LOAD}.layers", _POSSIBLE_LAYERS)
_SYMBOL_RATE = field(
    replace(
        OPTIONAL_SYMBOL_RATE,
        details="With it, displays show echoes in microseconds and the Doppler spread in hertz, and"
        " a live receiver can tell that it is falling behind.",
    )
)

_LOG = field(
    options_of(Logging)["log"],
    dtype="file_save",
    asserts=[explained("A log needs the Symbol Rate.", "not log or symbol_rate > 0")],
)

_RECEIVER_ID = field(
    Option(
        "The ID of the receiver block; View > Show All Block IDs shows it.",
        name="receiver",
        default="uep_receiver_0",
        label="Receiver ID",
        prominent=True,
    ),
    dtype="id",
)
_TITLE = Option("The heading of the display.", name="title", kind=str, default="")
_LIVE_PICTURE = Option(
    "The best so far is made from every layer that has arrived. Live leaves out the layers that are"
    " not being decoded now, as video would, so it can also get worse. A check box changes this"
    " while the flowgraph runs. The file in the folder is always the best.",
    name="live_picture",
    kind=bool,
    default=False,
    choices={False: "Best so far", True: "Live"},
    label="Picture",
    prominent=True,
)
_GUI_HINT = field(
    Option("Where it lies in the window, as for any Qt block.", name="gui_hint", label="GUI Hint"),
    dtype="gui_hint",
    default=None,
    hide="part",
)
_PLACED = "\n${gui_hint() % ('self.' + id)}"

BLOCKS = [
    block(
        "receiver",
        "Receiver",
        "Link",
        f"""The whole receiver: baseband samples in, and files, byte streams and PDUs out.

        {_STATUS_OUTPUT} It also holds locked, esn0_db and the Synchronizer's other figures.""",
        [
            _ANY_SCHEME,
            field(SAMPLES_PER_SYMBOL),
            *_FRAME_DELIVERY,
            field(_SYMBOLS),
            field(ROLLOFF),
            _SYMBOL_RATE,
            *fields(Logging, log=_LOG),
        ],
        inputs=[stream("in", "complex")],
        outputs=[
            # GRC numbers hidden ports too, so without byte outputs the first gives the symbols.
            _byte_outputs(_KNOWN_LAYERS)
            | {
                "dtype": evaluated("'byte' if streams else 'complex'"),
                "hide": evaluated("not (streams or symbols)"),
            },
            stream("symbols", "complex", hide=evaluated("not (streams and symbols)")),
            *_message_outputs(_KNOWN_LAYERS),
        ],
        templates=WITH_FILES,
    ),
    block(
        "synchronizer",
        "Synchronizer",
        "Waveform",
        """Finds the frames of UEP Modulator, of any scheme, and gives their payload symbols,
        equalised and at unit energy. Without a signal it gives nothing.

        It needs no filter, AGC or DC blocker in front. The signal must be within a quarter of the
        symbol rate of 0 Hz; its spectrum may be inverted.

        Each frame's first symbol has the tags "n0", which the decoders follow, and "frame". In
        fading, the tag "reliability" holds the channel state information: how much the decoders
        should trust each symbol. The status port gives a dictionary of lock, Es/N0, level, offsets
        and frame counts, when lock changes and otherwise ten times a second.""",
        [field(SAMPLES_PER_SYMBOL), field(ROLLOFF)],
        inputs=[stream("samples", "complex")],
        outputs=[stream("symbols", "complex"), message("status")],
    ),
    block(
        "frame_decoder",
        "Frame Decoder",
        "Link",
        f"""Decodes the frames from the Synchronizer, skipping layers that are too weak, and
        delivers their payloads.

        {_STATUS_OUTPUT} Connect the Synchronizer's status to sync: each of its messages then brings
        one from this block.""",
        [_ANY_SCHEME, *_FRAME_DELIVERY, _SYMBOL_RATE],
        inputs=[stream("in", "complex"), message("sync")],
        outputs=[_byte_outputs(_KNOWN_LAYERS), *_message_outputs(_KNOWN_LAYERS)],
        templates=WITH_FILES,
    ),
    block(
        "packet_decoder",
        "Packet Decoder",
        "Link",
        f"""Checks the packets in the bits from the Multistage Decoder, so that what comes out is
        right or is counted as lost. The bits must begin at the start of a frame.

        {_STATUS_OUTPUT}""",
        [
            scheme_field(),
            field(_LAYERS, asserts=[f"layers <= {LAYERS}"]),
            *_delivery_fields(f"(${{layers}} or {LOAD}.layers)", LAYERS),
        ],
        inputs=[stream("bits", "byte", multiplicity=evaluated(_CHOSEN_LAYERS))],
        outputs=[_byte_outputs(_CHOSEN_LAYERS), *_message_outputs(_CHOSEN_LAYERS)],
        templates=WITH_FILES,
    ),
    block(
        "status_panel",
        "QT Status Panel",
        "Link",
        """Shows a UEP Receiver's lock and Es/N0 and, for each layer, the share of good packets in
        the last few frames, the counts, and the files or streams that are arriving. It needs no
        wire.""",
        [_RECEIVER_ID, field(replace(_TITLE, default="Receiver", prominent=True)), _GUI_HINT],
        flags=["need_qt_gui"],
        templates={
            "make": "uep.status_panel(lambda: self.${receiver}.status(), title=${title})" + _PLACED
        },
    ),
    block(
        "error_rate_view",
        "QT Error Rate View",
        "Link",
        """Draws each layer's bit error rate against Es/N0, as a UEP Receiver measures them in the
        transmitter's Test Signal, on the curves of a perfect receiver in Gaussian noise.

        It needs no wire, and the receiver never waits for it. New counts come once in each of the
        receiver's Log Intervals, even with no log. A dot has a bar for its 95% confidence limits,
        and a triangle is the upper limit of a point that has no error yet.""",
        [_RECEIVER_ID, field(_TITLE), _GUI_HINT],
        flags=["need_qt_gui"],
        templates={
            "make": "uep.error_rate_view(lambda: self.${receiver}, title=${title})" + _PLACED
        },
    ),
    block(
        "receiver_view",
        "QT Receiver View",
        "Link",
        """Shows all that a UEP Receiver hears, as `uep rx --gui` does: the picture, the spectrum,
        the constellation, the echoes, each layer's margin and progress, and the station's name.

        It needs no wire, and the receiver never waits for it. Give the receiver a Folder, for
        pictures, and its Symbol Rate, for axes in hertz and microseconds.

        Symbols of one colour have the same layer 1 bits, as its decoder chose them. Grey ones carry
        none of layer 1, or it was too weak to decode.""",
        [_RECEIVER_ID, field(_TITLE), field(_LIVE_PICTURE), _GUI_HINT],
        flags=["need_qt_gui"],
        templates={
            "make": "uep.receiver_view(lambda: self.${receiver}, title=${title},"
            " live_picture=${live_picture})" + _PLACED
        },
    ),
]
