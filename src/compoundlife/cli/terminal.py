"""What the commands share at the terminal: printing, NAME=VALUE flags and output paths.

Whatever is printed is escaped first, so that a user's text cannot act as a control code.
"""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compoundlife.errors import InputError
from compoundlife.prose import printable

if TYPE_CHECKING:
    from compoundlife.report.tables import Table

_MAX_WIDTH = 100
_UNWRAPPED = 10_000  # the width for a pipe or a file


def warn(text: str) -> None:
    """Print a line to standard error."""
    print(printable(text), file=sys.stderr)


def say(text: str) -> None:
    """Print a paragraph, which is wrapped only if it goes to a terminal."""
    width = _UNWRAPPED
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, _MAX_WIDTH)
    print(textwrap.fill(printable(text), width, break_on_hyphens=False))


def print_tables(tables: Iterable["Table"]) -> None:
    """Print each table between its caption and its notes. A blank line precedes a later caption."""
    for index, table in enumerate(tables):
        if table.caption:
            if index:
                print()
            say(table.caption)
        if table.rows:
            print(table.to_terminal())
        for note in table.notes:
            say(note)


def print_json(record: Any) -> None:
    """Print data as strict JSON, which has no nan or infinity."""
    print(json.dumps(record, indent=2, allow_nan=False))


def pairs(option: str, given: Iterable[str] | None, needs_name: bool = True) -> dict[str, str]:
    """Return the values of a repeated NAME=VALUE flag by name. A bare value has an empty name."""
    values = {}
    for text in given or ():
        name, _, value = text.rpartition("=")
        if (needs_name and not name) or not value:
            raise InputError(f"{option} takes NAME=VALUE; got {text!r}")
        values[name.strip()] = value.strip()
    return values


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | None]) -> None:
    """Refuse an output that has no folder, or would overwrite another of the command's files."""
    taken = [os.path.realpath(path) for path in inputs if path]
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or output of this command")
        if not path.parent.is_dir() or path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder, or its folder does not exist")
        taken.append(os.path.realpath(path))
