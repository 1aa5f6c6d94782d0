"""Snakemake calls itself by the interpreter's path unquoted, which fails if that has spaces."""

import contextlib
import hashlib
import shlex
import sys
from pathlib import Path


def avoid_spaces(folder: str) -> None:
    """If need be, point `sys.executable` through a link in `folder`, which is a relative path."""
    if shlex.quote(sys.executable) == sys.executable:
        return
    prefix = Path(sys.executable).parents[1]
    link = Path(folder, "environment-" + hashlib.sha256(bytes(prefix)).hexdigest()[:12])
    link.parent.mkdir(exist_ok=True)
    with contextlib.suppress(FileExistsError):
        link.symlink_to(prefix)
    sys.executable = str(link / Path(sys.executable).relative_to(prefix))
