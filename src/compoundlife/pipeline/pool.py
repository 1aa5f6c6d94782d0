"""Worker processes that run one job after another, so that NumPy and the kernels load only once.

There are as many workers as there are jobs at a time. Each reads orders from its standard input,
answers on its standard output, and ends when its input does.
"""

import atexit
import contextlib
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any, cast

from compoundlife.errors import FitError, InputError
from compoundlife.pipeline import files, steps

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "VECLIB_MAXIMUM")}
_idle: queue.LifoQueue[subprocess.Popen] = queue.LifoQueue()


@dataclass(frozen=True, kw_only=True)
class Order:
    """A job as a worker gets it."""

    step: str  # its name in `steps`
    arguments: Mapping[str, Any]
    outputs: Sequence[str]
    log: str
    checksums: Mapping[str, str]  # that its source files had when the run began
    recipes: Mapping[str, str]  # that the results which it reads must have
    maker: Mapping[str, Any]  # for its outputs' receipts


@dataclass(frozen=True)
class Failure:
    """Why a job failed. It is kept beside the job's log, since the job may run on another node."""

    cause: str
    is_bug: bool = False

    def save(self, log: str) -> None:
        """End the log with the cause and store this beside it, if the disk has room."""
        with contextlib.suppress(OSError):
            _failure_path(log).write_text(json.dumps(asdict(self)), encoding="utf-8")
            with open(log, "a", encoding="utf-8") as stream:
                print("Failed:", self.cause, file=stream)

    @classmethod
    def load(cls, log: str) -> "Failure | None":
        """Return the failure of the job with this log, or None if none was stored whole."""
        try:
            return cls(**json.loads(_failure_path(log).read_bytes()))
        except (OSError, json.JSONDecodeError):
            return None


def forget_failure(log: str) -> None:
    """Delete what an earlier try of a job left beside its log."""
    _failure_path(log).unlink(missing_ok=True)


def _failure_path(log: str) -> Path:
    return Path(log).with_suffix(".failure.json")


def send(order: Order, retires_worker: bool = False) -> Failure | None:
    """Have a worker run a job, and return its failure, if any. One that fails is not used again."""
    try:
        worker = _idle.get_nowait()
    except queue.Empty:
        worker = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
        )
    orders = cast(IO[bytes], worker.stdin)
    try:
        pickle.dump(order, orders)
        orders.flush()
        failure = pickle.load(cast(IO[bytes], worker.stdout))
    except (EOFError, BrokenPipeError):
        status = worker.wait()
        if status in (0, -signal.SIGINT):
            failure = Failure("it was interrupted")
        else:
            failure = Failure(
                f"its process ended with status {status}; it may have run out of memory"
            )
        failure.save(order.log)
    if failure or retires_worker:
        _retire(worker)
    else:
        _idle.put(worker)
    return failure


def _retire(worker: subprocess.Popen) -> None:
    worker.kill()
    with contextlib.suppress(BrokenPipeError):
        worker.communicate()


@atexit.register
def _retire_idle_workers() -> None:
    while not _idle.empty():
        _retire(_idle.get())


def serve() -> None:
    """Be a worker: carry out orders until there are no more."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a job prints must not be taken for an answer
    with contextlib.suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            pickle.dump(carry_out(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
    os._exit(0)


def carry_out(order: Order) -> Failure | None:
    """Run a job in this process, and return its failure, if any. Its log gets the traceback."""
    forget_failure(order.log)
    with open(order.log, "w", encoding="utf-8") as log, contextlib.redirect_stderr(log):
        try:
            _run(order)
            return None
        except Exception as error:  # a bug must reach the user as a failed job too
            is_bug = not isinstance(error, InputError | FitError | OSError)
            cause = f"{type(error).__name__}: {error}" if is_bug else str(error)
            with contextlib.suppress(OSError):  # the disk may be full
                traceback.print_exc()
            with contextlib.suppress(OSError):
                log.close()
    failure = Failure(cause, is_bug)
    failure.save(order.log)
    return failure


def _run(order: Order) -> None:
    """Call the step, and give its outputs receipts if nothing that it read has changed."""
    for path, recipe in order.recipes.items():
        if not files.is_made_by(path, recipe):
            raise InputError(f"{path} has changed since this run began; run again")
    getattr(steps, order.step).function(**order.arguments)
    for path, checksum in order.checksums.items():
        if files.checksum(path) != checksum:
            raise InputError(f"{path} has changed since this run began; run again")
    for path in order.outputs:
        files.write_receipt(path, order.maker)
