"""A digest of the code that a job runs, so that an edit reruns what it can affect and no more."""

import functools
from pathlib import Path

from compoundlife import imports

_SOURCE_SUFFIXES = (".py", ".html", ".mplstyle")


@functools.cache
def digest(*modules: str) -> str:
    """Return a checksum of the modules, all that they import, and the files that those read."""
    paths = imports.dependencies(*(f"compoundlife.{module}" for module in modules))
    return imports.digest(paths.union(*map(files_read_by, paths)))


@functools.cache
def files_read_by(module: Path) -> list[Path]:
    """Return the templates and style sheets beside a module that it names in its source."""
    named = []
    for path in _resources(module.parent):
        entry = path.relative_to(module.parent).parts[0]
        if f'"{entry}"' in module.read_text(encoding="utf-8"):
            named.append(path)
    return named


@functools.cache
def _resources(folder: Path) -> list[Path]:
    return [*folder.glob("*.mplstyle"), *folder.glob("templates/*.html")]


def whole() -> str:
    """Return a checksum of every source file in the package."""
    paths = (path for path in imports.PACKAGE.rglob("*") if path.suffix in _SOURCE_SUFFIXES)
    shipped_workflow = imports.PACKAGE / "project"
    return imports.digest(path for path in paths if not path.is_relative_to(shipped_workflow))
