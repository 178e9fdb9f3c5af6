"""The GRC block that holds a scheme for the others."""

from pathlib import Path

from definition import block, evaluated, field
from scheme_field import WITH_FILES, reading
from uep._option import Option

_PRESETS = Path(__file__).parents[1] / "python/uep/schemes/presets"

_PRESET = Option(
    'A preset, or "file" for a TOML scheme file. `uep schemes` describes the presets.',
    name="preset",
    kind=str,
    default="psk8-block",
    choices={name: name for name in [*sorted(x.stem for x in _PRESETS.glob("*.toml")), "file"]},
    prominent=True,
)
_PATH = Option(
    "A relative path starts at the flowgraph's folder. `uep info NAME --toml` prints a preset to"
    " edit, and `uep design` writes a scheme to order.",
    name="path",
    kind=Path,
    label="Scheme File",
)

_SOURCE = "path if preset == 'file' else preset"
_LOAD = reading("load_scheme", "${ path if preset == 'file' else repr(str(preset)) }", _SOURCE)

BLOCKS = [
    block(
        "scheme",
        "Scheme",
        "",
        """A scheme that the other UEP blocks share: give this block the id "scheme", which is what
        they expect, or type its id into their Scheme field. Their ports follow its layers.

        Other blocks' fields may use it too: scheme.layers, scheme.bits_per_symbol,
        scheme.layer_rates[0].""",
        [
            field(_PRESET),
            field(_PATH, default=None, hide=evaluated("'none' if preset == 'file' else 'all'")),
        ],
        asserts=["preset != 'file' or _files.load_scheme(path).layers > 0"],
        flags=["show_id"],
        templates=WITH_FILES | {"make": "", "var_make": "self.${id} = ${id} = " + _LOAD},
    )
    | {"value": evaluated(f"_files.load_scheme({_SOURCE})")}
]
