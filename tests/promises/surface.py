"""What programs, scripts and flowgraphs can rely on, as sets of facts that may only grow.

A fact that begins with "!" is a demand on the user instead, and those may only shrink.
"""

import inspect
import json
import typing
from importlib import import_module
from pathlib import Path

import click
import yaml
from command_line import run_uep
from gnuradio import uep
from gnuradio.uep._installation import blocks_dir
from gnuradio.uep.cli import uep as commands

# Beside uep.__all__, the first release's manual names these.
IN_THE_MANUAL = [
    "analysis.energy_models.crossover_db",
    "analysis.superposition.best_rotation",
    "design.superposition.design_partial_superposition",
    "schemes.codes.block.BlockCode",
    "schemes.register_code",
    "schemes.register_shape",
]
RATES = "--symbol-rate 500k --sample-rate 1M"
REPORTS = [
    "schemes",
    "info qam16-hybrid2",
    "bound psk8-block",
    "ber psk8-block --ebn0 2 --errors 5 --max-symbols 10000 --workers 1",
    "link psk8-block a.txt --esn0 20 --out linked",
    f"tx psk8-block a.txt --to a.sigmf {RATES}",
    "rx --from a.sigmf --out received",
]


def parameters(function):
    try:
        signature = inspect.signature(function)
    except ValueError:  # pybind11 gives none
        return
    for place, each in enumerate(signature.parameters.values()):
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{each.name}@{place}"
        elif each.kind is not each.KEYWORD_ONLY:
            yield each.kind.description
            continue
        yield each.name
        yield f"!{each.name}" if each.default is each.empty else f"{each.name}={each.default!r}"


def add_python(name, thing, found):
    """Adds a public thing, and the classes of gr-uep that it returns or holds."""
    if name in found:
        return
    thing = getattr(thing, "fget", None) or getattr(thing, "func", None) or thing
    found[name] = list(parameters(thing)) if callable(thing) else []
    if inspect.isclass(thing):
        hints = typing.get_type_hints(thing)
        members = {each for each in {*dir(thing), *hints} if each[0] != "_"}
        if thing.__name__ not in uep.__all__:
            found[name] = []  # only gr-uep makes these
        for base in thing.__mro__:
            if not base.__module__.startswith(uep.__name__):
                members -= set(dir(base))
        for member in sorted(members):
            found[name].append(f".{member}")
            if member not in hints:
                add_python(f"{name}.{member}", getattr(thing, member), found)
        results = [hint for member, hint in hints.items() if member in members]
    else:
        results = [typing.get_type_hints(thing).get("return")] if inspect.isfunction(thing) else []
    for result in results:
        results += typing.get_args(result)
        if inspect.isclass(result) and result.__module__.startswith(uep.__name__):
            add_python(result.__name__, result, found)


def python():
    found = {}
    for name in uep.__all__:
        add_python(name, getattr(uep, name), found)
    for name in IN_THE_MANUAL:
        module, _, member = name.rpartition(".")
        thing = getattr(import_module(f"gnuradio.uep.{module}"), member)
        found[name] = list(parameters(thing))
    return found


def options():
    found = {}
    for name in commands.list_commands(None):
        facts = found[name] = []
        for place, each in enumerate(commands.get_command(None, name).params):
            if isinstance(each, click.Argument):
                facts += [f"!argument {place}"] * each.required
                continue
            facts += [f"!{each.opts[0]}"] * each.required
            for flag in each.opts + each.secondary_opts:
                facts.append(flag if each.is_flag else f"{flag} VALUE")
                facts += [f"{flag} again"] * each.multiple
                facts += [f"{flag} {choice}" for choice in getattr(each.type, "choices", ())]
    return found


def grc():
    found = {}
    for path in sorted(blocks_dir().glob("uep_*.block.yml")):
        block = yaml.safe_load(path.read_text())
        facts = found[block["id"]] = []
        for each in block.get("parameters", ()):
            # A flowgraph that does not name a parameter gets its default.
            facts.append(f"{each['id']}={each.get('default')}")
            facts += [f"{each['id']} {choice}" for choice in each.get("options", ())]
    return found


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")}
    if isinstance(value, dict):
        return {found for key in value for found in key_paths(value[key], f"{path}.{key}")}
    return {path}


def json_keys():
    """It writes in the working folder."""
    Path("a.txt").write_text("a file")
    reports = {line: json.loads(run_uep(*line.split(), "--json").stdout) for line in REPORTS}
    return {line: sorted(key_paths(report)) for line, report in reports.items()}


PARTS = {part.__name__: part for part in (python, options, grc, json_keys)}
