"""What the Snakefile asks of a run: its settings and papers, and to carry out each job."""

import json
import os
import sys
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from compoundlife.errors import InputError
from compoundlife.papers.registry import all_papers
from compoundlife.pipeline import (
    events,
    files,
    manifest,
    paths,
    pool,
    progress,
    schedulers,
    settings,
    slurm_patches,
    steps,
)
from compoundlife.pipeline.freshness import Recipes
from compoundlife.pipeline.jobs import Job
from compoundlife.pipeline.snakemake_patches import PatchedWorkflow


class Run:
    """One run of the workflow, which a cluster's job joins when it reads the Snakefile again."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._recipes = Recipes()
        self._due: dict[int, Job] = {}  # by Snakemake's number
        self._is_whole = False
        self._missing: list[InputError] = []  # one for each source file that does not exist
        self._is_followed = events.is_followed()
        try:
            self._workflow = PatchedWorkflow(workflow, self._out_of_date, _no_job_makes)
            self.settings = settings.check(settings.with_cleared(config, self._workflow.overrides))
            if self._workflow.is_main_process:
                os.environ[files.RUN_VARIABLE] = uuid.uuid4().hex
            else:
                files.require_latest_run()  # before Snakemake clears the job's outputs
        except InputError as error:
            raise refusal(str(error)) from None
        self.papers = all_papers(self.settings)
        self.commit = manifest.commit()

    def source(self, path: str) -> str:
        """Return the path of an input that no job makes, which counts by its checksum.

        A missing one is refused, since Snakemake would just keep the job's old results.
        """
        try:
            self._recipes.add_source(path)
        except InputError as error:
            self._missing.append(error)
            raise refusal(str(error)) from None
        return path

    def execute(self, rule: str, inputs: Any, outputs: Any, params: Any, log: Any) -> None:
        """Have a worker call a rule's step, and give its outputs their receipts."""
        job = Job.of(rule, inputs, outputs, params, log)
        sources = self._recipes.checksums
        order = pool.Order(
            step=job.step.name,
            arguments=job.arguments,
            outputs=job.output_paths,
            log=job.log,
            checksums={path: sources[path] for path in job.input_paths if path in sources},
            recipes={
                path: self._recipes.of_result(path)
                for path in job.input_paths
                if path not in sources
            },
            maker={"rule": rule, "recipe": self._recipes.of_job(job), "commit": self.commit},
        )
        if failure := pool.send(order, job.step.retires_worker):
            raise WorkflowError(f"{failure.cause}\nThe traceback is in {job.log}")

    def begin(self) -> None:
        """Take the folder for this run, prepare any cluster, and say what is about to be done."""
        try:
            files.lock(".snakemake/compoundlife.lock")
        except InputError as error:
            raise refusal(str(error)) from None
        if self._workflow.executor == "touch":
            raise refusal("--touch cannot make a result current, since only content counts")
        files.become_latest_run()
        self._prepare_executor()
        self._due = dict(self._workflow.due_jobs())
        for job in self._due.values():
            pool.forget_failure(job.log)
            for path in job.output_paths:
                if os.path.isfile(path) and files.is_edited(path):
                    self._say(f"{path} was changed after its job wrote it, so it is made again.")
        events.send(events.JobsDue(self._due_jobs()))
        to_make = {path for job in self._due.values() for path in job.output_paths}
        for name in self.settings["manuscripts"]:
            if paths.PILOT.format(paper=name) not in to_make:  # or its job will announce the study
                self.announce_study(name)

    def announce_study(self, name: str) -> None:
        """Say how long what is left of a manuscript's study will take."""
        sizes = [
            len(job.params["share"])
            for job in self._due.values()
            if job.step == steps.simulate_samples and job.params["study"].name == name
        ]
        if sizes:
            pilot = json.loads(Path(paths.PILOT.format(paper=name)).read_bytes())
            cores = self._workflow.local_cores
            self._say(progress.time_estimate(name, sizes, pilot["seconds_a_sample"], cores))

    def end(self, succeeded: bool) -> None:
        """Say what was built or what failed, unless `compoundlife reproduce` is there to say it."""
        if self._is_followed:
            return
        if succeeded:
            lines = progress.ending(self._due_jobs(), self._is_whole)
        else:
            lines = progress.describe_failures(progress.failures(self._due_jobs()))
        print(*lines, sep="\n", file=sys.stderr)

    def _out_of_date(self, jobs: list[Job]) -> list[str]:
        """Return the outputs to make again, once Snakemake knows all the jobs that it needs."""
        if self._missing:  # Snakemake drops a job that `source` refuses, if its outputs exist
            raise refusal(str(self._missing[0]))
        self._is_whole = any(job.step == steps.write_manifest for job in jobs)
        events.send(events.TargetsKnown(self._is_whole))
        return self._recipes.out_of_date(jobs)

    def _due_jobs(self) -> list[events.DueJob]:
        return [
            events.DueJob(number, job.step.name, job.step.stage, job.outputs, job.log)
            for number, job in self._due.items()
        ]

    def _prepare_executor(self) -> None:
        """Make sure that the run will not wait for a job that a cluster has lost, or say so."""
        if self._workflow.executor == "slurm":
            if not slurm_patches.patch(self._workflow.executor_class):
                self._say(
                    "This version of the Slurm executor is untested, so the run may wait for ever "
                    f"for a lost job. Install '{slurm_patches.PACKAGE}"
                    f"{slurm_patches.TESTED_VERSIONS}'."
                )
        elif not schedulers.prepare_generic_executor(self._workflow.executor_settings):
            self._say(
                "This scheduler is not known, so the run will wait for ever for a job that it "
                "kills. Give --cluster-generic-status-cmd."
            )

    def _say(self, sentence: str) -> None:
        if self._is_followed:
            events.send(events.Notice(sentence))
        else:
            print(sentence, flush=True)


def _no_job_makes(target: str) -> Exception:
    return refusal(f"no job makes {target}")


def refusal(reason: str) -> Exception:
    """Return the error that stops Snakemake, having told `compoundlife reproduce` the reason."""
    events.send(events.Refused(reason))
    return WorkflowError(reason)
