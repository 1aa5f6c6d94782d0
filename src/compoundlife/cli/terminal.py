"""Plain text for a terminal, in which a user's text cannot act as a control code."""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from compoundlife.errors import InputError


def inert(text: str) -> str:
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def warn(text: str) -> None:
    print(inert(text), file=sys.stderr)


def say(text: str) -> None:
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else 10_000
    print(textwrap.fill(inert(text), width, break_on_hyphens=False))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (0,)) -> None:
    from rich.cells import cell_len

    lines = [[inert(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        cells = (
            cell + gap if i in left else gap + cell
            for i, (cell, gap) in enumerate(zip(line, gaps, strict=True))
        )
        print("  ".join(cells).rstrip())


def print_json(record: Any) -> None:
    print(json.dumps(record, indent=2, allow_nan=False))


def pairs(option: str, given: Iterable[str] | None, needs_name: bool = True) -> dict[str, str]:
    found = {}
    for text in given or ():
        name, _, value = text.rpartition("=")
        if (needs_name and not name) or not value:
            raise InputError(f"{option} takes NAME=VALUE; got {text!r}")
        found[name.strip()] = value.strip()
    return found


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | None]) -> None:
    """Before any work: each output's folder exists, and no output is another file in use."""
    taken = [os.path.realpath(path) for path in inputs if path]
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or output of this command")
        if not path.parent.is_dir() or path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder, or its folder does not exist")
        taken.append(os.path.realpath(path))
