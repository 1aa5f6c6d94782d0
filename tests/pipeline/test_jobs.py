import errno
import os
import subprocess
import sys

import pytest

from compoundlife.pipeline import jobs, locking


def test_a_full_disk_leaves_no_half_written_file_and_is_named(tmp_path, monkeypatch):
    def full(descriptor):
        if os.fstat(descriptor).st_size > 100:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with (
        pytest.raises(SystemExit, match=r"No space left.*table\.csv") as stop,
        jobs.logged(tmp_path / "log"),
    ):
        jobs.write(tmp_path / "table.csv", "1,2\n" * 100)
    assert str(tmp_path / "log") in str(stop.value)
    assert "No space left" in (tmp_path / "log").read_text()
    assert not (tmp_path / "table.csv").exists()
    assert not list(tmp_path.rglob(".partial*"))


def test_an_edited_result_is_not_taken_for_a_jobs_own(tmp_path):
    jobs.write(tmp_path / "table.csv", "1,2\n")
    assert jobs.untouched(tmp_path / "table.csv") == jobs.checksum(tmp_path / "table.csv")
    (tmp_path / "table.csv").write_text("1,3\n")
    with pytest.raises(ValueError, match=r"table\.csv has changed"):
        jobs.untouched(tmp_path / "table.csv")


def test_a_second_run_in_one_folder_is_refused(tmp_path):
    locking.hold(str(tmp_path / "lock"))
    code = "from compoundlife.pipeline import locking; locking.hold('lock')"
    assert (
        b"another run"
        in subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True).stderr
    )


def test_first_calls_may_start_together_and_the_cache_may_be_unwritable(tmp_path):
    code = "import compoundlife; print(compoundlife.distribution('exponential', rate=1).sf(1))"
    (tmp_path / "file").touch()
    caches = [tmp_path / "cache"] * 3 + [tmp_path / "file" / "cache"]
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", code],
            env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
            stdout=subprocess.PIPE,
        )
        for cache in caches
    ]
    assert [float(run.communicate()[0]) for run in runs] == pytest.approx([0.36787944117] * 4)
    assert list((tmp_path / "cache").rglob("*.nbi"))
