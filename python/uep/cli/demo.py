"""`uep demo`"""

import sys
from pathlib import Path

import click

from ._options import json_option, seed_option
from ._output import print_json, print_table, printable


@click.command(short_help="Watch the layers drop out one by one as the signal weakens.")
@click.option(
    "--out",
    "out_dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="uep-demo",
    show_default=True,
    metavar="DIR",
    help="For the files received and the sheet, demo.png.",
)
@seed_option
@json_option
def command(out_dir: Path, seed: int, as_json: bool) -> None:
    """Watch the layers drop out one by one as the signal weakens.

    Sends three files over the whole waveform at falling Es/N0. Then spreads a photograph over the
    layers, and draws a sheet that compares it with a single code of the same rate and power.
    """
    from ..analysis.figure_file import save_figure
    from ..schemes import load_scheme
    from ..station import demo
    from ..station.demo_sheet import draw_sheet

    files = demo.sample_files()
    runs = {
        esn0: demo.send_files(files, esn0, out_dir / f"esn0_{esn0}dB", seed)
        for esn0 in demo.FILE_ESN0_DB
    }
    if not as_json:
        print(
            f"Three files on the layers of {demo.SCHEME}, through the whole waveform and noise:\n"
        )
        print_table(
            ["Es/N0", *(f"layer {number}: {file.name}" for number, file in enumerate(files, 1))],
            [
                [f"{esn0} dB", *("identical" if x.complete else "lost" for x in status.layers)]
                for esn0, status in runs.items()
            ],
        )
        print("\nNow one photograph over all three layers, and over a single code.", flush=True)

    layered, single = load_scheme(demo.SCHEME), demo.single_code_scheme()
    with click.progressbar(demo.PICTURE_ESN0_DB, file=sys.stderr) as steps:
        pairs = [
            [demo.send_picture(scheme, files[-1], esn0, seed) for scheme in (layered, single)]
            for esn0 in steps
        ]
    with_layers, with_one_code = zip(*pairs, strict=True)
    sheet = out_dir / "demo.png"
    figure = draw_sheet(layered, with_layers, single.name, with_one_code, demo.PHOTOGRAPH_CREDIT)
    save_figure(figure, sheet)

    if as_json:
        pictures = [
            {
                "esn0_db": a.esn0_db,
                "layers": a.layers,
                "psnr_db": a.psnr_db,
                "single_code_psnr_db": b.psnr_db,
            }
            for a, b in pairs
        ]
        reports = [{**status.report(), "channel_esn0_db": esn0} for esn0, status in runs.items()]
        print_json({"sheet": str(sheet), "files": reports, "pictures": pictures})
    else:
        print(printable(f"The sheet is {sheet}; the files received are beside it."))
