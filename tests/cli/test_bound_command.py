import csv

import pytest
from command_line import refusal, run_uep, uep_json
from PIL import Image


def test_required_snr_curves_and_plot(tmp_path):
    plot = tmp_path / "bound.png"
    document = uep_json("bound", "psk8-block", "--ber", "1e-5", "--ebn0", "-1,0.75", "--plot", plot)
    needed = [layer["ebn0_db"] for layer in document["layers"]]
    assert needed == pytest.approx([0.75, 7.15, 13.55], abs=0.01)
    assert all(layer["limit_ebn0_db"] < layer["ebn0_db"] for layer in document["layers"])
    point = document["points"][1]
    assert point["layers"][0]["ber"] == pytest.approx(1e-5, rel=0.03)
    assert len(point["information"][0]) == 3
    assert Image.open(plot).width > 500


def test_a_sweep_as_csv():
    lines = run_uep("bound", "psk8-block", "--sweep", "alpha=25:45:10", "--csv").stdout.splitlines()
    rows = list(csv.DictReader(lines))
    assert [float(row["alpha"]) for row in rows] == [25, 35, 45]
    first, third = ([float(row[f"ebn0_db_{layer}"]) for row in rows] for layer in (1, 3))
    assert first == sorted(first) and third == sorted(third, reverse=True)
    assert third[-1] == pytest.approx(13.55, abs=0.01)


def test_a_scheme_without_a_bound_gets_the_reason_and_its_limit(tmp_path):
    path = tmp_path / "long.toml"
    path.write_text('[constellation]\nshape = "bpsk"\n[[level]]\ncode = "ebch(128,64)"\n')
    text = run_uep("bound", path).stdout
    assert "no bound" in text and "infeasible" in text and "uep ber" in text
    assert " 0.19\n" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--ber", "2"], "between 0 and 0.5"),
        (["--sweep", "delta1=0.3"], "delta1"),
        (["--sweep", "alpha=0:90:45"], "between 0 and 90"),
        (["--ebn0", "5:1"], "never reaches"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in refusal("bound", "psk8-block", *arguments)
