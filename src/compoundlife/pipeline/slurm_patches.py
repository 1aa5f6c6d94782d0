"""All that we change in Snakemake's Slurm executor, none of which it promises to keep.

An untested version runs unpatched, which costs time but cannot change a result. Before raising
the bound here and in pyproject.toml, run `make test-cluster`.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from importlib import metadata
from typing import Any

from packaging.specifiers import SpecifierSet

from compoundlife.pipeline import schedulers
from compoundlife.pipeline.schedulers import JobState

PACKAGE = "snakemake-executor-plugin-slurm"
TESTED_VERSIONS = SpecifierSet(">=2.0.1,<2.9")


def patch(executor: Any) -> bool:
    """Patch the executor's class if its version is a tested one, and return whether it is."""
    if metadata.version(PACKAGE) not in TESTED_VERSIONS:
        return False
    _settle_lost_jobs(executor)
    _run_groups_in_place(executor)
    return True


def _run_groups_in_place(executor: Any) -> None:
    """Run a group's members in one Snakemake, where the executor would start one for each."""
    command_of: Callable[[Any, Any], str] = executor.format_job_exec

    def format_job_exec(self: Any, job: Any) -> str:
        command = command_of(self, job)
        if job.is_group():
            return command.replace(self.additional_general_args(), f"--cores {job.threads}")
        return command

    executor.format_job_exec = format_job_exec


def _settle_lost_jobs(executor: Any) -> None:
    """Ask Slurm ourselves about each job that the executor has not reported as ended.

    The executor forgets its jobs when its queries fail, and waits for ever for any that age out.
    """
    check: Callable[..., AsyncIterator[Any]] = executor.check_active_jobs

    async def check_active_jobs(self: Any, active: list[Any]) -> AsyncIterator[Any]:
        settled: list[Any] = []
        for name in ("report_job_success", "report_job_error"):
            setattr(self, name, _noting(getattr(type(self), name), self, settled))
        async for _ in check(self, active):
            pass
        left = [job for job in active if not any(job is other for other in settled)]
        if not left:
            return
        numbers = [job.external_jobid for job in left]
        slurm = schedulers.SCHEDULERS["sbatch"]
        states = await asyncio.to_thread(schedulers.states, slurm, numbers)
        for job, state in zip(left, states, strict=True):
            if state is JobState.RUNNING:
                yield job
            elif state is JobState.SUCCESS:
                self.report_job_success(job)
            else:
                self.report_job_error(job, msg=f"Slurm job {job.external_jobid} did not finish. ")

    executor.check_active_jobs = check_active_jobs


def _noting(report: Callable[..., None], executor: Any, settled: list[Any]) -> Callable[..., None]:
    """Return one of the executor's reporting methods, made to add each job to `settled`."""

    def noted(job: Any, *arguments: Any, **keywords: Any) -> None:
        settled.append(job)
        report(executor, job, *arguments, **keywords)

    return noted
