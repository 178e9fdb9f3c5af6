"""The real link must deliver whatever the designer approves, even at the edges of its range."""

import math
import re

import numpy as np
import pytest
from air import qpsk, receive, send
from command_line import refusal, uep_json
from gnuradio import uep
from gnuradio.uep.design.receiver import RECEIVERS

LOCK_DB, CEILING_DB, _ = RECEIVERS["single"][0]


def estimate(request):
    return uep.design_scheme(request.split(), confirm=False)


def test_the_receiver_does_what_the_designer_counts_on():
    """99 first frames in 100 should pass. bench/receiver_range.py tries a thousand."""
    found = clean = 0
    for seed in range(20):
        sent, faults = qpsk(1, seed), {"carrier_offset": 0.2 * (seed % 2), "seed": seed}
        found += receive(send(sent, 2, LOCK_DB, **faults)).counters == [0]
        clean += receive(send(sent, 2, 90, **faults)).esn0_db(sent) > CEILING_DB
    assert min(found, clean) >= 19


@pytest.mark.parametrize("model", [each for pair in RECEIVERS.values() for each in pair])
def test_the_model_inverts_within_its_range_only(model):
    for esn0_db in (model.lock_db, -1, 0, 20, 55):
        assert model.decoder_db(esn0_db) < min(esn0_db, model.ceiling_db)
        assert model.channel_db(model.decoder_db(esn0_db)) == pytest.approx(esn0_db)
    assert (model.channel_db(-20), model.channel_db(model.ceiling_db)) == (model.lock_db, math.inf)


@pytest.mark.parametrize("asked", ["0.02@-5 1@10", "0.28@-4.9", "0.5@3 6@55", "10.4@60"])
def test_the_link_delivers_each_layer_at_its_stated_threshold(asked, tmp_path):
    scheme, file = tmp_path / "s.toml", tmp_path / "a.bin"
    layers = [f"--layer={each}" for each in asked.split()]
    report = uep_json("design", *layers, "--out", scheme, "--no-confirm")
    file.write_bytes(payload := np.random.default_rng(0).bytes(600))
    for layer in report["layers"]:
        assert LOCK_DB <= layer["threshold_db"] <= layer["esn0_db"]
        for seed, esn0_db in enumerate([layer["threshold_db"], layer["esn0_db"]]):
            out = tmp_path / f"{layer['layer']}-{seed}"
            files = [file] * layer["layer"]
            # Even at the threshold a word is rarely lost, so the test needs fixed noise. Leave out
            # the announcement, whose length would shift it.
            channel = ["--esn0", esn0_db, "--seed", seed, "--no-announce"]
            uep_json("link", scheme, *files, *channel, "--out", out)
            assert (out / f"layer{layer['layer']}" / file.name).read_bytes() == payload


@pytest.mark.parametrize(
    ("asked", "waveform", "channel"),
    [
        ("0.05@-3 2@15", "ofdm", ""),
        ("0.5@2 4@25", "ofdm-fast", ""),
        # Many paths, fast motion and a deep interleaver come near to independent fades.
        ("0.5@4:rayleigh 2@20:rayleigh", None, "--multipath etu --doppler 100 --interleave 500ms"),
    ],
)
def test_ofdm_delivers_each_layer_near_its_stated_threshold(asked, waveform, channel, tmp_path):
    design = uep.design_scheme(asked.split(), waveform=waveform, confirm=False)
    assert design.waveform == (waveform or "ofdm")
    (scheme := tmp_path / "s.toml").write_text(design.to_toml())
    (file := tmp_path / "a.bin").write_bytes(np.random.default_rng(0).bytes(5000))
    for layer in design.layers:
        esn0_db = layer.threshold_db + (0.5 if channel else 0.1)
        options = ["--waveform", design.waveform, "--esn0", esn0_db, *channel.split()]
        out = tmp_path / str(layer.layer)
        report = uep_json("link", scheme, *[file] * layer.layer, *options, "--out", out)
        assert report["layers"][layer.layer - 1]["complete"]


def test_the_lock_is_that_of_the_waveform():
    assert estimate("0.1@-4").margin_db > 0
    with pytest.raises(uep.ImpossibleRequest, match="-3 dB to find frames"):
        uep.design_scheme(["0.1@-4"], waveform="ofdm", confirm=False)
    with pytest.raises(uep.InputError, match="unknown waveform"):
        uep.design_scheme(["1@9"], waveform="odfm")


def test_a_layer_below_the_lock_is_refused_with_levels_that_work(tmp_path):
    layers = ["--layer", "0.02@-12", "--layer", "1@10"]
    message = refusal("design", *layers, "--out", tmp_path / "s.toml", status=1)
    assert "needs an Es/N0 of -5 dB to find frames; it would fit at Es/N0 -5.0, 10.0 dB" in message
    assert not (tmp_path / "s.toml").exists()


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ("0.02@-12 1@10", "to find frames"),
        ("1@-9", "to find frames, and the best scheme falls"),
        ("11.3@60", "own errors limit Es/N0 to 35 dB"),
        ("1@1 7@55", "own errors limit Es/N0 to 35 dB"),
    ],
)
def test_advice_at_the_edges_can_be_followed(asked, cause):
    with pytest.raises(uep.ImpossibleRequest, match=cause) as caught:
        estimate(asked)
    error, layers = caught.value, [tuple(map(float, each.split("@"))) for each in asked.split()]
    fitting = []
    if error.rate_factor:
        fitting.append([(rate * error.rate_factor, db) for rate, db in layers])
    if error.shortfall_db:
        fitting.append([(rate, min(db + error.shortfall_db + 0.05, 60)) for rate, db in layers])
        levels = re.search(r"fit at Es/N0 (.*?) dB", str(error))[1].split(",")
        fitting.append([(rate, float(db)) for (rate, _), db in zip(layers, levels, strict=True)])
    assert fitting
    for each in fitting:
        assert uep.design_scheme(each, confirm=False).margin_db >= 0
