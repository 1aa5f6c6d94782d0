"""The tracker of imports, on which the freshness of results and of compiled code rests."""

import ast
import tomllib

import pytest
from project import ROOT

import compoundlife
from compoundlife import imports
from compoundlife.pipeline import freshness, manifest

FILES = sorted(imports.PACKAGE.rglob("*.py"))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("import compoundlife.kernels.em", {"compoundlife.kernels.em"}),
        ("import compoundlife.kernels.em as em, os", {"compoundlife.kernels.em", "os"}),
        ("from compoundlife import fit", {"compoundlife.fit"}),
        ("from . import em", {"compoundlife.kernels.em"}),
        ("from ..formulas.graph import Node", {"compoundlife.formulas.graph.Node"}),
        ("def f():\n    from a import (\n        b,\n        c as d,\n    )", {"a.b", "a.c"}),
        ("from a import b, \\\n    c", {"a.b", "a.c"}),
        ("if x: import a; import b", {"a", "b"}),
        ('"""Prose can\nimport no more than this."""', set()),
    ],
)
def test_every_form_of_import_is_found(source, expected):
    assert imports.imported_names(source, "compoundlife.kernels") == expected


def test_the_tracker_sees_every_import_that_a_whole_parse_does():
    for path in FILES:
        source = path.read_text()
        nodes = ast.walk(ast.parse(source))
        statements = [ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
        expected = imports.imported_names("\n".join(statements), "compoundlife")
        assert expected <= imports.imported_names(source, "compoundlife"), path


@pytest.mark.parametrize("name", compoundlife.__all__)
def test_a_public_name_leads_to_the_file_that_defines_it(name):
    module = getattr(compoundlife, name).__module__
    assert imports.source_file(f"compoundlife.{name}") == imports.source_file(module)


def test_every_template_and_style_sheet_belongs_to_a_module():
    resources = {*imports.PACKAGE.rglob("*.html"), *imports.PACKAGE.rglob("*.mplstyle")}
    assert resources
    assert {path for module in FILES for path in freshness.resources_of(module)} == resources


def test_the_version_of_every_declared_package_is_tracked():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert set(manifest.packages()) == {"python", *(line.split(">")[0] for line in declared)}
