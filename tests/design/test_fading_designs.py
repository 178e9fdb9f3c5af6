import math

import pytest
from command_line import run_uep, uep_json
from gnuradio import uep
from gnuradio.uep.analysis.fading import GAUSSIAN, RAYLEIGH, Fading
from gnuradio.uep.design.request import read_request
from scipy.optimize import brentq
from scipy.special import exp1


def estimate(request, **options):
    return uep.design_scheme(request.split(), confirm=False, **options)


def word_error_rate(design, layer, above_db, periods, number=None):
    """Simulate layer `number` on the channel of `layer`, at `above_db` above the latter's
    threshold.
    """
    result = uep.simulate(
        design.scheme,
        esn0_db=layer.threshold_db - layer.receiver_loss_db + above_db,
        fading=layer.fading,
        k_factor=layer.k_factor,
        layers=[number or layer.layer],
        max_symbols=periods * design.scheme.period,
        seed=7,
        workers=1,
    )
    return result.points[0].layers[0].wer


def test_uep_ber_confirms_a_design_within_2_db_of_the_limit_on_rayleigh_fading(tmp_path):
    def capacity(snr):
        return math.exp(1 / snr) * exp1(1 / snr) / math.log(2)

    inner = brentq(lambda e: capacity(100 * e) - 2, 0.01, 1)
    total = brentq(lambda e: capacity(10**0.4 * e) - capacity(10**0.4 * inner) - 0.5, inner, 1)
    limit_db, path = -10 * math.log10(total), tmp_path / "s.toml"

    layers = ["--layer=0.5@4:rayleigh", "--layer=2@20:rayleigh"]
    report = uep_json("design", *layers, "--no-confirm", "--out", path)
    assert report["limit_margin_db"] == pytest.approx(limit_db, abs=1e-3)
    assert uep.load_scheme(path).layer_rates == (0.5, 2)
    for layer, esn0_db in enumerate([4, 20], 1):
        where = ["--layer", layer, "--esn0", esn0_db - limit_db + 2, "--fading", "rayleigh"]
        (point,) = uep_json("ber", path, *where, "--max-symbols", 2e6, "--workers", 1)["points"]
        assert point["layers"][0]["word_errors"] == 0


@pytest.mark.parametrize(
    "asked",
    [
        "0.5@4:rayleigh 3@20:rician:10",
        "0.5@0 2@20:rayleigh",
        "2@13 1@13.5:rayleigh",  # layer 1 is hardest for the second receiver
        "1@10:rayleigh 1@8",
    ],
)
def test_each_threshold_holds_on_its_own_channel_for_all_layers_so_far(asked):
    design = estimate(asked)
    for layer in design.layers:
        so_far = range(1, layer.layer + 1)
        assert max(word_error_rate(design, layer, 0.3, 20, each) for each in so_far) == 0
        assert max(word_error_rate(design, layer, -1.2, 5, each) for each in so_far) > 0.3
    assert 0.5 < design.perfect_receiver_gap_db < 2


@pytest.mark.parametrize(
    ("asked", "options"),
    [
        ("0.5@5:rayleigh 1@16:rician:4", {"latency": 256}),
        ("1@9 0.5@12:rayleigh", {"latency": 128}),
        ("0.28@20:rayleigh 0.7@30:rayleigh", {"codes": "luep"}),
    ],
)
def test_confirmed_thresholds_hold_in_another_simulation(asked, options):
    design = uep.design_scheme(asked.split(), workers=1, **options)
    for layer in design.layers:
        rates = [word_error_rate(design, layer, 0, 40000, n + 1) for n in range(layer.layer)]
        assert 4e-4 < max(rates) < 2.5e-3


def test_the_report_the_json_and_the_file_name_each_channel(tmp_path):
    path = tmp_path / "s.toml"
    asked = ["--layer=0.3@3:rayleigh", "--layer=0.5@10:rician:6", "--layer=1@18", "--no-confirm"]
    names = ["Rayleigh", "Rician K=6", "Gaussian"]
    rows = run_uep("design", *asked).stdout.splitlines()[4:7]
    report = uep_json("design", *asked, "--out", path)
    comments = path.read_text().splitlines()[:3]
    for name, row, comment, layer in zip(names, rows, comments, report["layers"], strict=True):
        assert name == layer["channel"]
        assert name in row
        assert comment.startswith(f"# Layer {layer['layer']}: {name} channel")
    options = [(each["fading"], each["k_factor"]) for each in report["layers"]]
    assert options == [("rayleigh", None), ("rician", 6), (None, None)]
    assert ", ".join(names) in uep.load_scheme(path).description


def test_advice_on_fading_can_be_followed():
    with pytest.raises(uep.ImpossibleRequest, match="ideal codes would lack") as caught:
        estimate("1@2:rayleigh 2@12:rayleigh")
    rise_db, factor = caught.value.shortfall_db + 0.1, caught.value.rate_factor
    assert 0 < estimate(f"1@{2 + rise_db}:rayleigh 2@{12 + rise_db}:rayleigh").margin_db < 0.2
    assert 0 < estimate(f"{factor}@2:rayleigh {2 * factor}@12:rayleigh").margin_db < 1


@pytest.mark.parametrize(
    ("fading", "layers"),
    [
        (GAUSSIAN, ["1@9", "1@9:Gaussian", "1@9:awgn", (1, 9), (1, 9, "gaussian")]),
        (RAYLEIGH, ["1@9:rayleigh", "1 @ 9 dB : Rayleigh", "1@9:rician:0", [1, 9, "RAYLEIGH"]]),
        (Fading(2.5), ["1@9:rician:2.5", "1@9:k2.5", "1@9:rice=2.5", (1, 9, "Rician K=2.5")]),
    ],
)
def test_channels_as_people_type_them(fading, layers):
    assert {read_request([each], None, None).fadings for each in layers} == {(fading,)}


@pytest.mark.parametrize(
    ("layers", "options", "cause"),
    [
        (["1@9", "1@19:raleigh"], {}, "layer 2: unknown channel .* nearest is 'rayleigh'"),
        (["1@9:"], {}, "unknown channel"),
        (["1@9:10"], {}, "unknown channel"),
        (["1@9:rician"], {}, "needs its K factor"),
        (["1@9:rician:-1"], {}, "from 0 to"),
        (["1@9:rician:10dB"], {}, "not in dB"),
        ([(1, 9, 10)], {}, "CHANNEL"),
        (["1@9", "1@8:rayleigh"], {}, "lowest Es/N0 up"),
        (["1@9", "1@20:rayleigh", "1@8"], {}, "layer 3: .* below layer 1's"),
        (["1@9:rayleigh"], {"codes": "ebch"}, "Gaussian channels only; .* ldpc or luep"),
        (["1@9:rayleigh"], {"codes": "trellis"}, "Gaussian channels only"),
    ],
)
def test_refusals_name_the_cause(layers, options, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.design_scheme(layers, **options)
