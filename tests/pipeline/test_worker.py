import errno
import os
import subprocess
import sys

import pytest

from compoundlife.pipeline import files, locking, progress, workers
from compoundlife.pipeline.plan import Job
from compoundlife.pipeline.worker import Order, carry_out


@pytest.fixture
def order(tmp_path, monkeypatch):
    """To collect the verdicts of one empty audit."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "logs").mkdir()
    files.write("audit.json", '{"tables": [], "claims": [], "formulas": []}')
    files.sign("audit.json", {"recipe": "first"})
    outputs = {name: f"{name}.csv" for name in ("cells", "claims", "formulas")}
    job = Job(
        stage="audit",
        rule="collect_verdicts",
        function="reporting.collect_verdicts",
        arguments={"audits": ["audit.json"], "outputs": outputs},
        outputs=list(outputs.values()),
    )
    return Order(job, "logs/collect.log", {}, {"audit.json": "first"}, {"recipe": "second"})


def test_a_job_signs_what_it_writes_and_an_edit_voids_that(order, tmp_path):
    assert workers.send(order, is_last=True) == ""
    assert files.is_made_by("cells.csv", "second")
    (tmp_path / "cells.csv").write_text("edited")
    assert (files.is_made_by("cells.csv", "second"), files.is_edited("cells.csv")) == (False, True)


def test_an_input_edited_during_the_run_is_refused_with_the_job_and_its_log(order, tmp_path):
    (tmp_path / "audit.json").write_text("{}")
    assert "audit.json has changed" in carry_out(order)
    assert progress.failures(0) == [
        "The job collect failed: audit.json has changed since this run began; run again",
        "  Its log is logs/collect.log",
    ]


def test_a_source_edited_during_the_run_leaves_no_receipt(order):
    assert "has changed" in carry_out(order._replace(checksums={"audit.json": "earlier"}))
    assert not files.is_made_by("cells.csv", "second")


def test_a_job_already_running_when_a_later_run_begins_writes_nothing(order, tmp_path, monkeypatch):
    monkeypatch.setenv(locking.RUN, "later")
    locking.take_turn()
    monkeypatch.setenv(locking.RUN, "earlier")
    assert "earlier run" in carry_out(order)
    assert not (tmp_path / "cells.csv").exists()


def test_a_full_disk_leaves_no_half_written_file_and_is_named(order, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert carry_out(order).endswith("No space left on device: 'cells.csv'")
    assert not (tmp_path / "cells.csv").exists()
    assert not list(tmp_path.rglob(".partial*"))


def test_a_second_run_in_one_folder_is_refused(tmp_path):
    locking.hold(str(tmp_path / "lock"))
    code = "from compoundlife.pipeline import locking; locking.hold('lock')"
    second = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert b"another run" in second.stderr
