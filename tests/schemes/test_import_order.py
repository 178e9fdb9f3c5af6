import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[2] / "python"
PACKAGES = ["schemes", "analysis", "simulation", "design"]
"""Each package may import only those listed before it."""


def imports():
    """For each module, the project's modules that it imports, inside functions too."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in ROOT.rglob("*.py")
    }
    found = {name: set() for name in files if name.partition(".")[2].split(".")[0] in PACKAGES}
    for name, imported in found.items():
        package = ".".join(files[name].relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(files[name].read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), package)
                members = (f"{base}.{each.name}" for each in node.names)
                imported.update(each if each in files else base for each in members)
    return found


def test_imports_point_one_way():
    graph = imports()
    assert "uep.schemes.model" in graph["uep.schemes.scheme_file"]
    TopologicalSorter(graph).prepare()  # raises CycleError
    for name, imported in graph.items():
        later = PACKAGES[PACKAGES.index(name.split(".")[1]) + 1 :]
        assert not [each for each in imported if each.split(".")[1] in later], name
