import re

import numpy as np
import pytest
from command_line import uep_json
from gnuradio import uep
from gnuradio.uep.simulation import simulate

PRESETS = ["broadcast-2", "broadcast-3", "ldm"]
RAYLEIGH, RICIAN = {"fading": "rayleigh"}, {"fading": "rician", "k_factor": 10}
MOBILE = {
    "mobile-2": [RAYLEIGH] * 2,
    "mobile-3": [RAYLEIGH] * 3,
    "mobile-fixed": [RAYLEIGH, RICIAN],
}


def stated_thresholds(name):
    after = uep.load_scheme(name).description.split("Es/N0")[1]
    return [float(each) for each in re.findall(r"-?\d+\.\d", after)]


@pytest.mark.parametrize("name", [*PRESETS, *MOBILE])
def test_each_layer_starts_where_the_description_says(name):
    thresholds = stated_thresholds(name)
    assert len(thresholds) == uep.load_scheme(name).layers
    for layer, esn0_db in enumerate(thresholds, 1):
        around = [esn0_db - 0.6, esn0_db + 0.1]
        channel = MOBILE[name][layer - 1] if name in MOBILE else {}
        result = simulate(
            name, esn0_db=around, layers=[layer], errors=10, max_symbols=2e6, workers=1, **channel
        )
        below, above = (point.layer(layer).wer for point in result.points)
        assert below > 0.1
        assert above < 0.005


def test_on_fading_broadcast_2_fails_where_mobile_2_works():
    assert uep.load_scheme("mobile-2").layer_rates == uep.load_scheme("broadcast-2").layer_rates
    esn0_db = stated_thresholds("mobile-2")[1] + 0.5
    result = simulate("broadcast-2", esn0_db=esn0_db, layers=[2], errors=10, workers=1, **RAYLEIGH)
    assert result.points[0].layer(2).wer > 0.1


def test_on_a_strong_echo_the_link_delivers_mobile_2_and_not_broadcast_2(tmp_path):
    (file := tmp_path / "a.bin").write_bytes(np.random.default_rng(0).bytes(20_000))
    channel = ["--waveform", "ofdm", "--multipath", "0/0,20/0", "--esn0", 17]
    for name, arrives in (("mobile-2", True), ("broadcast-2", False)):
        report = uep_json("link", name, file, file, *channel, "--out", tmp_path / name)
        assert [layer["complete"] for layer in report["layers"]] == [True, arrives]


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize(("last", "allowance_db"), [(False, 0.5), (True, 1.0)])
def test_on_air_near_the_simulated_threshold(name, last, allowance_db, tmp_path):
    thresholds = stated_thresholds(name)[: None if last else 1]
    payload = np.random.default_rng(0).bytes(60_000)
    (tmp_path / "a.bin").write_bytes(payload)
    channel = [
        "--esn0",
        thresholds[-1] + allowance_db,
        "--carrier-offset",
        0.05,
        "--clock-offset",
        20,
    ]
    uep_json("link", name, *[tmp_path / "a.bin"] * len(thresholds), *channel, "--out", tmp_path)
    for layer in range(1, len(thresholds) + 1):
        assert (tmp_path / f"layer{layer}" / "a.bin").read_bytes() == payload
