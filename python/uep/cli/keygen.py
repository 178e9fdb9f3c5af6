"""`uep keygen`."""

import click

from ._options import json_option
from ._output import print_json, print_note


@click.command(short_help="Make a pair of keys for signed files.")
@click.argument("name")
@json_option
def command(name: str, as_json: bool) -> None:
    """Make a pair of keys for signed files, NAME.key and NAME.pub, and print the public one.

    \b
    uep keygen station
    uep tx ... --sign station.key
    uep rx ... --trust station.pub
    """
    from ..blocks.keys import key_paths, make_keys

    public_key = make_keys(name)
    secret, public = map(str, key_paths(name))
    if as_json:
        print_json({"public_key": public_key, "public_file": public, "secret_file": secret})
    else:
        print_note(f"keep {secret} to yourself; give listeners {public}, which holds this line:")
        print(public_key)
