"""The shape of the source: which way imports run, what may be caught, and that no text is run."""

import ast
import graphlib
from collections import Counter

import pytest

from compoundlife import imports

LEVELS = [
    ["formulas", "documents"],
    ["kernels"],
    ["distributions", "data"],
    ["estimation"],
    ["inference"],
    ["audit", "report", "simulation"],
    ["papers"],
    ["cli", "pipeline"],
]
LEVEL = {name: level for level, names in enumerate(LEVELS) for name in names}
TREES = {path: ast.parse(path.read_bytes()) for path in sorted(imports.PACKAGE.rglob("*.py"))}
# Where a library's private names may be used. Each of these files says what it does without them.
PATCHES = {"kernels/numba_internals.py", "data/scipy_censored.py"}


def name_of(path):
    return path.relative_to(imports.PACKAGE).as_posix()


def package_of(path):
    return name_of(path).partition("/")[0]


def nodes(package):
    trees = (tree for path, tree in TREES.items() if package_of(path) == package)
    return [node for tree in trees for node in ast.walk(tree)]


def test_every_package_has_a_level():
    assert {path.parent.name for path in imports.PACKAGE.glob("*/__init__.py")} == set(LEVEL)


def test_imports_run_down_the_levels():
    upward = [
        f"{name_of(path)} imports {name_of(other)}"
        for path in TREES
        for other in imports.direct_imports(path)
        if LEVEL.get(package_of(other), -1) > LEVEL.get(package_of(path), -1)
    ]
    assert upward == []


def test_no_import_cycle_exists_even_through_a_function_or_a_type_hint():
    graph = {
        name_of(path): {name_of(other) for other in imports.direct_imports(path) if other != path}
        for path in TREES
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_no_two_public_classes_share_a_name():
    classes = (node for tree in TREES.values() for node in tree.body)
    names = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


@pytest.mark.parametrize("package", LEVEL)
def test_a_package_runs_no_text_and_uses_no_private_name_of_anothers(package):
    defined = {"_replace", "_asdict", "_field_defaults", "_fields", "_exit"}  # public in Python
    for node in nodes(package):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("compoundlife."):
            assert not any(alias.name.startswith("_") for alias in node.names)
        elif isinstance(node, ast.Name):
            assert node.id not in ("eval", "exec", "compile")
            if isinstance(node.ctx, ast.Store):
                defined.add(node.id)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            defined.add(node.attr)
    foreign = {
        name_of(path)
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if package_of(path) == package and isinstance(node, ast.Attribute)
        if node.attr[0] == "_" and node.attr[1] != "_" and node.attr not in defined
    }
    assert foreign <= PATCHES
