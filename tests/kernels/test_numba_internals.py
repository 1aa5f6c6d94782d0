"""Fits run whatever becomes of numba's private interface, if need be without the cache."""

import ast
import math
import os
import subprocess
import sys
import tomllib

import pytest
from project import ROOT

from compoundlife.kernels import numba_internals, special

# Each stands in for a future numba. It runs before the package is imported.
UNKNOWN_VERSION = 'numba.__version__ = "0.99.0"'
CHANGES = {
    "a cache class has moved": "del numba.core.caching.IndexDataCacheFile",
    "a cache class takes other arguments": (
        "numba.core.caching.IndexDataCacheFile = lambda path, stem, stamp, new_argument: None"
    ),
    "a cache has other attributes": "del numba.core.caching.CacheImpl.filename_base",
    "C functions are made in another way": """
class Changed(numba.core.ccallback.CFunc):
    def __init__(self, function, signature, *, locals, options):
        super().__init__(function, signature, locals, options)
numba.core.ccallback.CFunc = Changed
del numba.core.caching.FunctionCache
""",
}
SURVIVAL = "print(compoundlife.distribution('exponential', rate=1).sf(1))"
RATE = "print(compoundlife.fit([1, 2, 3, 6], 'exponential').parameters['rate'])"


def printed_without_a_cache(change, call, folder):
    """Return the number that a call prints after a change to numba, which must cache nothing."""
    imports = "import numba, numba.core.caching, numba.core.ccallback"
    code = "\n".join([imports, change, "import compoundlife", call])
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert not list(folder.rglob("*.nb?"))
    return float(printed)


@pytest.mark.parametrize(
    "change", [UNKNOWN_VERSION, *CHANGES.values()], ids=["an unknown version", *CHANGES]
)
def test_kernels_run_without_the_cache_if_numba_has_changed(change, tmp_path):
    assert printed_without_a_cache(change, SURVIVAL, tmp_path) == pytest.approx(math.exp(-1))


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [UNKNOWN_VERSION, CHANGES["C functions are made in another way"]],
    ids=["an unknown version", "changed classes"],
)
def test_a_fit_runs_without_the_cache_if_numba_has_changed(change, tmp_path):
    assert printed_without_a_cache(change, RATE, tmp_path) == pytest.approx(1 / 3)


def test_the_processor_has_its_features_without_numbas_function(monkeypatch):
    monkeypatch.delattr("numba.core.codegen.get_host_cpu_features")
    features = numba_internals.host_cpu_features().split(",")
    assert all(feature.startswith(("+", "-")) for feature in filter(None, features))


@pytest.mark.parametrize(
    ("version", "is_known"),
    [("0.61.2", False), ("0.62.0", True), ("0.68.1rc1", True), ("0.69.0", False), ("0+?", False)],
)
def test_a_version_is_known_by_its_first_two_numbers(version, is_known):
    assert numba_internals.is_known_version(version) == is_known


def test_the_known_versions_are_those_that_the_package_allows():
    (_, first), (_, last) = numba_internals.KNOWN_VERSIONS
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert f"numba>=0.{first},<0.{last + 1}" in project["dependencies"]
    assert numba_internals.IS_KNOWN


def test_only_one_file_uses_numbas_private_interface():
    def is_private(node):
        if isinstance(node, ast.ImportFrom):
            return (node.module or "").startswith("numba.core")
        if isinstance(node, ast.Import):
            return any(alias.name.startswith("numba.core") for alias in node.names)
        if isinstance(node, ast.Attribute):
            return node.attr in ("_cache", "_impl", "_cache_file")
        return isinstance(node, ast.Constant) and node.value in ("_nrt", "no_cpython_wrapper")

    users = [
        path.name
        for path in (ROOT / "src/compoundlife/kernels").rglob("*.py")
        if any(map(is_private, ast.walk(ast.parse(path.read_bytes()))))
    ]
    assert users == ["numba_internals.py"]


def test_no_kernel_takes_its_inlining_from_whichever_caller_is_compiled_first():
    for kernel in (special.log_logarithmic_tail, special.log_poisson_tail):
        assert "forceinline" in kernel.targetoptions
