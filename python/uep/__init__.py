"""Broadcasts that degrade gracefully: one signal, layers with unequal error protection."""

from importlib import import_module as _import_module
from typing import Any as _Any

from ._installation import register_virtual_radio as _register_virtual_radio

# Here, so that the stock Soapy blocks can open `driver=virtual` too.
_register_virtual_radio()

# Loaded on first use, so that `uep --help` does not wait for GNU Radio and SciPy.
_PUBLIC = {
    "errors": ("InputError", "RunError"),
    "schemes": (
        "Code",
        "Constellation",
        "Level",
        "Scheme",
        "Slot",
        "load_scheme",
        "parse_code",
        "preset_names",
    ),
    "arrays": ("add_noise", "decode", "demap", "encode"),
    "blocks.coding": (
        "awgn",
        "component_decoder",
        "multilevel_encoder",
        "multistage_decoder",
        "parallel_iq_decoder",
        "stage_demapper",
    ),
    "blocks.packets": ("frame_decoder", "packet_decoder", "packet_encoder"),
    "blocks.status": (
        "FileStatus",
        "LayerStatus",
        "SchemeStatus",
        "Status",
        "StreamStatus",
        "TransmitLayerStatus",
        "TransmitStatus",
    ),
    "pictures.keeper": ("PictureStatus",),
    "blocks.receive_options": ("Limits",),
    "blocks.keys": ("make_keys",),
    "blocks.waveform": ("channel", "frame_length", "modulator", "synchronizer"),
    "impairments": ("Impairments",),
    "blocks.streaming": ("Streaming",),
    "blocks.transmitter": ("transmitter", "usable_bit_rates"),
    "blocks.receiver": ("receiver",),
    "radio": ("radio_sink", "radio_source"),
    "recording": ("recording_sink", "recording_source"),
    "search.finder": ("signal_finder",),
    "search.found_signal": ("FoundSignal",),
    "station.scanning": ("Scan", "scan"),
    "gui.error_rate_view": ("error_rate_view",),
    "gui.receiver_view": ("receiver_view",),
    "gui.status_panel": ("status_panel",),
    "analysis": (
        "LayerBound",
        "Requirement",
        "error_bounds",
        "information_limits",
        "level_information",
        "required_snr",
        "weight_distribution",
    ),
    "simulation": (
        "Capture",
        "LayerCounts",
        "LinkSettings",
        "Point",
        "Simulation",
        "Threshold",
        "load_simulation",
        "simulate",
        "threshold",
    ),
    "station.capture_curve": ("simulate_capture",),
    "figures.plotting": ("Plot", "plot"),
    "figures.loss": ("ImplementationLoss",),
    "figures.time_figure": ("Coverage",),
    "design": ("Design", "DesignedLayer", "ImpossibleRequest", "design_scheme"),
    "design.superposition": (
        "StreamDesign",
        "design_partial_superposition",
        "design_superposition",
        "design_time_division",
    ),
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> _Any:
    if name == "__version__":
        return _import_module("._version", __name__).VERSION
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(_import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return __all__
