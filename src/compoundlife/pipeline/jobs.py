"""What every job does: keep a log, and write each file whole or not at all."""

import contextlib
import hashlib
import os
import sys
import tempfile
import traceback
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def logged(log: str) -> Iterator[None]:
    """Send warnings and any traceback to the log, and the cause alone to the terminal."""
    with open(log, "w", encoding="utf-8") as stream, contextlib.redirect_stderr(stream):
        try:
            yield
            return
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            with contextlib.suppress(OSError):  # the disk may be full
                traceback.print_exc()
            with contextlib.suppress(OSError):
                stream.close()
    sys.exit(f"{cause}\nThe traceback is in {log}")


def write(path: str | Path, content: str | bytes) -> None:
    """Write a file, and a receipt by which a later edit to it can be told."""
    data = content.encode() if isinstance(content, str) else content
    receipt = _receipt(Path(path))
    receipt.parent.mkdir(parents=True, exist_ok=True)
    for target, body in ((receipt, hashlib.sha256(data).hexdigest().encode()), (Path(path), data)):
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=receipt.parent) as folder:
            partial = Path(folder, "file")
            try:
                with partial.open("wb") as stream:
                    stream.write(body)
                    stream.flush()
                    os.fsync(stream.fileno())  # some file systems report a full disk only now
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from None
            partial.replace(target)


def checksum(path: str | Path) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def untouched(path: str | Path) -> str:
    """The file's checksum, provided that it is still as its job wrote it."""
    found, receipt = checksum(path), _receipt(Path(path))
    if receipt.is_file() and receipt.read_text() != found:
        raise ValueError(f"{path} has changed since it was written; delete it and run again")
    return found


def _receipt(path: Path) -> Path:
    return path.parent / ".receipts" / path.name
