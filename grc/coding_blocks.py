"""The GRC blocks that encode, demap and decode."""

from definition import block, evaluated, field, stream
from scheme_field import LAYER_NUMBERS, LAYERS, LOADED, WITH_FILES, reading, scheme_field
from uep._coding_options import METRIC, N0
from uep._option import Option

_LAST_LAYER = Option(
    "The last layer to decode. Levels that only later layers need are not run.",
    name="layers",
    kind=int,
    least=1,
    unset="all",
    label="Last Layer",
)
_LEVEL = Option(
    "The level to demap, from 1.", name="level", kind=int, default=1, least=1, prominent=True
)
_CODE = Option(
    "Text in quotes, such as 'ebch(64,18)', or a level's code: scheme.slots[0].levels[2].code.",
    name="code",
    kind=object,
    default="'ebch(64,18)'",
    prominent=True,
)

# Without a default, a menu starts at its first entry.
_DEMAPPING = [field(N0), field(METRIC, default=None)]
_FOLLOWS_N0 = WITH_FILES | {"callbacks": ["set_n0(${n0})"]}
_ONE_SLOT = f"len({LOADED}.slots) == 1"
_SYMBOLS = stream("symbols", "complex")

BLOCKS = [
    block(
        "multilevel_encoder",
        "Multilevel Encoder",
        "Coding",
        """Encodes each level and maps the labels to symbols of mean energy 1.

        There is one input for each layer, the most protected first, with one bit in each byte (as
        from Unpack K Bits). It ends when an input cannot fill another period.""",
        [scheme_field()],
        inputs=[
            stream(f"layer {n}", "byte", hide=n > 1 and evaluated(f"{LAYERS} < {n}"))
            for n in LAYER_NUMBERS
        ],
        outputs=[_SYMBOLS],
        templates=WITH_FILES,
    ),
    block(
        "multistage_decoder",
        "Multistage Decoder",
        "Coding",
        """Demaps each level given the earlier decisions, and decodes it. The symbols must begin at
        the start of a period.

        There is one output for each layer up to Last Layer, with one bit in each byte.""",
        [scheme_field(), field(_LAST_LAYER, asserts=[f"layers <= {LAYERS}"]), *_DEMAPPING],
        inputs=[_SYMBOLS],
        outputs=[
            stream(f"layer {n}", "byte", hide=n > 1 and evaluated(f"(layers or {LAYERS}) < {n}"))
            for n in LAYER_NUMBERS
        ],
        templates=_FOLLOWS_N0,
    ),
    block(
        "parallel_iq_decoder",
        "Parallel I/Q Decoder",
        "Coding",
        """Decodes the first two levels side by side, each in a thread of its own. They must be
        independent, as block partitioning makes them.

        info 1 and info 2 are their information bits. word 1 and word 2 are their code words, for a
        Stage Demapper.""",
        [scheme_field(_ONE_SLOT, f"not {LOADED}.slots[0].depends_on(2)"), *_DEMAPPING],
        inputs=[_SYMBOLS],
        outputs=[
            *(stream(f"info {n}", "byte") for n in (1, 2)),
            *(stream(f"word {n}", "byte", optional=True) for n in (1, 2)),
        ],
        templates=_FOLLOWS_N0,
    ),
    block(
        "stage_demapper",
        "Stage Demapper",
        "Coding",
        """Gives one level's soft values, from the symbols and the code words of all the levels
        before it, level 1 first.

        A soft value is a log-likelihood ratio (LLR), log P(1)/P(0), as in gr-digital and
        gr-fec.""",
        [
            scheme_field(_ONE_SLOT),
            field(_LEVEL, asserts=[f"level <= len({LOADED}.slots[0].levels)"]),
            *_DEMAPPING,
        ],
        inputs=[
            _SYMBOLS,
            *(
                stream(f"word {n}", "byte", hide=evaluated(f"level <= {n}"))
                for n in LAYER_NUMBERS[:-1]
            ),
        ],
        outputs=[stream("soft", "float")],
        templates=_FOLLOWS_N0,
    ),
    block(
        "component_decoder",
        "Component Decoder",
        "Coding",
        """Decodes one code from soft values: log-likelihood ratios (LLRs), log P(1)/P(0), as
        gr-digital's soft decoder gives them.

        info is the information bits and word the code word, with one bit in each byte.""",
        [
            field(
                _CODE,
                code=reading("parse_code", "${code}", "code"),
                asserts=["_files.parse_code(code).k > 0"],
            )
        ],
        inputs=[stream("soft", "float")],
        outputs=[stream("info", "byte"), stream("word", "byte", optional=True)],
        templates=WITH_FILES,
    ),
]
