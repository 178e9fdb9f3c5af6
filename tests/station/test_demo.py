"""`uep demo`: the contest is fair, and what it says follows from what was received."""

import math
import re

import pytest
from command_line import run_uep, uep_json
from gnuradio import uep
from gnuradio.uep.pictures.layering import read_picture
from gnuradio.uep.station import demo, demo_scenes
from gnuradio.uep.station.demo_comparison import Comparison
from gnuradio.uep.station.demo_scenes import DIVIDED, LAYERS, SINGLE, Scene
from gnuradio.uep.station.demo_sheet import draw_comparisons
from PIL import Image


def layers_at(scheme, esn0_db):
    return next(point["layers"] for point in scheme["points"] if point["esn0_db"] == esn0_db)


def test_the_contest_is_fair_and_both_sides_win_on_the_sheet(tmp_path):
    report = uep_json("demo", "--out", tmp_path)
    arrived = [sum(layer["complete"] for layer in run["layers"]) for run in report["files"]]
    assert arrived == [3, 2, 1, 0]
    leads = [(p["psnr_db"] or 0) - (p["single_code_psnr_db"] or 0) for p in report["pictures"]]
    assert max(leads) > 20
    assert min(leads) < -1
    assert read_picture(report["sheet"]).width > 1000

    assert [each["name"] for each in report["comparisons"]] == ["fixed", "moving"]
    for comparison in report["comparisons"]:
        layered, single, divided = map(comparison["schemes"].get, (LAYERS, SINGLE, DIVIDED))
        for role in (SINGLE, DIVIDED):
            rival = comparison["schemes"][role]
            assert rival["frame_symbols"] == layered["frame_symbols"]
            assert rival["frames"] == layered["frames"] > 0
            saved = uep.load_scheme(tmp_path / f"{comparison['name']}_{role}.toml")
            assert saved.bits_per_symbol == pytest.approx(sum(layered["layer_rates"]))

        # Each layer's file has a manifest of its own, so one layer has more room.
        assert single["picture_bytes"] > divided["picture_bytes"] == layered["picture_bytes"]

        columns = [
            [layers_at(each, db) for each in (layered, single)] for db in demo_scenes.SHOWN_ESN0_DB
        ]
        assert columns == [[1, 0], [2, 0], [2, 1], [3, 1]]
        pairs = zip(layered["thresholds_db"], divided["thresholds_db"], strict=True)
        assert all(1 <= theirs - ours <= 2.5 for ours, theirs in pairs)

    # A rival that got less power, or a poorer receiver, would not come this close to Shannon.
    single = report["comparisons"][0]["schemes"][SINGLE]
    limit_db = 10 * math.log10(2 ** single["layer_rates"][0] - 1)
    assert 0 < single["thresholds_db"][0] - limit_db < 1.4


def test_the_papers_scheme_is_an_option(tmp_path):
    assert demo.single_code_scheme().bits_per_symbol == uep.load_scheme(demo.SCHEME).bits_per_symbol
    text = run_uep("demo", "--papers", "--out", tmp_path).stdout
    assert "psk8-block" in text
    assert re.search(r"From [23] to 1[12] dB, layers give a picture, and one code none", text)
    assert re.search(r"From 1[12] to 1[5-7] dB, one code wins", text)


def made_up(thresholds, qualities):
    """Receptions from 0 to 20 dB of a scheme whose layers arrive at these thresholds."""
    picture = Image.new("RGB", (512, 600))
    counts = [sum(db >= each for each in thresholds) for db in range(21)]
    return [
        demo.Reception(db, count, picture if count else None, [None, *qualities][count])
        for db, count in enumerate(counts)
    ]


def contest(layered, single, divided):
    three, one = uep.load_scheme(demo.SCHEME), demo.single_code_scheme()
    schemes = {LAYERS: three, SINGLE: one, DIVIDED: three}
    scene = Scene(name="", channel="", schemes=schemes, esn0_db=(), shown_db=(4, 12), step_db=1)
    receptions = {
        LAYERS: made_up(layered, (22, 25, 28)),
        SINGLE: made_up(single, (30,)),
        DIVIDED: made_up(divided, (22, 25, 28)),
    }
    return Comparison(scene, receptions, {})


def words_on(figure):
    return [
        text
        for axes in figure.axes
        for text in (axes.get_xlabel(), *(t.get_text() for t in axes.texts))
    ]


def test_claims_and_captions_follow_from_the_receptions():
    comparison = contest((2, 9, 17), (11,), (4, 9, 19))
    assert comparison.claims() == [
        "From 2 to 11 dB, layers give a picture, and one code none.",
        "From 11 to 17 dB, one code wins: only it has all the bits.",
        "From 17 dB on, one code wins by 2.0 dB of PSNR: layers cost headers and compression.",
        "Layer by layer, time division needs +2, +0, +2 dB more Es/N0.",
        "One code decodes 6.4 dB from Shannon's limit.",
    ]
    assert [(span.from_db, span.best) for span in comparison.spans()[:5]] == [
        (0, ()),
        (2, (LAYERS,)),
        (4, (LAYERS, DIVIDED)),
        (9, (LAYERS, DIVIDED)),
        (11, (SINGLE,)),
    ]
    words = words_on(draw_comparisons([comparison], "nobody"))
    assert {
        "layers win or tie",
        "one code wins",
        "whole: PSNR 30.0",
        "2 of 3: PSNR 25.0",
        "+2",
        "+0",
    } < set(words)
    assert words.count("nothing") == 1


def test_layers_that_lose_are_not_said_to_win():
    comparison = contest((12, 15, 25), (11,), (3, 8, 18))
    assert comparison.claims() == [
        "From 11 dB on, one code wins: only it has all the bits.",
        "Layer by layer, time division needs -9, -7, ? dB more Es/N0.",
        "One code decodes 6.4 dB from Shannon's limit.",
    ]
    verdicts = [text for text in words_on(draw_comparisons([comparison], "")) if "win" in text]
    assert verdicts == ["time division wins", "one code wins"]


def test_a_lucky_pass_is_no_threshold():
    comparison = contest((2, 9, 17), (11,), (4, 9, 19))
    comparison.receptions[SINGLE][13] = demo.Reception(13, 0, None, None)
    assert comparison.thresholds_db(SINGLE) == [14]
