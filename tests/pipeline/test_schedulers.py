import asyncio
import os
from types import SimpleNamespace

import pytest
import yaml
from project import ROOT

from compoundlife.cli.pipeline_commands import with_our_logger, with_shipped_profiles
from compoundlife.pipeline import schedulers, slurm_patches


@pytest.fixture
def answer(tmp_path, monkeypatch):
    """Makes a command on the path run a line of shell."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def define(command, line):
        (tmp_path / command).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / command).chmod(0o755)

    return define


@pytest.mark.parametrize(
    ("submit", "command", "listing"),
    [
        ("sbatch", "squeue", "1 PD\n2 OOM\n3 CD\n14 R"),
        ("bsub", "bjobs", "1 RUN\n2 EXIT\n3 DONE\n14 PEND"),
        (
            "qsub",
            "qstat",
            "Job id\n---\n1.head j me 0 Q all\n2 0.5 j me Eqw 1/1\n3.head j me 0 C all",
        ),
    ],
)
def test_a_job_that_is_no_longer_listed_is_not_waited_for(answer, submit, command, listing):
    answer(command, f"echo '{listing}'")
    found = schedulers.states(schedulers.SCHEDULERS[submit], ["1.head", "Job <2>", "3", "4"])
    assert found == ["running", "failed", "success", "success"]


def test_a_scheduler_that_never_answers_fails_its_jobs(answer, monkeypatch):
    answer("squeue", "exit 1")
    monkeypatch.setenv(schedulers.PATIENCE, "0.5")
    assert schedulers.states(schedulers.SCHEDULERS["sbatch"], ["1"]) == ["failed"]


def test_slurm_jobs_that_the_executor_forgets_or_loses_are_settled(answer):
    class Executor:
        """It reports job 1, keeps job 2, and forgets the others, as after failed queries."""

        def __init__(self):
            self.reports = []

        def additional_general_args(self):
            return "--executor steps"

        def format_job_exec(self, job):
            return f"snakemake {self.additional_general_args()}"

        async def check_active_jobs(self, active):
            self.report_job_success(active[0])
            yield active[1]

        def report_job_success(self, job):
            self.reports.append((job.external_jobid, True))

        def report_job_error(self, job, msg):
            self.reports.append((job.external_jobid, False))

    async def still_active(executor):
        jobs = [SimpleNamespace(external_jobid=name) for name in "1234"]
        return [job.external_jobid async for job in executor.check_active_jobs(jobs)]

    answer("squeue", "echo '3 R\n4 TO'")
    assert slurm_patches.patch(Executor)
    assert asyncio.run(still_active(executor := Executor())) == ["3"]
    assert executor.reports == [("1", True), ("2", True), ("4", False)]
    group, single = (SimpleNamespace(threads=2, is_group=is_one.__bool__) for is_one in (1, 0))
    assert executor.format_job_exec(group) == "snakemake --cores 2"
    assert executor.format_job_exec(single) == "snakemake --executor steps"


def test_an_untested_slurm_executor_is_left_as_it_is(monkeypatch):
    monkeypatch.setattr(slurm_patches.metadata, "version", lambda _: "3.0.0")
    assert not slurm_patches.patch(object)  # which would refuse any new attribute


def test_a_users_own_logger_is_kept_beside_ours():
    assert with_our_logger(["all"]) == ["all", "--logger", "compoundlife"]
    assert with_our_logger(["--logger=rich", "-n"]) == ["--logger", "compoundlife", "rich", "-n"]


def test_a_users_own_profile_is_not_shadowed(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (tmp_path / "snakemake/slurm").mkdir(parents=True)
    (tmp_path / "snakemake/slurm/config.yaml").write_text("jobs: 3")
    assert with_shipped_profiles(["--profile", "slurm"]) == ["--profile", "slurm"]
    shipped = str(ROOT / "workflow/profiles/generic")
    assert with_shipped_profiles(["--profile=generic"]) == ["--profile", shipped]


def test_the_default_profile_needs_no_solver():
    profile = yaml.safe_load((ROOT / "profiles/default/config.yaml").read_text())
    assert profile["scheduler"] == "greedy"
