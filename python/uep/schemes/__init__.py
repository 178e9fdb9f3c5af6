"""The scheme model: slots, constellations, levels and codes, from Python, TOML or a preset."""

from .code import Code
from .code_spec import parse_code, register_code
from .constellation import Constellation, register_shape
from .loading import SchemeLike, load_scheme, preset_names
from .model import Level, Scheme, Slot

__all__ = [
    "Code",
    "Constellation",
    "Level",
    "Scheme",
    "SchemeLike",
    "Slot",
    "load_scheme",
    "parse_code",
    "preset_names",
    "register_code",
    "register_shape",
]
