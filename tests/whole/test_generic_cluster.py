"""The generic profile, against a stand-in for PBS whose jobs are local processes."""

import os
import signal
import subprocess
import time

import pytest
from workspace import Workspace

TABLE = "results/barretosouza2013/tables/table1.csv"
PROFILE = ("--profile", "workflow/profiles/generic", "--seconds-between-status-checks", "1")
# A job is a folder. While `hold` exists jobs wait; `kill` makes the scheduler lose the next one.
COMMANDS = {
    "qsub": """
        id=$(($(ls jobs | wc -l) + 1)); mkdir jobs/$id; echo "$@" > jobs/$id/request
        for script; do :; done; cp "$script" jobs/$id/script
        if [ -e kill ]; then rm kill; else
            touch jobs/$id/listed
            setsid sh -c "while [ -e hold ]; do sleep 0.2; done; sh jobs/$id/script
                rm jobs/$id/listed" > jobs/$id/output 2>&1 < /dev/null &
        fi
        echo $id.head""",
    "qstat": """
        [ -e down ] && rm down && exit 1
        echo 'Job id  Name  User  Time Use S Queue'
        for job in jobs/*/listed; do
            [ -e $job ] && echo "$(basename $(dirname $job)).head job me 0 R batch"
        done; true""",
    "qdel": 'echo "$@" >> deleted',
}


@pytest.fixture
def cluster(tmp_path):
    workspace = Workspace(tmp_path)
    for folder in ("bin", "jobs"):
        (tmp_path / folder).mkdir()
    for name, body in COMMANDS.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    workspace.environment["PATH"] = f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"
    workspace.run(
        "results/intermediate/kernels/formulas", "results/intermediate/kernels/estimators"
    )
    yield workspace
    (tmp_path / "hold").unlink(missing_ok=True)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def queued(cluster, target):
    """A run whose job is waiting in the queue."""
    (cluster.folder / "hold").touch()
    run = subprocess.Popen(
        cluster.command(target, *PROFILE[:2]),
        cwd=cluster.folder,
        env=cluster.environment,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job ignores Ctrl-C, and the run would inherit that from these tests.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert any("external jobid" in line for line in run.stderr)
    return run


def test_a_job_that_the_scheduler_kills_is_tried_again_with_more_memory(cluster):
    for flag in ("kill", "down"):
        (cluster.folder / flag).touch()
    cluster.run(TABLE, *PROFILE, "--latency-wait", "1")
    first, second = (path.read_text() for path in sorted(cluster.folder.glob("jobs/*/request")))
    assert ("mem=600mb" in first, "mem=1200mb" in second) == (True, True)
    assert "0.43150279" in (cluster.folder / TABLE).read_text()


def test_an_interrupted_run_cancels_its_jobs(cluster):
    run = queued(cluster, TABLE)
    time.sleep(3)  # between two checks of its status, since during one Snakemake cancels nothing
    run.send_signal(signal.SIGINT)
    run.communicate(timeout=120)
    assert (cluster.folder / "deleted").read_text() == "1.head\n"


def test_a_job_left_in_the_queue_does_not_overwrite_a_later_runs_result(cluster):
    samples = "results/intermediate/gitifar2016/samples_0-80.npy"
    run = queued(cluster, samples)
    run.kill()
    run.communicate()
    cluster.settings.append("seed=2")
    cluster.run(samples)
    later = (cluster.folder / samples).read_bytes()
    (cluster.folder / "hold").unlink()
    wait_for(lambda: not (cluster.folder / "jobs/1/listed").exists())
    assert (cluster.folder / samples).read_bytes() == later
    assert "belongs to an earlier run" in (cluster.folder / "jobs/1/output").read_text()


def test_an_unknown_scheduler_works_from_its_submit_command_alone(cluster):
    said = cluster.run(TABLE, *PROFILE, "--cluster-generic-submit-cmd", "sh")
    assert "This scheduler is not known" in said
    assert (cluster.folder / TABLE).is_file()
