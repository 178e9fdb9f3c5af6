"""What the blocks that take a scheme share: its field, and the numbers of its layers."""

from definition import Field, field
from uep._layers import MAX_LAYERS
from uep._option import Option

LAYER_NUMBERS = range(1, MAX_LAYERS + 1)
LOADED = "_files.load_scheme(scheme)"
LAYERS = f"{LOADED}.layers"

# `_files` finds the files that fields name. GRC runs the import lines to check a flowgraph, and
# also copies them into its script. The first part of the template tells the checks where the
# flowgraph is, and leaves nothing in the script; see `FlowgraphFiles` in station/companion.py.
WITH_FILES = {
    "imports": "<% import os; grc_file = id._param.parent_flowgraph.grc_file_path or '';"
    " os.environ['UEP_FLOWGRAPH'] = grc_file %>"
    "from gnuradio import uep\n"
    "from gnuradio.uep.station.companion import FlowgraphFiles as _FlowgraphFiles;"
    " _files = _FlowgraphFiles(${repr(os.path.basename(grc_file))}, globals())"
}


def reading(method: str, template: str, value: str) -> str:
    """The template of a call of `_files`, which also says where GRC found a file that is named.

    `template` gives the argument's code, and `value` is the Python for its value in GRC.
    """
    # GRC also renders a variable's template before it has run the import lines.
    hint = f"_files.folder_hint(_files.{method}, {value}) if '_files' in globals() else ''"
    return f"_files.{method}({template}${{id._param.parent_block.evaluate({hint!r})}})"


LOAD = reading("load_scheme", "${scheme}", "scheme")

SCHEME = Option(
    "The id of a UEP Scheme block, or a preset's name or a scheme file's path in quotes.",
    name="scheme",
    kind=object,
    prominent=True,
)


def scheme_field(*asserts: str) -> Field:
    """The field Scheme. Its `asserts` must load the scheme, so that GRC marks a wrong one."""
    return field(SCHEME, default="scheme", code=LOAD, asserts=asserts or [f"{LAYERS} > 0"])
