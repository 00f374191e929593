"""The package's shape, read from its source."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import networkx as nx
import pytest

import uavsim

ROOT = Path(__file__).parents[1]
# Each part imports only from the rows below its own.
LAYERS = [
    ("__init__", "__main__"),
    ("cli", "gym"),
    ("report",),
    ("study",),
    ("api",),
    ("sim",),
    ("metrics",),
    ("results",),
    ("world",),
    ("scenario",),
    ("placement",),
    ("radio", "crowd", "fleet"),
    ("site",),
    ("formats",),
    ("geometry", "settings"),
    ("frames",),
    ("limits",),
    ("compiled", "errors", "streams", "units", "version"),
]
DEPTH = {part: depth for depth, row in enumerate(LAYERS) for part in row}


@pytest.fixture(scope="module")
def names():
    """Every (importing module, imported name), also from inside functions and for types alone."""
    found = set()
    for path in (ROOT / "uavsim").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {(module, alias.name) for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                found |= {(module, f"{node.module}.{alias.name}") for alias in node.names}
    return found


@pytest.fixture(scope="module")
def imports(names):
    return {(module.split(".")[1], *name.split(".")[:2]) for module, name in names}


def file_of(name):
    path = ROOT.joinpath(*name.split("."))
    if path.with_suffix(".py").is_file():
        return name
    return f"{name}.__init__" if path.is_dir() else file_of(name.rpartition(".")[0])


def test_no_files_import_each_other_in_a_circle(names):
    graph = nx.DiGraph((a, file_of(name)) for a, name in names if name.startswith("uavsim"))
    assert graph.has_edge("uavsim.world.build", "uavsim.scenario.model")
    assert next(nx.simple_cycles(graph), None) is None


def test_imports_only_point_down(imports):
    inside = {(part, rest[0]) for part, top, *rest in imports if top == "uavsim"}
    assert ("sim", "radio") in inside
    assert {(a, b) for a, b in inside if a != b and DEPTH[a] >= DEPTH[b]} == set()
    assert not inside & {("report", "sim"), ("report", "api"), ("report", "study")}


def test_only_sim_imports_simpy(imports):
    assert {part for part, top, *_ in imports if top == "simpy"} == {"sim"}


def test_every_library_that_is_imported_is_declared(imports):
    def plain(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {plain(line) for line in project["dependencies"]}
    extras = {("study", "dask"), ("study", "distributed"), ("gym", "gymnasium")}
    extras |= {("formats", "pyogrio")}
    owners = packages_distributions()
    for part, top, *_ in imports:
        if top not in {*sys.stdlib_module_names, "uavsim"} and (part, top) not in extras:
            assert needed & set(map(plain, owners[top])), f"{part} imports {top}"


def test_every_public_name_can_be_had():
    assert all(getattr(uavsim, name) for name in uavsim.__all__)
    with pytest.raises(AttributeError):
        _ = uavsim.no_such_name
