"""Files that are written whole or not at all, and the receipt that says what made each."""

import hashlib
import json
import os
import tempfile
from pathlib import Path
from typing import Any

from compoundlife.pipeline import locking


def write(path: str | Path, content: str | bytes) -> None:
    data, scratch = content.encode() if isinstance(content, str) else content, _receipt(path).parent
    scratch = Path(path).parent if Path(path).parent.name == scratch.name else scratch
    scratch.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=scratch) as folder:
        partial = Path(folder, "file")
        try:
            with partial.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())  # some file systems report a full disk only now
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        locking.check_turn()
        partial.replace(path)


def checksum(path: str | Path) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def sign(path: str, maker: dict[str, Any]) -> None:
    write(_receipt(path), json.dumps({"sha256": checksum(path), **maker}))


def receipt(path: str) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    try:
        return {**json.loads(_receipt(path).read_bytes())}
    except (OSError, ValueError, TypeError):
        return {}


def is_edited(path: str) -> bool:
    """Whether a file is no longer as its job wrote it."""
    return receipt(path).get("sha256") not in (None, checksum(path))


def is_made_by(path: str, recipe: str) -> bool:
    found = receipt(path)
    return found.get("recipe") == recipe and found.get("sha256") == checksum(path)


def _receipt(path: str | Path) -> Path:
    return Path(path).parent / ".receipts" / Path(path).name
