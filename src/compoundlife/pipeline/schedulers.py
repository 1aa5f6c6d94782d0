"""Asking a cluster's scheduler about jobs, so that a run never waits for one that is gone.

The generic profile calls this module as `status ID` and `cancel ID...`.
"""

import enum
import getpass
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

PYTHON, SUBMIT, PATIENCE = (f"COMPOUNDLIFE_{name}" for name in ("PYTHON", "SUBMIT", "PATIENCE"))
_DEFAULT_PATIENCE = 1800  # seconds for which a scheduler may fail to answer


class JobState(enum.StrEnum):
    """The answers that Snakemake takes from a status command."""

    RUNNING = "running"
    SUCCESS = "success"
    FAILED = "failed"


class Scheduler(NamedTuple):
    """How to list and cancel one kind of scheduler's jobs."""

    listing: str  # prints a line a job, starting with its number
    column: int  # of the job's state in that line
    ended_well: str  # states, with spaces between
    ended_badly: str
    cancel: str


SCHEDULERS = {
    "sbatch": Scheduler(
        "squeue -h -t all -u {user} -o '%i %t'", 1, "CD", "BF CA DL F NF OOM TO", "scancel"
    ),
    "qsub": Scheduler("qstat", 4, "C F", "Eqw", "qdel"),  # PBS, Torque and Grid Engine
    "bsub": Scheduler("bjobs -a -noheader -o 'jobid stat'", 1, "DONE", "EXIT", "bkill"),
}


def states(scheduler: Scheduler, jobs: Sequence[str]) -> list[JobState]:
    """Return the state of each job, given by what submitting it printed.

    A job that is no longer listed counts as a success; Snakemake then looks for its outputs.
    """
    command = shlex.split(scheduler.listing.format(user=shlex.quote(getpass.getuser())))
    deadline = time.monotonic() + float(os.environ.get(PATIENCE, _DEFAULT_PATIENCE))
    pause = 1
    while (lines := _ask(command)) is None:
        if time.monotonic() > deadline:
            print(f"{command[0]} does not answer, so its jobs count as failed.", file=sys.stderr)
            return [JobState.FAILED] * len(jobs)
        time.sleep(pause)
        pause = min(2 * pause, 30)
    rows = [words for words in map(str.split, lines) if len(words) > scheduler.column]
    listed = {words[0].partition(".")[0]: words[scheduler.column] for words in rows}
    ended: dict[str | None, JobState] = {None: JobState.SUCCESS}
    ended |= dict.fromkeys(scheduler.ended_well.split(), JobState.SUCCESS)
    ended |= dict.fromkeys(scheduler.ended_badly.split(), JobState.FAILED)
    numbers = [job_number(job).partition(".")[0] for job in jobs]
    return [ended.get(listed.get(number), JobState.RUNNING) for number in numbers]


def job_number(reply: str) -> str:
    """Return a job's identifier, from the line that submitting it printed.

    >>> list(map(job_number, ["Submitted batch job 12", "12.head", "Job <12> is submitted."]))
    ['12', '12.head', '12']
    """
    return match[0] if (match := re.search(r"\d+(\.[\w-]+)*", reply)) else reply


def _ask(command: list[str]) -> list[str] | None:
    """Return the lines that a scheduler's command prints, or None if it does not answer."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return None
    is_empty = "No job found" in done.stderr  # LSF's way to say so
    return done.stdout.splitlines() if done.returncode == 0 or is_empty else None


def prepare_generic_executor(options: Any) -> bool:
    """Tell the generic profile's scripts which scheduler to ask, and return whether one is known.

    If none is, the executor is left to wait for its jobs without asking. A status command of the
    user's own is not touched.
    """
    if not str(getattr(options, "status_cmd", "")).endswith("generic/status.sh"):
        return True
    words = (Path(word).name for word in options.submit_cmd.split())
    submit = next((word for word in words if word in SCHEDULERS), "")
    os.environ |= {PYTHON: sys.executable, SUBMIT: submit}
    if submit and shutil.which(SCHEDULERS[submit].listing.split()[0]):
        return True
    options.status_cmd = options.cancel_cmd = None
    return False


if __name__ == "__main__":
    chosen = SCHEDULERS[os.environ.get(SUBMIT, "qsub")]
    action, *replies = sys.argv[1:]
    if action == "status":
        print(*states(chosen, replies))
    else:
        sys.exit(subprocess.call([chosen.cancel, *map(job_number, replies)]))
