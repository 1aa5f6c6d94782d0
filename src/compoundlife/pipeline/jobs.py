"""What every job does: keep a log, and write each file whole or not at all."""

import contextlib
import os
import sys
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
            with contextlib.suppress(OSError):  # the disk may be full
                traceback.print_exc()
            cause = f"{type(error).__name__}: {error}"
    sys.exit(f"{cause}\nThe traceback is in {log}")


def write(path: str, content: str | bytes) -> None:
    partial = Path(f"{path}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
