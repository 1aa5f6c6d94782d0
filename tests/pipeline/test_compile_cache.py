import os
import shutil
import subprocess
import sys

import pytest
from project import ROOT

pytestmark = pytest.mark.slow  # each test compiles from nothing
CALL = "import compoundlife; print(compoundlife.distribution('exponential', rate=1).sf(1))"
# Writing more than this fails, as on a full disk.
FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); "


def together(*runs):
    """Each run is its code and its environment."""
    started = [
        subprocess.Popen(
            [sys.executable, "-B", "-c", code], env=os.environ | given, stdout=subprocess.PIPE
        )
        for code, given in runs
    ]
    values = [float(run.communicate()[0]) for run in started]
    assert values == pytest.approx([0.36787944117] * len(runs))


def test_first_calls_may_start_together_and_the_cache_may_be_unwritable(tmp_path):
    (tmp_path / "file").touch()
    caches = [tmp_path / "cache"] * 3 + [tmp_path / "file" / "cache"]
    together(*((CALL, {"NUMBA_CACHE_DIR": str(cache)}) for cache in caches))
    indexes = {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nbi")}
    assert indexes
    # A copy of the package, at another place and date, compiles nothing.
    copy = shutil.copytree(ROOT / "src", tmp_path / "copy", copy_function=shutil.copy)
    together((CALL, {"NUMBA_CACHE_DIR": str(caches[0]), "PYTHONPATH": str(copy)}))
    assert {path: path.stat().st_mtime_ns for path in caches[0].rglob("*.nbi")} == indexes


def test_a_full_disk_and_an_empty_index_only_cost_a_compilation(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    together((FULL + CALL, cache))
    assert not list(tmp_path.rglob("*.nbc"))
    together((CALL, cache))
    indexes = list(tmp_path.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        index.write_bytes(b"")
    (formula,) = tmp_path.rglob("formulas-*/*")
    whole = formula.read_bytes()
    formula.write_bytes(whole[:200])
    together((CALL, cache))
    assert all(index.stat().st_size for index in indexes)
    assert formula.read_bytes() == whole


def test_different_processors_share_no_index(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    together((CALL, cache), (CALL, cache | {"NUMBA_CPU_NAME": "generic"}))
    assert len({index.relative_to(tmp_path).parts[1] for index in tmp_path.rglob("*.nbi")}) == 2
