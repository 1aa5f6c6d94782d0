"""What a results folder was made from, and what it holds. It has no date, so equal runs agree."""

import contextlib
import json
import platform
import subprocess
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from compoundlife import __version__
from compoundlife.location import PROJECT
from compoundlife.pipeline.jobs import checksum, untouched, write

FORMAT_VERSION = 1
_PACKAGES = (
    "jinja2",
    "lifelines",
    "llvmlite",
    "matplotlib",
    "mpmath",
    "numba",
    "numpy",
    "openpyxl",
    "pandas",
    "scipy",
    "snakemake",
    "xlrd",
)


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


def write_manifest(
    inputs: Sequence[str], outputs: Sequence[str], facts: dict[str, Any], path: str
) -> None:
    def shipped(name: str) -> str:
        return (
            Path(name).relative_to(PROJECT).as_posix()
            if Path(name).is_relative_to(PROJECT)
            else name
        )

    record = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **facts,
        "packages": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES},
        "inputs": {shipped(name): checksum(name) for name in inputs},
        "outputs": {
            Path(name).relative_to(Path(path).parent).as_posix(): untouched(name)
            for name in sorted(outputs)
        },
    }
    write(path, json.dumps(record, indent=2) + "\n")
