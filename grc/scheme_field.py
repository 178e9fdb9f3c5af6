"""What the blocks that take a scheme share: its field, and a port for each of its layers."""

from definition import Field, field
from uep._layers import MAX_LAYERS
from uep._option import Option

LAYER_NUMBERS = range(1, MAX_LAYERS + 1)
LOADED = "_files.load_scheme(scheme)"
LAYERS = f"{LOADED}.layers"

# `_files` finds the files that fields name; see station/companion.py.
WITH_FILES = {
    "imports": "from gnuradio import uep\n"
    "from gnuradio.uep.station.companion import Files as _Files; _files = _Files("
    "${repr(id._param.parent_flowgraph.grc_file_path)}, "
    "${repr(__import__('os').getcwd())}, globals())"
}

_SCHEME = Option(
    "The id of a UEP Scheme block, or a preset's name or a scheme file's path in quotes.",
    name="scheme",
    kind=object,
    prominent=True,
)


def scheme_field(*asserts: str) -> Field:
    """The field Scheme. Unless `asserts` load the scheme, an assertion is added that does."""
    return field(
        _SCHEME,
        default="scheme",
        code="_files.load_scheme(${scheme})",
        asserts=asserts or [f"{LAYERS} > 0"],
    )
