"""The package's shape, read from its source."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import uavsim

ROOT = Path(__file__).parents[1]
# Each part imports only from the rows below its own.
LAYERS = [
    ("__init__", "__main__"),
    ("cli", "gym"),
    ("report",),
    ("study",),
    ("sim",),
    ("results",),
    ("scenario",),
    ("placement",),
    ("radio", "crowd", "fleet"),
    ("formats",),
    ("geometry", "settings"),
    ("limits",),
    ("compiled", "errors", "streams", "units", "version"),
]
DEPTH = {part: depth for depth, row in enumerate(LAYERS) for part in row}


@pytest.fixture(scope="module")
def imports():
    """Every (importing part, imported module), also from inside functions."""
    found = set()
    for path in (ROOT / "uavsim").rglob("*.py"):
        part = Path(path.relative_to(ROOT / "uavsim").parts[0]).stem
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {(part, alias.name) for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                found |= {(part, f"{node.module}.{alias.name}") for alias in node.names}
    return {(part, *module.split(".")[:2]) for part, module in found}


def test_imports_only_point_down(imports):
    inside = {(part, rest[0]) for part, top, *rest in imports if top == "uavsim"}
    assert ("sim", "radio") in inside
    assert {(a, b) for a, b in inside if a != b and DEPTH[a] >= DEPTH[b]} == set()
    assert not inside & {("report", "sim"), ("report", "study")}


def test_only_sim_imports_simpy(imports):
    assert {part for part, top, *_ in imports if top == "simpy"} == {"sim"}


def test_every_library_that_is_imported_is_declared(imports):
    def plain(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {plain(line) for line in project["dependencies"]}
    extras = {("study", "distributed"), ("gym", "gymnasium")}
    owners = packages_distributions()
    for part, top, *_ in imports:
        if top not in {*sys.stdlib_module_names, "uavsim"} and (part, top) not in extras:
            assert needed & set(map(plain, owners[top])), f"{part} imports {top}"


def test_every_public_name_can_be_had():
    assert all(getattr(uavsim, name) for name in uavsim.__all__)
    with pytest.raises(AttributeError):
        _ = uavsim.no_such_name
