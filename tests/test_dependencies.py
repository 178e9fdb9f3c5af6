# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules of docs/architecture.md on what may depend on what."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "python/uep"
WAVEFORMS = sorted({path.parent.name for path in ROOT.glob("lib/phy/*/*.h")} - {"dsp", "frame"})

# Each may use those before it.
LIB = [
    "util",
    "codes",
    "modem",
    "signal",
    "channel",
    "phy/dsp",
    "phy/frame",
    *(f"phy/{name}" for name in WAVEFORMS),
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
    "logs",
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
    "figures",
    "cli",
]
# Below all of them, as are the modules with an underscore.
HELPERS = {"errors", "impairments", "units"}


def headers_in(path):
    """The headers that a C++ file includes, itself or through gr-uep's public headers."""
    for header in re.findall(r'^#\s*include ["<](.*)[">]', path.read_text(), re.MULTILINE):
        yield Path(header)
        # api.h takes only the macros that export symbols from GNU Radio.
        if (public := ROOT / "include" / header).is_file() and public.name != "api.h":
            yield from headers_in(public)


def includes():
    """Each C++ file of lib, with each header that it includes."""
    for path in sorted((ROOT / "lib").rglob("*.[hc]*")):
        for header in headers_in(path):
            yield path.relative_to(ROOT / "lib"), header


def importers(library):
    """The package's folders and top-level modules that import `library`, or a part of it."""
    found = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            else:
                continue
            if any(re.match(rf"({library})(\.|$)", name) for name in names):
                found.add(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    return found


def imports():
    """For each module of the package, those of the package that it imports anywhere."""
    paths = {
        path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")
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


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_only_the_list_of_waveforms_names_one(waveform):
    users = {
        str(file)
        for file, header in includes()
        if header.parent.name == waveform and file.parent != header.parent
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


def test_packet_code_opens_nothing_and_starts_no_thread():
    system = r"fstream|filesystem|thread|future|(unistd|fcntl|pthread|netdb|poll|sys/.*)\.h"
    used = {str(header) for file, header in includes() if file.parts[0] == "transport"}
    assert "vector" in used
    assert not [header for header in used if re.fullmatch(system, header)]


def test_the_library_does_not_use_python():
    assert not [file for file, header in includes() if header.parts[0] in ("pybind11", "Python.h")]


def test_only_the_gui_imports_qt():
    assert importers(r"PyQt\d|PySide\d|sip|gnuradio\.qtgui") == {"gui"}


def test_only_the_command_line_imports_its_parser_and_printer():
    assert importers("click|rich|argparse") == {"cli"}


def test_nothing_below_the_blocks_imports_gnu_radio():
    below = {*HELPERS, *PACKAGES[: PACKAGES.index("blocks")]}
    users = importers("gnuradio|pmt")
    assert "blocks" in users
    assert not users & below


def test_the_package_imports_itself_by_relative_names():
    # The two tests below follow only those.
    assert not importers(r"gnuradio\.uep")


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
