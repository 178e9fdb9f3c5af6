"""Why a layer is not being received, as far as the receiver's measurements show it."""

import math
from collections.abc import Mapping
from typing import Any

from .channel_report import relative_speed
from .status import LayerStatus

# An echo this strong, relative to the direct path, can cost the single carrier several dB.
_HARMFUL_ECHO_DB = -10
# Motion just beyond a waveform's limit cannot alone bring Es/N0 below this.
_LEAST_DB_FROM_MILD_MOTION = 15
_THRESHOLD_ERROR_DB = 1


def cause_of_loss(
    layer: LayerStatus, sync: Mapping[str, Any], mean_esn0_db: float | None
) -> str | None:
    """A value for `LayerStatus.cause`. `sync` is the synchronizer's status, or empty if unknown.

    The measured Es/N0 counts all that the equaliser leaves as noise. So a low value shows a weak
    signal only where motion and echoes are ruled out.
    """
    if math.isnan(sync.get("esn0_db", 0)):  # there is no signal to explain
        return None
    margin_db, fades = layer.last_margin_db, bool(sync.get("doppler_spread"))
    # With a margin to spare, a skipped frame was a fade, or was cut off by the signal's end.
    lacking = layer.skipped if margin_db is None else margin_db < 0 or (layer.skipped and fades)
    if not lacking or layer.quality > 0.5:
        return None

    # In fading, the present frames may be far weaker than the signal is on average.
    levels_db = (sync.get("median_esn0_db"), mean_esn0_db if fades else None)
    esn0_db = max((x for x in levels_db if x is not None and math.isfinite(x)), default=-math.inf)
    echoes_db = sorted(path["power_db"] for path in sync.get("echoes", ()))[:-1]
    speed = relative_speed(sync)
    if speed > 1.5 or (speed > 1 and (echoes_db or esn0_db > _LEAST_DB_FROM_MILD_MOTION)):
        return "motion"
    if layer.threshold_db is not None and esn0_db > layer.threshold_db + _THRESHOLD_ERROR_DB:
        # It would do in steady noise, so parts of the frame or of the band are worse than that.
        return "fading" if fades else "echoes" if echoes_db else "uneven"
    if sync.get("waveform") == "single" and any(each > _HARMFUL_ECHO_DB for each in echoes_db):
        return "echoes"
    return "weak"
