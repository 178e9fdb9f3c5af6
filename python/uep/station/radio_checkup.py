"""The checks of `uep doctor --device`, which run a radio for a few seconds."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr

from .._native import native
from .._wording import setting
from ..errors import RunError
from ..radio import radio_sink, radio_source
from ..radio.device_arguments import is_reference_locked
from ..radio.drivers.generic import Driver
from ..units import format_hertz
from .checkup import Finding
from .front_end import FrontEnd

_FREQUENCY, _SECONDS = 915e6, 3
# The level is measured on so many pieces of so many samples, spread over the run.
_PIECES, _PIECE = 256, 4096
_RATE_TOLERANCE = 0.02
_MOST_CLIPPED = 1e-4
_STRONG_DB, _STRONG_SPIKE_DB = -10, -20


def examine_radio(front: FrontEnd, *, transmit: bool) -> Iterator[Finding]:
    """Receive with the radio that `front` names; then, only if `transmit`, send a carrier."""
    front = replace(
        front, frequency=front.frequency or _FREQUENCY, duration=front.duration or _SECONDS
    )
    try:
        yield from _reception(front)
        if transmit:
            yield from _transmission(replace(front, gain=None, antenna=None))
    except RunError as error:
        cause, _, cure = str(error).partition("; ")
        yield Finding("radio", "failed", cause, cure)


def _reception(front: FrontEnd) -> Iterator[Finding]:
    source = front.open_band(radio_source)
    radio, rate = source._control.radio, source.sample_rate
    yield Finding("hardware", "ok", _hardware(radio))
    yield Finding("settings", "ok", source.describe())
    # The radio's later notes are about what the findings below measure.
    for note in (*radio.notes, *source._control.warnings):
        yield Finding("note", "warning", note)

    spacing = math.ceil((front.duration or 0) * rate / _PIECE / _PIECES)
    cutting = blocks.stream_to_vector(gr.sizeof_gr_complex, _PIECE)
    thinning = blocks.keep_one_in_n(gr.sizeof_gr_complex * _PIECE, spacing)
    pieces = blocks.vector_sink_c(_PIECE)
    achieved = _run(source, front, source, cutting, thinning, pieces)
    report = source.report()
    yield _rate("rate", rate, achieved, radio)
    yield _gaps("gaps", report["overflows"], "overflows", report["lost_packets"], radio)
    is_weak = source._control.gain_is_too_low()
    yield from _levels(np.reshape(pieces.data(), (-1, _PIECE)), report, is_weak)
    yield _reference(radio, report["arguments"].get("clock_source"))


def _transmission(front: FrontEnd) -> Iterator[Finding]:
    sink = front.open_band(radio_sink)
    yield Finding("transmitter", "ok", sink.describe())
    carrier = analog.sig_source_c(1, analog.GR_CONST_WAVE, 0, 0, 0.25)
    achieved = _run(sink, front, carrier, sink)
    report, radio = sink.report(), sink._control.radio
    yield _rate("transmit rate", sink.sample_rate, achieved, radio)
    yield _gaps("transmit gaps", report["underflows"], "underflows", report["lost_packets"], radio)


def _run(radio: Any, front: FrontEnd, *chain: Any) -> float | None:
    """Stream for the duration, and give the samples a second that the radio moved, if known."""
    graph = gr.top_block()
    graph.connect(*chain)
    graph.start()
    progress: list[tuple[float, int]] = []
    try:
        while not progress or time.monotonic() < progress[0][0] + (front.duration or 0):
            time.sleep(0.002)
            radio.check()
            if (count := radio._control.stream.samples()) > (progress[-1][1] if progress else 0):
                progress.append((time.monotonic(), count))
    finally:
        graph.stop()
        graph.wait()
    # At first a queue is being filled or emptied, which is faster than the radio.
    times, counts = np.array(progress).T
    steady = times > times[0] + (times[-1] - times[0]) / 4
    if steady.sum() < 4 or times[-1] - times[0] < 0.9:
        return None
    return float(np.polyfit(times[steady] - times[0], counts[steady], 1)[0])


def _hardware(radio: Driver) -> str:
    facts = radio.device.hardware_info()
    # UHD gives a dozen facts for each channel, of which only the daughterboard's name helps.
    kept = {
        k: v for k, v in facts.items() if v and (k[:2] not in ("rx", "tx") or "0_subdev_name" in k)
    }
    parts = [radio.device.hardware_key(), *(f"{key} {value}" for key, value in kept.items())]
    return f"{', '.join(parts)}; {native.radio_driver_version(radio.arguments['driver'])}"


def _too_slow(radio: Driver) -> str:
    return f"lower {setting('sample_rate')}, close busy programs, and {radio.link_advice()}"


def _rate(name: str, granted: float, achieved: float | None, radio: Driver) -> Finding:
    detail = f"{format_hertz(granted, 'S/s')} granted"
    if achieved is None:
        return Finding(
            name, "warning", f"{detail}; too few samples to time", f"raise {setting('duration')}"
        )
    detail += f", {achieved / 1e6:.4g} MS/s achieved"
    if achieved < (1 - _RATE_TOLERANCE) * granted:
        return Finding(name, "failed", detail, _too_slow(radio))
    if achieved > (1 + _RATE_TOLERANCE) * granted:
        cure = f"the driver reports a wrong rate; try another {setting('sample_rate')}"
        return Finding(name, "failed", detail, cure)
    return Finding(name, "ok", detail)


def _gaps(name: str, gaps: int | None, kind: str, lost_packets: int, radio: Driver) -> Finding:
    counted = f"this driver does not report {kind}" if gaps is None else f"{kind}: {gaps}"
    detail = f"{counted}; lost packets: {lost_packets}"
    if gaps:
        return Finding(name, "failed", detail, _too_slow(radio))
    if lost_packets:
        return Finding(name, "failed", detail, f"try another cable, and {radio.link_advice()}")
    return Finding(name, "ok", detail)


def _decibels(power: float) -> float:
    return 10 * math.log10(power) if power > 0 else -math.inf


def _levels(pieces: Any, report: dict[str, Any], is_weak: bool) -> Iterator[Finding]:
    """Each row of `pieces` holds consecutive samples. `is_weak` says that more gain would help."""
    gain = setting("gain")
    if not pieces.size:
        yield Finding("level", "warning", "too few samples", f"raise {setting('duration')}")
        return
    # A USRP's digital mixer makes up for its synthesiser's step, and moves the spike by as much.
    cycles = report["offset"] / report["sample_rate"] * np.arange(_PIECE)
    at_oscillator = pieces * np.exp(2j * np.pi * cycles)
    spike_db = _decibels(np.mean(np.abs(at_oscillator.mean(axis=1)) ** 2))
    level_db = _decibels(at_oscillator.var(axis=1).mean())

    level = f"{level_db:.1f} dB full scale"
    if level_db < -150:
        yield Finding(
            "level",
            "failed",
            "every sample is the same",
            f"raise {gain}; if that changes nothing, plug the radio in again",
        )
    elif level_db > _STRONG_DB:
        yield Finding("level", "warning", level, f"lower {gain}, or add attenuation")
    elif is_weak:
        cure = f"raise {gain} by 6 dB or more: the noise is close to the converter's step"
        yield Finding("level", "warning", level, cure)
    else:
        yield Finding("level", "ok", level)

    share = report["clipped_samples"] / report["samples"]
    clips = share > _MOST_CLIPPED
    cure = f"lower {gain}, or add attenuation before the radio is harmed"
    yield Finding(
        "clipping", "failed" if clips else "ok", f"{share:.2%} of the samples", cure * clips
    )

    # A spike is harmless unless it takes up the converter's range, or a signal lies on it.
    strong = spike_db > _STRONG_SPIKE_DB
    cure = f"lower the last stage of {gain}, and take 4 samples a symbol or more to tune off it"
    yield Finding(
        "DC spike", "warning" if strong else "ok", f"{spike_db:.1f} dB full scale", cure * strong
    )


def _reference(radio: Driver, asked: str | None) -> Finding:
    source = radio.device.clock_source() or "internal"
    if source == "internal" or asked is None:
        return Finding(
            "reference", "ok", f"{source}; none was asked for" if asked is None else source
        )
    if (locked := is_reference_locked(radio)) is False:
        cure = "check the reference's cable, and that its level suits the radio"
        return Finding("reference", "failed", f"{source}, which has lost its lock", cure)
    return Finding("reference", "ok", f"{source}, {'locked' if locked else 'with no lock sensor'}")
