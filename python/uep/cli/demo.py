"""`uep demo`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ._options import json_option, seed_option
from ._output import print_json, print_table, printable

if TYPE_CHECKING:
    from ..station.demo import Reception
    from ..station.demo_comparison import Comparison


@click.command(short_help="Watch the layers drop out one by one as the signal weakens.")
@click.option(
    "--out",
    "out_dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="uep-demo",
    show_default=True,
    metavar="DIR",
    help="For the files received, the rivals' scheme files and the sheet, demo.png.",
)
@click.option(
    "--papers",
    is_flag=True,
    help="Show the papers' psk8-block instead, against one short BCH code on the same points.",
)
@seed_option
@json_option
def command(out_dir: Path, papers: bool, seed: int, as_json: bool) -> None:
    """Watch the layers drop out one by one as the signal weakens.

    Sends three files on an LDPC scheme at falling Es/N0. Then sends a photograph to a fixed and to
    a moving receiver, in three ways of the same rate, power and air time: on layers, on one layer,
    and by time division. The two rivals are the best that `uep design` finds. Tables and a sheet
    show who wins where.

    Each point is one pass through the whole waveform and the real receiver. On the move it meets
    only a few fades, the same for each rival, so the thresholds shift with --seed; `uep ber`
    measures error rates.
    """
    from ..analysis.figure_file import save_figure
    from ..station import demo, demo_scenes
    from ..station.demo_comparison import compare
    from ..station.demo_sheet import draw_comparisons

    files = demo.sample_files()
    scenes = (
        [demo_scenes.papers()]
        if papers
        else [demo_scenes.fixed_receiver(), demo_scenes.moving_receiver()]
    )
    layered = scenes[0].schemes[demo_scenes.LAYERS]
    runs = {
        esn0: demo.send_files(files, esn0, out_dir / f"esn0_{esn0}dB", seed, layered)
        for esn0 in demo.FILE_ESN0_DB
    }
    if not as_json:
        print(f"Three files on the layers of {layered}, through the whole waveform and noise:\n")
        print_table(
            ["Es/N0", *(f"layer {number}: {file.name}" for number, file in enumerate(files, 1))],
            [
                [f"{esn0} dB", *("identical" if x.complete else "lost" for x in status.layers)]
                for esn0, status in runs.items()
            ],
        )
        print("\nNow one photograph, by rivals with the same bit rate, power and air time.")
        print("Each cell gives the layers received, and the picture's PSNR in dB.")

    comparisons = []
    for scene in scenes:
        if not as_json:
            print(f"\n{scene.heading}\n")
        comparisons.append(compare(scene, files[-1], seed))
        if not as_json:
            _print_comparison(comparisons[-1])
        for role, rival in scene.schemes.items():
            if role != demo_scenes.LAYERS:
                (out_dir / f"{scene.name}_{role}.toml").write_text(rival.to_toml())
    sheet = out_dir / "demo.png"
    save_figure(draw_comparisons(comparisons, demo.PHOTOGRAPH_CREDIT), sheet)

    if as_json:
        reports = [{**status.report(), "channel_esn0_db": esn0} for esn0, status in runs.items()]
        print_json(
            {
                "sheet": str(sheet),
                "files": reports,
                "pictures": [_pictures_at(comparisons[0], esn0) for esn0 in scenes[0].esn0_db],
                "comparisons": [each.report() for each in comparisons],
            }
        )
    else:
        print()
        print(printable(f"The sheet is {sheet}; the files and the rivals' schemes are beside it."))


def _pictures_at(comparison: Comparison, esn0_db: float) -> dict[str, Any]:
    (_, layered), *rivals = ((role, comparison.at(role, esn0_db)) for role in comparison.receptions)
    return {"esn0_db": esn0_db, "layers": layered.layers, "psnr_db": layered.psnr_db} | {
        f"{role}_psnr_db": reception.psnr_db for role, reception in rivals
    }


def _print_comparison(comparison: Comparison) -> None:
    scene = comparison.scene

    def cell(role: str, reception: Reception) -> str:
        if reception.psnr_db is None:
            return "nothing"
        layers = scene.schemes[role].layers
        count = f"{reception.layers} of {layers}" if layers > 1 else "whole"
        return f"{count}: {reception.psnr_db:.1f}"

    print_table(
        ["from Es/N0", *map(scene.label, scene.schemes), "best"],
        [
            [
                f"{span.from_db:.2f} dB",
                *(cell(*each) for each in span.receptions.items()),
                "a tie" if len(span.best) > 1 else "".join(map(scene.label, span.best)),
            ]
            for span in comparison.spans()
        ],
    )
    print("", *comparison.claims(), sep="\n")
