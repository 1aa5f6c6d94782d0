"""What a run tells `compoundlife reproduce`, which started it, through a pipe.

Some events come from Snakemake's logger interface, by way of the plugin in
`snakemake_logger_plugin_compoundlife`. The rest come from the Snakefile's `Run`.
"""

import contextlib
import functools
import os
import threading
from dataclasses import dataclass
from multiprocessing.connection import Connection

from compoundlife.pipeline.jobs import Files, Stage

PIPE_VARIABLE = "COMPOUNDLIFE_EVENTS"  # holds the pipe's file descriptor
_sending = threading.Lock()


@dataclass(frozen=True)
class DueJob:
    """A job that is to be run."""

    number: int  # as Snakemake counts them
    step: str
    stage: Stage
    outputs: Files
    log: str


@dataclass(frozen=True)
class Started:
    """Snakemake means to build its targets. It is not making a dry run or a report, say."""


@dataclass(frozen=True)
class TargetsKnown:
    """Snakemake has worked out which jobs the targets need."""

    is_whole: bool  # whether they are all the results


@dataclass(frozen=True)
class JobsDue:
    """These jobs are about to be run."""

    jobs: list[DueJob]


@dataclass(frozen=True)
class JobFinished:
    """A job has succeeded."""

    number: int


@dataclass(frozen=True)
class Refused:
    """The run cannot begin, for a reason that is the user's to mend."""

    reason: str


@dataclass(frozen=True)
class Notice:
    """The user should see this sentence now."""

    text: str


Event = Started | TargetsKnown | JobsDue | JobFinished | Refused | Notice


def is_followed() -> bool:
    """Return whether `compoundlife reproduce` started this process, and listens to its events."""
    return _pipe() is not None


def send(event: Event) -> None:
    """Tell `compoundlife reproduce` of an event, if it is listening."""
    with _sending, contextlib.suppress(BrokenPipeError):
        if pipe := _pipe():
            pipe.send(event)


@functools.cache
def _pipe() -> Connection | None:
    """Return the pipe, and hide it from the processes and the cluster jobs that this one starts."""
    descriptor = os.environ.pop(PIPE_VARIABLE, None)
    if descriptor is None:
        return None
    os.set_inheritable(int(descriptor), False)
    return Connection(int(descriptor), readable=False)
