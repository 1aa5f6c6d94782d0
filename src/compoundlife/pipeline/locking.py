"""One run at a time in a folder.

Snakemake's own lock outlives a killed run and then blocks the next. The system releases this one.
"""

import errno
import fcntl
import os
from pathlib import Path


def hold(path: str) -> None:
    """Lock until this process ends. A file system without locks goes unguarded."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.lockf(os.open(path, os.O_CREAT | os.O_WRONLY, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise ValueError(
                "another run is at work in this folder; wait for it or stop it"
            ) from None
