"""Imports run one way, no package uses another's private names, and no text is run."""

import ast

import pytest
from project import ROOT

PACKAGE = ROOT / "src/compoundlife"
LEVELS = [
    ["formulas", "documents"],
    ["kernels"],
    ["distributions", "data"],
    ["estimation", "inference"],
    ["audit", "report", "simulation"],
    ["papers"],
    ["cli", "pipeline"],
]
LEVEL = {name: level for level, names in enumerate(LEVELS) for name in names}


def nodes(package):
    paths = (PACKAGE / package).rglob("*.py")
    return [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]


@pytest.mark.parametrize("package", LEVEL)
def test_a_package_keeps_to_itself(package):
    found = nodes(package)
    for node in found:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("compoundlife."):
            assert LEVEL.get(node.module.split(".")[1], 0) <= LEVEL[package], node.module
            assert not any(alias.name.startswith("_") for alias in node.names)
        if isinstance(node, ast.Name):
            assert node.id not in ("eval", "exec", "compile")
    attributes = [node for node in found if isinstance(node, ast.Attribute)]
    private = {node.attr for node in attributes if node.attr[0] == "_" and node.attr[1] != "_"}
    own = {getattr(node, "name", "") for node in found}
    own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    own |= {node.target.id for node in found if isinstance(getattr(node, "target", 0), ast.Name)}
    of_libraries = {"_replace", "_asdict", "_field_defaults", "_exit", "_archive", "_get_source"}
    of_libraries |= {"_impl"}
    assert private - own - of_libraries <= {"_uncensored", "_left", "_right", "_interval"}
