"""What a results folder was made from, and what it holds. It has no date, so equal runs agree."""

import contextlib
import functools
import json
import platform
import re
import subprocess
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from compoundlife import __version__, imports
from compoundlife.location import PROJECT
from compoundlife.pipeline.files import checksum, receipt

FORMAT_VERSION = 1


def commit() -> str | None:
    """Return the commit of a checkout or of an install from git. A wheel or sdist has none."""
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


def code() -> str:
    """Return a checksum of every source file in the package."""
    suffixes = (".py", ".html", ".mplstyle")
    paths = (path for path in imports.PACKAGE.rglob("*") if path.suffix in suffixes)
    shipped_workflow = imports.PACKAGE / "project"
    return imports.digest(path for path in paths if not path.is_relative_to(shipped_workflow))


def manifest_of(
    folder: Path, sources: Sequence[str], results: Sequence[str], facts: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the manifest of a results folder. `facts` are the run's, such as its seed."""
    receipts = {
        Path(path).relative_to(folder).as_posix(): receipt(path) for path in sorted(results)
    }
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **facts,
        "packages": packages(),
        "inputs": {_as_shipped(path): checksum(path) for path in sources},
        "outputs": {name: recorded.pop("sha256") for name, recorded in receipts.items()},
        "made_by": receipts,
    }


def _as_shipped(path: str) -> str:
    """Return a path without the part that says where the project is installed."""
    if Path(path).is_relative_to(PROJECT):
        return Path(path).relative_to(PROJECT).as_posix()
    return path
