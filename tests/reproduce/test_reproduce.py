import math

import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio.uep.reproduce.model import Claim, Settings
from gnuradio.uep.reproduce.runner import select
from PIL import Image


def test_every_figure_and_table_of_both_parts_is_offered():
    figures = {"part1": (1, 3, 5, 7, 8, 9), "part2": (*range(3, 10), *range(11, 17))}
    for paper, numbers in figures.items():
        expected = {"table1", "table2", *(f"fig{number}" for number in numbers)}
        assert {choice.exhibit for choice in select([paper])} == expected


@pytest.mark.parametrize(
    "name",
    ["part1:table1", "part1:table2", "part2:table1", "part2:table2", "part2:fig4", "part2:fig7"],
)
def test_quoted_numbers_agree(name):
    (choice,) = select([name])
    exhibit = choice.paper.exhibits[choice.exhibit](Settings(workers=1))
    assert {claim.verdict for claim in exhibit.claims} == {"agrees"}


def test_the_command_simulates_the_gains_of_block_partitioning(tmp_path):
    (exhibit,) = uep_json("reproduce", "part1:fig3", "--out", tmp_path, "--workers", 1)["exhibits"]
    gains = [claim["ours"] for claim in exhibit["claims"] if claim["method"] == "simulated"]
    assert gains == pytest.approx([8.83, 9.04, 2.5, -4.0], abs=0.25)
    assert Image.open(tmp_path / exhibit["figure"]).width > 500
    assert "| Fig. 3 | level 3: gain over QPSK | -4 dB |" in (tmp_path / "report.md").read_text()


def test_the_table_is_printed_and_wrong_names_are_refused(tmp_path):
    printed = run_uep("reproduce", "Part1:Table2", cwd=tmp_path).stdout
    assert printed.count("agrees") == 5
    assert "'fig3'" in refusal("reproduce", "part1:fig33", cwd=tmp_path)


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"ours": 1.3}, "agrees"),
        ({"ours": 1.4}, "DIFFERS"),
        ({"ours": 1.4, "better": "higher"}, "better"),
        ({"ours": 1.4, "better": "lower"}, "DIFFERS"),
        ({"ours": 0.6, "note": "why"}, "explained"),
        ({"ours": math.nan, "better": "higher"}, "DIFFERS"),
    ],
)
def test_verdicts(options, verdict):
    assert Claim("gain", 1, **options).verdict == verdict
