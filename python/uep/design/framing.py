"""Converts between a layer's bits per symbol and the bit/s left after frame and packet overhead.

Announcements count as overhead too, since a designed scheme is no preset and so is announced by
default.
"""

import math

from .._native import native
from .._schedule import Schedule
from ..errors import InputError
from ..schemes import Scheme
from ..schemes.constellation import MAX_LABEL_BITS


def bit_rates(scheme: Scheme, symbol_rate: float, waveform: str) -> list[float]:
    """The bit/s that each layer can deliver for any kind of stream, datagrams included."""
    schedule = Schedule(scheme.kernel.frame_symbols, waveform, symbol_rate)
    frames = symbol_rate / schedule.frame_spacing
    periods = scheme.kernel.frame_periods
    return [frames * native.stream_bits_in_frame(periods * bits) for bits in scheme.layer_bits]


def _worst_air_time(symbols: int, waveform: str) -> float:
    """The most air time, in symbols, that this many payload symbols can take in a frame."""
    # OFDM pads the frame's last OFDM symbol, so a slightly longer payload may waste more.
    sizes = range(symbols, symbols + (1 if waveform == "single" else symbols // 8))
    return max(native.frame_length(size, waveform) * symbols / size for size in sizes)


def bits_per_symbol_for(bit_rate: float, symbol_rate: float, waveform: str) -> float:
    """The bits per symbol that deliver `bit_rate` bit/s, even in the shortest frame."""
    symbols = native.min_frame_symbols
    schedules = (Schedule(size, waveform, symbol_rate) for size in range(symbols, 2 * symbols, 128))
    stretch = max(each.frame_spacing / each.frame_length for each in schedules)
    wanted = bit_rate / symbol_rate * _worst_air_time(symbols, waveform) * stretch
    if wanted > 2 * MAX_LABEL_BITS * symbols:
        raise InputError(
            f"{bit_rate:g} bit/s is {bit_rate / symbol_rate:.3g} bits a symbol at this symbol "
            f"rate, and a symbol holds fewer than {MAX_LABEL_BITS}"
        )
    bits = 8 * math.ceil(wanted / 8)
    while (missing := wanted - native.stream_bits_in_frame(bits)) > 0:
        bits += 8 * math.ceil(missing / 16)
    # Add a little, because a longer frame is divided into packets differently and may lose a byte
    # of each to rounding.
    return (1.004 * bits + 96) / symbols


def least_bits_per_symbol() -> float:
    """The lowest rate of a layer at which a frame still has room for one of its packets."""
    bits = 8
    while not native.stream_bits_in_frame(bits):
        bits += 8
    return bits / native.min_frame_symbols
