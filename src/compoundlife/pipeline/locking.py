"""One run at a time in a folder, and only the latest run's jobs may write in it.

Snakemake's own lock outlives a killed run and then blocks the next. The system releases this one.
"""

import errno
import fcntl
import os
from pathlib import Path

from compoundlife.errors import InputError

RUN = "COMPOUNDLIFE_RUN"  # the variable by which a job knows which run it belongs to
_LATEST = Path("results/.receipts/.latest-run")


def hold(path: str) -> None:
    """Lock until this process ends. A file system without locks goes unguarded."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.lockf(os.open(path, os.O_CREAT | os.O_WRONLY, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise InputError(
                "another run is at work in this folder; wait for it or stop it"
            ) from None


def take_turn() -> None:
    _LATEST.parent.mkdir(parents=True, exist_ok=True)
    _LATEST.write_text(os.environ[RUN])


def check_turn() -> None:
    """A killed run leaves jobs in a cluster's queue, and they may start after a later run."""
    if RUN in os.environ and not (_LATEST.is_file() and _LATEST.read_text() == os.environ[RUN]):
        raise InputError("this job belongs to an earlier run, so it writes nothing")
