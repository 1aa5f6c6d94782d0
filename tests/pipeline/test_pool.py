import errno
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from compoundlife.pipeline import files, pool, progress


@pytest.fixture
def order(tmp_path, monkeypatch):
    """To collect the verdicts of one empty audit."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "logs").mkdir()
    files.write("audit.json", '{"tables": [], "claims": [], "formulas": []}')
    files.write_receipt("audit.json", {"recipe": "first"})
    outputs = {name: f"{name}.csv" for name in ("cells", "claims", "formulas")}
    return pool.Order(
        step="collect_verdicts",
        arguments={"audits": ["audit.json"], **outputs},
        outputs=list(outputs.values()),
        log="logs/collect.log",
        checksums={},
        recipes={"audit.json": "first"},
        maker={"recipe": "second"},
    )


def test_a_job_signs_what_it_writes_and_an_edit_voids_that(order, tmp_path):
    assert pool.send(order, retires_worker=True) is None
    assert files.is_made_by("cells.csv", "second")
    (tmp_path / "cells.csv").write_text("edited")
    assert (files.is_made_by("cells.csv", "second"), files.is_edited("cells.csv")) == (False, True)


def test_an_input_edited_during_the_run_is_refused_with_the_job_and_its_log(order, tmp_path):
    (tmp_path / "audit.json").write_text("{}")
    assert not pool.carry_out(order).is_bug
    assert progress.describe_failures(progress.failures([order])) == [
        "The job collect failed: audit.json has changed since this run began; run again",
        "  Its log is logs/collect.log",
    ]


def test_a_source_edited_during_the_run_leaves_no_receipt(order):
    assert "has changed" in pool.carry_out(replace(order, checksums={"audit.json": "old"})).cause
    assert not files.is_made_by("cells.csv", "second")


def test_a_fault_in_a_step_is_a_bug_and_a_later_success_clears_it(order):
    failure = pool.carry_out(replace(order, arguments={"audits": ["audit.json"]}))
    assert failure == pool.Failure.load(order.log) == pool.Failure("KeyError: 'cells'", is_bug=True)
    assert pool.carry_out(order) is None
    assert progress.failures([order]) == {}


def test_a_job_already_running_when_a_later_run_begins_writes_nothing(order, tmp_path, monkeypatch):
    monkeypatch.setenv(files.RUN_VARIABLE, "later")
    files.become_latest_run()
    monkeypatch.setenv(files.RUN_VARIABLE, "earlier")
    assert "earlier run" in pool.carry_out(order).cause
    assert not (tmp_path / "cells.csv").exists()


def test_a_full_disk_leaves_no_half_written_file_and_is_named(order, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert pool.carry_out(order).cause.endswith("No space left on device: 'cells.csv'")
    assert not (tmp_path / "cells.csv").exists()
    assert not list(tmp_path.rglob(".partial*"))


def test_a_second_run_in_one_folder_is_refused(tmp_path):
    files.lock(str(tmp_path / "lock"))
    code = "from compoundlife.pipeline import files; files.lock('lock')"
    second = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert b"another run" in second.stderr
