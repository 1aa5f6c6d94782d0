"""A digest of the code that a job runs, so that an edit reruns what it can affect and no more."""

import ast
import functools
import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def digest(*modules: str) -> str:
    """Covers the modules, all that they import from this package, and their style files."""
    found: set[Path] = set()
    waiting = [_path(f"compoundlife.{module}") for module in modules]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imports(path)
    hashes = [hashlib.sha256(path.read_bytes()).digest() for path in sorted(found)]
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:16]


def _path(module: str) -> Path:
    return _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


@functools.cache
def _imports(path: Path) -> list[Path]:
    if path.suffix != ".py":
        return []
    candidates: list[Path] = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("compoundlife."):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            candidates += map(_path, [str(node.module), *names])
        elif isinstance(node, ast.Constant) and str(node.value).endswith(".mplstyle"):
            candidates.append(
                path.with_name(str(node.value)) if node.value != ".mplstyle" else path
            )
    return [candidate for candidate in candidates if candidate.is_file()]
