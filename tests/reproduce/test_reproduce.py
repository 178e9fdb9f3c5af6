import json
import subprocess
import sys

import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio.uep.reproduce.model import Settings
from gnuradio.uep.reproduce.runner import select
from PIL import Image

# `uep`, with every simulated decoder given 1 dB more noise than the simulation accounts for.
WORSE_UEP = """
from gnuradio.uep.cli import main
from gnuradio.uep.simulation import experiment

n0_of = experiment.n0_of
experiment.n0_of = lambda esn0_db: n0_of(esn0_db - 1)
main()
"""


def test_every_figure_and_table_of_both_parts_is_offered():
    figures = {"part1": (1, 3, 5, 7, 8, 9), "part2": (*range(3, 10), *range(11, 17))}
    for paper, numbers in figures.items():
        expected = {"table1", "table2", *(f"fig{number}" for number in numbers)}
        assert {choice.exhibit for choice in select([paper])} == expected


@pytest.mark.parametrize(
    "name",
    [
        *("part1:table1", "part1:table2", "part2:table1", "part2:table2", "part2:fig4"),
        *("part2:fig7", "part2:fig16", "luep:table1"),
    ],
)
def test_quoted_numbers_agree(name):
    (choice,) = select([name])
    exhibit = choice.paper.exhibits[choice.exhibit](Settings(workers=1))
    assert {claim.verdict for claim in exhibit.claims} == {"agrees"}


@pytest.mark.parametrize(
    "name",
    ["part2:fig6", "part2:fig9", "luep:fig3"]
    + [f"superposition:{name}" for name in ("fig1", "fig2", "fig3", "rotation", "fig4", "fig6")],
)
def test_differences_are_the_expected_ones(name):
    (choice,) = select([name])
    claims = choice.paper.exhibits[choice.exhibit](Settings(workers=1)).claims
    assert claims
    assert [claim for claim in claims if claim.verdict == "DIFFERS"] == []


# The other tests in this file show that each of these passes with the real decoder.
@pytest.mark.parametrize("name", ["part1:fig3", "part2:fig7", "luep:fig3", "superposition:fig2"])
def test_a_decoder_1_db_worse_fails_every_paper(name, tmp_path):
    arguments = ["reproduce", name, "--out", tmp_path, "--workers", "1", "--json"]
    run = subprocess.run(
        [sys.executable, "-c", WORSE_UEP, *arguments], capture_output=True, text=True
    )
    assert run.returncode == 1
    assert f" in {name}" in run.stderr
    (exhibit,) = json.loads(run.stdout)["exhibits"]
    measured = [claim for claim in exhibit["claims"] if claim["interval"]]
    assert {claim["verdict"] for claim in measured} == {"DIFFERS"}


def test_the_command_simulates_the_gains_of_block_partitioning(tmp_path):
    (exhibit,) = uep_json("reproduce", "part1:fig3", "--out", tmp_path, "--workers", 1)["exhibits"]
    gains = [claim["ours"] for claim in exhibit["claims"] if claim["method"] == "simulated"]
    assert gains == pytest.approx([8.83, 9.04, 2.5, -4.0], abs=0.25)
    assert Image.open(tmp_path / exhibit["figure"]).width > 500
    third = exhibit["claims"][-1]
    cells = f"-4 dB | {round(third['ours'], 2)} dB | 0.25 + {round(third['interval'], 2)} |"
    assert f"| Fig. 3 | level 3: gain over QPSK | {cells}" in (tmp_path / "report.md").read_text()


def test_the_table_is_printed_and_wrong_names_are_refused(tmp_path):
    printed = run_uep("reproduce", "Part1:Table2", cwd=tmp_path).stdout
    assert printed.count("agrees") == 5
    assert "'fig3'" in refusal("reproduce", "part1:fig33", cwd=tmp_path)
