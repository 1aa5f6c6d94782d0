"""The few lines that a run prints: its stages as they finish, and an ending."""

import csv
import json
import os
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from compoundlife.pipeline import events, paths, steps, verification
from compoundlife.pipeline.events import DueJob
from compoundlife.pipeline.jobs import Stage
from compoundlife.pipeline.pool import Failure
from compoundlife.prose import counted, listed

_UNITS = ((86400, "day"), (3600, "hour"), (60, "minute"), (1, "second"))
_ERASE_LINE = "\r\x1b[K"


class Progress:
    """What is known of a run so far, from its events. It prints each stage as it ends."""

    def __init__(self) -> None:
        self.has_started = False
        self.is_whole = False
        self.refusals: list[str] = []
        self.due: list[DueJob] = []
        self._waiting: dict[int, Stage] = {}  # by the job's number
        self._began = time.monotonic()
        self._is_terminal = sys.stdout.isatty()

    def update(self, event: events.Event) -> None:
        """Take in one event, and print what the user should know of it."""
        match event:
            case events.Started():
                self.has_started = True
            case events.TargetsKnown(is_whole):
                self.is_whole = is_whole
            case events.Refused(reason) if reason not in self.refusals:
                self.refusals.append(reason)
            case events.Notice(text):
                self._print(text)
            case events.JobsDue(jobs) if jobs:
                self.due = jobs
                self._waiting = {job.number: job.stage for job in jobs}
                self._began = time.monotonic()
                totals = Counter(self._waiting.values())
                counts = ", ".join(f"{stage} {totals[stage]}" for stage in Stage if totals[stage])
                self._print(f"Jobs to run: {counts}.")
            case events.JobFinished(number) if number in self._waiting:
                stage = self._waiting.pop(number)
                if stage not in self._waiting.values():
                    self._print(f"  {stage:<13} done at {self._seconds:4.0f} s")

    def show_count(self) -> None:
        """On a terminal, write the running count of jobs over the last one."""
        if self._is_terminal and self._waiting:
            done = len(self.due) - len(self._waiting)
            count = f"  {done} of {len(self.due)} jobs, {self._seconds:.0f} s"
            print(_ERASE_LINE + count, end="", flush=True)

    def erase_count(self) -> None:
        """Take the running count off a terminal."""
        if self._is_terminal:
            print(_ERASE_LINE, end="", flush=True)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    def _print(self, line: str) -> None:
        self.erase_count()
        print(line, flush=True)


def time_estimate(name: str, sizes: Sequence[int], seconds_a_sample: float, cores: int) -> str:
    """Return a sentence on how long jobs with these numbers of samples will take.

    `cores` is 0 for a cluster, whose queue decides how many run at once.
    """
    if hasattr(os, "sched_getaffinity"):
        usable = len(os.sched_getaffinity(0))
    else:
        usable = os.cpu_count() or 1
    at_once = max(min(cores, usable, len(sizes)), 1)
    seconds = max(sum(sizes) * seconds_a_sample / at_once, max(sizes) * seconds_a_sample)
    size, unit = next((size, unit) for size, unit in _UNITS if seconds >= 1.5 * size or size == 1)
    length = counted(max(round(float(f"{seconds / size:.2g}")), 1), unit)
    how = (
        f"on {counted(at_once, 'core')}" if cores else f"in all, over {counted(len(sizes), 'job')}"
    )
    return (
        f"{name}: the study has {sum(sizes):,} samples to fit, and will take about {length} {how}."
    )


def ending(jobs: Sequence[DueJob], is_whole: bool) -> list[str]:
    """Return lines on what these jobs built, and after a whole run the audit's headline."""
    first = f"Ran {counted(len(jobs), 'job')}." if jobs else "Everything asked for is up to date."
    ran = Counter(job.step for job in jobs)
    counts = {"table": ran[steps.render_table.name], "figure": ran[steps.render_figure.name]}
    if built := listed([counted(number, kind) for kind, number in counts.items() if number]):
        first += f" Built {built} in results/."
    lines = [first]
    for job in sorted(jobs, key=lambda job: job.log):
        if job.step == steps.analyse_dataset.name:
            lines.append(f"Your data: {job.outputs['page']}")
        elif job.step == steps.assemble_manuscript.name:
            lines.append(f"Your manuscript: {job.outputs['page']} and {job.outputs['latex']}")
    if is_whole and os.path.isfile(paths.MANIFEST):
        lines += _headline()
    return lines


def _headline() -> Iterator[str]:
    """Yield a warning of stray files, the audit's totals, and the page to open."""
    manifest = json.loads(Path(paths.MANIFEST).read_bytes())
    if stray := verification.unlisted(Path("results"), manifest["outputs"]):
        more = f" and {counted(len(stray) - 1, 'other file')}" if len(stray) > 1 else ""
        yield f"This run does not make {stray[0]}{more}. `verify` fails until you delete them."
    if "audit/cells.csv" in manifest["outputs"]:
        cells = _tally(paths.VERDICTS["cells"])
        claims = _tally(paths.VERDICTS["claims"])
        wrong = cells["explained"] + cells["differs"]
        totals = (
            f"Audit: of {cells.total():,} printed numbers, {cells['reproduced']:,} are reproduced "
            f"and {wrong:,} are not; of {claims.total()} claims, {claims['holds']} hold and "
            f"{claims['fails']} fail. The rest are undecided."
        )
        if manifest["configuration"]["quick"]:
            totals += " This was a quick run, with few replicates."
        yield totals
    yield f"Open {paths.INDEX}"


def _tally(path: str) -> Counter[str]:
    with open(path, encoding="utf-8", newline="") as stream:
        return Counter(row["verdict"] for row in csv.DictReader(stream))


def failures(jobs: Sequence[DueJob]) -> dict[str, Failure]:
    """Return the failure of each of these jobs that has one, by the job's log."""
    logs = sorted(job.log for job in jobs)
    return {log: failure for log in logs if (failure := Failure.load(log))}


def describe_failures(failed: dict[str, Failure]) -> list[str]:
    """Return lines that name each failed job, its cause and its log."""
    lines = []
    for log, failure in failed.items():
        job = " ".join(Path(log).relative_to("logs").with_suffix("").parts)
        cause = " ".join(failure.cause.split())
        lines += [f"The job {job} failed: {cause}", f"  Its log is {log}"]
    return lines
