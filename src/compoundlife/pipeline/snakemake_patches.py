"""All that we read or change in Snakemake beyond its documented interface.

None of this is promised to last, so an untested version of Snakemake is refused: with a patch
that no longer took hold, a run could keep an out-of-date result. Before raising the bound here
and in pyproject.toml, run `make test-whole test-cluster`.
"""

import contextlib
import hashlib
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import snakemake
import snakemake.api  # its other modules import one another, and load only in this order
import snakemake.dag
import snakemake.exceptions
import snakemake.jobs
from packaging.specifiers import SpecifierSet

from compoundlife.errors import InputError
from compoundlife.pipeline.jobs import Job

TESTED_VERSIONS = SpecifierSet(">=9,<9.28")


class PatchedWorkflow:
    """The Snakefile's `workflow`, changed so that receipts and not dates decide what is run.

    `out_of_date` is given all the jobs that the targets need, and returns the outputs that must be
    made again although they exist. `unknown_target` returns the error for a file that was asked
    for and that no rule makes.
    """

    def __init__(
        self,
        workflow: Any,
        out_of_date: Callable[[list[Job]], Iterable[str]],
        unknown_target: Callable[[str], Exception],
    ) -> None:
        if snakemake.__version__ not in TESTED_VERSIONS:
            raise InputError(
                f"this release does not work with Snakemake {snakemake.__version__}; "
                f"install 'snakemake{TESTED_VERSIONS}'"
            )
        self._workflow = workflow
        self._out_of_date = out_of_date
        self._jobs: dict[Any, Job] = {}  # by Snakemake's own
        _ignore_dates()
        _name_unknown_targets(unknown_target)
        _avoid_spaces_in_interpreter()
        self._hook_into_planning()

    def _hook_into_planning(self) -> None:
        """Have `_plan` called once the jobs are known, before Snakemake chooses which to run."""
        choose_jobs = snakemake.dag.DAG.update_needrun
        planned = set()

        async def update_needrun(dag: Any, *arguments: Any, **keywords: Any) -> Any:
            if dag not in planned:
                planned.add(dag)
                self._plan(dag)
            return await choose_jobs(dag, *arguments, **keywords)

        snakemake.dag.DAG.update_needrun = update_needrun

    def _plan(self, dag: Any) -> None:
        """Force the jobs whose results are out of date."""
        if self._workflow.execution_settings:
            # Otherwise a cluster's group of jobs starts a Snakemake for each of its members.
            self._workflow.execution_settings.use_threads = True
        if self.is_main_process:
            self._jobs = {
                job: Job.of(job.rule.name, job.input, job.output, job.params, job.log)
                for job in dag.jobs
                if job.output
            }
            dag.forcefiles.update(self._out_of_date(list(self._jobs.values())))

    def due_jobs(self) -> Iterator[tuple[int, Job]]:
        """Yield each job that is about to be run, after the number by which Snakemake logs it."""
        for job in self._workflow.dag.needrun_jobs():
            if job in self._jobs:
                yield job.jobid, self._jobs[job]

    @property
    def is_main_process(self) -> bool:
        """Return False in a cluster's job, which reads the Snakefile again."""
        return self._workflow.is_main_process

    @property
    def overrides(self) -> dict[str, Any]:
        """Return the configuration that the user gave, before it is merged into the defaults."""
        return self._workflow.config_settings.overwrite_config

    @property
    def executor(self) -> str:
        """Return the name of the executor, such as local or slurm."""
        return self._workflow.executor_plugin.name

    @property
    def executor_class(self) -> Any:
        """Return the class that is about to be made to submit jobs."""
        return self._workflow.executor_plugin.executor

    @property
    def executor_settings(self) -> Any:
        """Return the executor's own options, which may still be changed."""
        return self._workflow.executor_settings

    @property
    def local_cores(self) -> int:
        """Return how many jobs may run at once on this machine, or 0 if they go to a cluster."""
        return 0 if self._workflow.non_local_exec else self._workflow.cores


def has_profile(name: str) -> bool:
    """Return whether Snakemake would find a profile by this name."""
    from snakemake.cli import get_profile_dir

    return bool(get_profile_dir(name))


def _ignore_dates() -> None:
    """Stop Snakemake from rerunning a job, or failing one, because an input is the newer file."""

    async def nothing(*_: Any) -> None:
        return None

    snakemake.jobs.Job.output_mintime = property(nothing)
    snakemake.dag.DAG.check_output_mtime = nothing


def _name_unknown_targets(unknown_target: Callable[[str], Exception]) -> None:
    """Raise our own error for a target that no rule makes, as Snakemake's has it only in words."""
    jobs_for_file = snakemake.dag.DAG.file2jobs

    async def file2jobs(dag: Any, file: str, *arguments: Any, **keywords: Any) -> Any:
        try:
            return await jobs_for_file(dag, file, *arguments, **keywords)
        except snakemake.exceptions.MissingRuleException:
            if file in dag.targetfiles:
                raise unknown_target(str(file)) from None
            raise

    snakemake.dag.DAG.file2jobs = file2jobs


def _avoid_spaces_in_interpreter() -> None:
    """Point `sys.executable` through a link if need be, as Snakemake calls it without quotes."""
    if shlex.quote(sys.executable) == sys.executable:
        return
    prefix = Path(sys.executable).parents[1]
    link = Path(".snakemake", "environment-" + hashlib.sha256(bytes(prefix)).hexdigest()[:12])
    link.parent.mkdir(exist_ok=True)
    with contextlib.suppress(FileExistsError):
        link.symlink_to(prefix)
    sys.executable = str(link / Path(sys.executable).relative_to(prefix))
