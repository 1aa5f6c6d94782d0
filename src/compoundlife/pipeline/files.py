"""Writing results safely: whole or not at all, with a receipt, and by the latest run alone."""

import errno
import fcntl
import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from compoundlife.errors import InputError

RUN_VARIABLE = "COMPOUNDLIFE_RUN"  # tells a job which run it belongs to
_RECEIPTS = ".receipts"
_LATEST_RUN = Path("results", _RECEIPTS, ".latest-run")


def write(path: str | Path, content: str | bytes) -> None:
    """Write a file in a scratch folder, and then move it into place."""
    folder = Path(path).parent
    scratch = folder if folder.name == _RECEIPTS else folder / _RECEIPTS
    scratch.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=scratch) as temporary:
        partial = Path(temporary, "file")
        try:
            with partial.open("wb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())  # some file systems report a full disk only now
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        require_latest_run()
        partial.replace(path)


def checksum(path: str | Path) -> str:
    """Return the SHA-256 of a file's bytes, in hexadecimal."""
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def write_receipt(path: str, maker: Mapping[str, Any]) -> None:
    """Record a result's checksum, with the rule, the recipe and the commit that made it."""
    write(_receipt_path(path), json.dumps({"sha256": checksum(path), **maker}))


def receipt(path: str) -> dict[str, Any]:
    """Return a result's receipt, which is empty if there is none that can be read."""
    try:
        return {**json.loads(_receipt_path(path).read_bytes())}
    except (OSError, ValueError, TypeError):  # it is missing, not JSON, or not a JSON object
        return {}


def is_edited(path: str) -> bool:
    """Return whether a file has a receipt, and is no longer as its job wrote it."""
    return receipt(path).get("sha256") not in (None, checksum(path))


def is_made_by(path: str, recipe: str) -> bool:
    """Return whether a file was made by this recipe, and is still as it was written."""
    recorded = receipt(path)
    return recorded.get("recipe") == recipe and recorded.get("sha256") == checksum(path)


def _receipt_path(path: str | Path) -> Path:
    return Path(path).parent / _RECEIPTS / Path(path).name


def lock(path: str) -> None:
    """Hold a lock until this process ends, or raise InputError if another process has it.

    Snakemake's own lock outlives a killed run and then blocks the next; the system releases this
    one. A file system without locks goes unguarded.
    """
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.lockf(os.open(path, os.O_CREAT | os.O_WRONLY, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            message = "another run is at work in this folder; wait for it or stop it"
            raise InputError(message) from None


def become_latest_run() -> None:
    """Record that from now on only this run's jobs may write results."""
    _LATEST_RUN.parent.mkdir(parents=True, exist_ok=True)
    _LATEST_RUN.write_text(os.environ[RUN_VARIABLE])


def require_latest_run() -> None:
    """Raise InputError if a later run has begun than the one that this process belongs to.

    A killed run leaves jobs in a cluster's queue, and they may start at any time.
    """
    if RUN_VARIABLE not in os.environ:
        return
    if not _LATEST_RUN.is_file() or _LATEST_RUN.read_text() != os.environ[RUN_VARIABLE]:
        raise InputError("this job belongs to an earlier run, so it writes nothing")
