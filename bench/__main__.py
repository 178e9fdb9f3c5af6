"""Run the benchmarks named, or all, and print each figure beside its baseline."""

import os
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import click
from _harness import Figure


def _line(figure: Figure) -> str:
    text = f"{figure.name:<62} {figure.value:>9.4g} {figure.unit:<10}"
    if figure.baseline is not None:
        text += f" {figure.score:6.2f} x {figure.baseline_name} ({figure.baseline:.4g})"
    if figure.target is not None:
        text += f"  target {'<=' if figure.at_most else '>='} {figure.target:g}"
        text += "" if figure.met else "  MISSED"
    return text.rstrip()


_NAMES = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.name[0] != "_"]


@click.command(help=f"{__doc__}\n\nNAMES: {', '.join(_NAMES)}.")
@click.argument("names", nargs=-1, type=click.Choice(_NAMES), metavar="[NAMES]...")
@click.option("--simd", metavar="TARGET", help="Use this instruction set, such as AVX2.")
def main(names: tuple[str, ...], simd: str | None) -> None:
    if simd:
        os.environ["UEP_SIMD"] = simd
    from gnuradio import gr
    from gnuradio.uep._native import native

    gr.logging().set_default_level(gr.log_levels.warn)
    print(f"SIMD target {simd or native.simd_targets()[0]}; rates are per CPU-second")
    missed = False
    for name in names or _NAMES:
        print(f"\n{name}")
        for figure in import_module(name).measure():
            print(f"  {_line(figure)}", flush=True)
            missed |= not figure.met
    sys.exit(missed)


main()
