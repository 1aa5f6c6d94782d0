"""A process that runs jobs one after another, so that NumPy and the kernels are loaded once.

It reads orders from standard input and answers on standard output, and ends when its input does.
"""

import contextlib
import importlib
import os
import pickle
import sys
import traceback
from typing import Any, NamedTuple

from compoundlife.errors import InputError
from compoundlife.pipeline import files
from compoundlife.pipeline.jobs import Job

FAILED = "Failed: "  # starts a failed job's last line in its log


class Order(NamedTuple):
    job: Job
    log: str
    checksums: dict[str, str]  # of its sources, when the run began
    recipes: dict[str, str]  # of its inputs
    maker: dict[str, Any]  # for its receipts


def carry_out(order: Order) -> str:
    """The cause of a failure, or nothing. Warnings and any traceback go to the log."""
    with open(order.log, "w", encoding="utf-8") as stream, contextlib.redirect_stderr(stream):
        try:
            _run(order)
            return ""
        except Exception as error:
            is_plain = isinstance(error, ValueError | OSError)
            cause = str(error) if is_plain else f"{type(error).__name__}: {error}"
            with contextlib.suppress(OSError):  # the disk may be full
                traceback.print_exc()
                print(FAILED + " ".join(cause.split()), file=stream)
            with contextlib.suppress(OSError):
                stream.close()
    return cause


def _run(order: Order) -> None:
    for path, recipe in order.recipes.items():
        if not files.is_made_by(path, recipe):
            raise InputError(f"{path} has changed since this run began; run again")
    module, _, function = order.job.function.partition(".")
    stage = importlib.import_module(f"compoundlife.pipeline.{module}")
    getattr(stage, function)(**order.job.arguments)
    for path, checksum in order.checksums.items():
        if files.checksum(path) != checksum:
            raise InputError(f"{path} has changed since this run began; run again")
    for path in order.job.outputs:
        files.sign(path, order.maker)


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a job prints must not be taken for an answer
    with contextlib.suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            pickle.dump(carry_out(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
    os._exit(0)
