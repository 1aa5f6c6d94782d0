"""As many worker processes as there are jobs at a time."""

import atexit
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
from typing import IO, cast

from compoundlife.pipeline.worker import FAILED, Order

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "VECLIB_MAXIMUM")}
_idle: queue.LifoQueue[subprocess.Popen] = queue.LifoQueue()


def send(order: Order, is_last: bool = False) -> str:
    """Run a job; the cause if it fails. After a failure or `is_last`, the worker is not reused."""
    try:
        worker = _idle.get_nowait()
    except queue.Empty:
        worker = subprocess.Popen(
            [sys.executable, "-P", "-c", "from compoundlife.pipeline.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
        )
    orders, answers = cast(IO[bytes], worker.stdin), cast(IO[bytes], worker.stdout)
    try:
        pickle.dump(order, orders)
        orders.flush()
        cause = pickle.load(answers)
    except (EOFError, BrokenPipeError):
        cause = f"its process ended with status {worker.wait()}; it may have run out of memory"
        cause = "it was interrupted" if worker.returncode in (0, -signal.SIGINT) else cause
        with contextlib.suppress(OSError), open(order.log, "a", encoding="utf-8") as log:
            print(FAILED + cause, file=log)
    if cause or is_last:
        _retire(worker)
    else:
        _idle.put(worker)
    return cause


def _retire(worker: subprocess.Popen) -> None:
    worker.kill()
    with contextlib.suppress(BrokenPipeError):
        worker.communicate()


@atexit.register
def _retire_idle() -> None:
    while not _idle.empty():
        _retire(_idle.get())
