import click

from ._options import json_option
from ._output import print_json, print_table


@click.command()
@json_option
def command(as_json: bool) -> None:
    """List the preset schemes."""
    from ..schemes import load_scheme, preset_names
    from ..schemes.summary import headline

    presets = [load_scheme(name) for name in preset_names()]
    if as_json:
        print_json({"schemes": [headline(scheme) for scheme in presets]})
        return
    print_table(
        ["scheme", "layers", "bits/symbol", "description"],
        [(s.name, s.layers, f"{s.bits_per_symbol:.3f}", s.description) for s in presets],
    )
