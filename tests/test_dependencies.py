# SPDX-License-Identifier: GPL-3.0-or-later
"""Dependencies point one way, as docs/architecture.md lists them."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]

# Each may use those before it.
LIB = [
    "util",
    "codes",
    "modem",
    "signal",
    "channel",
    "phy/dsp",
    "phy/frame",
    "phy/single_carrier",
    "phy/ofdm",
    "phy",
    "sim",
    "transport",
    "io",
    "io/radio",
    "receiver",
    "blocks",
    "virtual_radio/board",
    "virtual_radio/driver",
    "virtual_radio/profiles",
]
PACKAGES = [
    "schemes",
    "arrays",
    "analysis",
    "simulation",
    "design",
    "reproduce",
    "pictures",
    "blocks",
    "radio",
    "recording",
    "search",
    "gui",
    "station",
    "cli",
]
# Below all of them, as are the modules with an underscore.
HELPERS = {"errors", "impairments", "units"}


def includes():
    """Each C++ file of lib, and a header that it names."""
    for path in sorted((ROOT / "lib").rglob("*.[hc]*")):
        for header in re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.MULTILINE):
            yield path.relative_to(ROOT / "lib"), Path(header)


def imports():
    """For each module of the package, those of the package that it imports anywhere."""
    package = ROOT / "python/uep"
    paths = {
        path.relative_to(package).with_suffix("").parts: path for path in package.rglob("*.py")
    }
    modules = {parts[:-1] if parts[-1] == "__init__" else parts: parts for parts in paths}
    graph = {module: set() for module in modules}
    for module, parts in modules.items():
        for node in ast.walk(ast.parse(paths[parts].read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = (*parts[: -node.level], *filter(None, (node.module or "").split(".")))
                named = {(*source, alias.name) for alias in node.names}
                graph[module] |= {name if name in modules else source for name in named}
    return {module: used & modules.keys() for module, used in graph.items()}


def test_a_folder_of_lib_includes_only_those_below_it():
    pairs = [(file, header) for file, header in includes() if (ROOT / "lib" / header).is_file()]
    assert len(pairs) > 100
    assert not [
        f"{file} includes {header}"
        for file, header in pairs
        if LIB.index(str(header.parent)) > LIB.index(str(file.parent))
    ]


def test_only_the_list_of_waveforms_names_one():
    users = {
        str(file)
        for file, header in includes()
        if header.parent.name == "single_carrier" and file.parent != header.parent
    }
    assert users == {"phy/waveforms.cc"}


def test_only_blocks_use_gnu_radio_and_only_waveforms_its_fft():
    assert not [
        f"{file} includes {header}"
        for file, header in includes()
        if header.parts[0] in ("gnuradio", "pmt")
        and header.parent.name != "uep"
        and file.parts[0] not in (("phy", "blocks") if header.parent.name == "fft" else ("blocks",))
    ]


def test_a_python_package_imports_only_those_below_it():
    def rank(module):
        return -1 if module[0] in HELPERS or module[0][0] == "_" else PACKAGES.index(module[0])

    pairs = [(module, used) for module, all_used in imports().items() for used in all_used]
    assert len(pairs) > 100
    assert not [
        f"{'.'.join(module)} imports {'.'.join(used)}"
        for module, used in pairs
        if module and used and rank(used) > rank(module)
    ]


def test_python_modules_import_each_other_in_no_cycle():
    TopologicalSorter(imports()).prepare()  # raises CycleError, which names the modules
