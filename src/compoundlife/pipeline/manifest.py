"""What a results folder was made from, and what it holds. It has no date, so equal runs agree."""

import contextlib
import functools
import json
import platform
import re
import subprocess
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from compoundlife import __version__
from compoundlife.location import PROJECT
from compoundlife.pipeline.files import checksum, receipt, write

FORMAT_VERSION = 1


def commit() -> str | None:
    """Of the checkout, or of an install from a git URL. A wheel or sdist does not know its own."""
    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        if (PROJECT / ".git").exists():
            command = ["git", "-C", str(PROJECT), "rev-parse", "HEAD"]
            return subprocess.run(
                command, capture_output=True, text=True, check=True
            ).stdout.strip()
    with contextlib.suppress(metadata.PackageNotFoundError):
        origin = metadata.distribution("compoundlife").read_text("direct_url.json")
        return json.loads(origin or "{}").get("vcs_info", {}).get("commit_id")
    return None


@functools.cache
def packages() -> dict[str, str]:
    """Return the versions of Python and of every package that this one declares.

    They are part of every job's recipe, so that a manifest's are those that made all its files.
    """
    requirements = metadata.requires("compoundlife") or []
    names = sorted(re.split(r"[^\w.-]", requirement)[0] for requirement in requirements)
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}


def write_manifest(
    inputs: Sequence[str], outputs: Sequence[str], facts: dict[str, Any], path: str
) -> None:
    def shipped(name: str) -> str:
        return (
            Path(name).relative_to(PROJECT).as_posix()
            if Path(name).is_relative_to(PROJECT)
            else name
        )

    receipts = {
        Path(name).relative_to(Path(path).parent).as_posix(): receipt(name)
        for name in sorted(outputs)
    }
    record = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **facts,
        "packages": packages(),
        "inputs": {shipped(name): checksum(name) for name in inputs},
        "outputs": {name: signed.pop("sha256") for name, signed in receipts.items()},
        "made_by": receipts,
    }
    write(path, json.dumps(record, indent=2) + "\n")
