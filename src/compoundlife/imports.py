"""Which of the package's source files a module depends on, found without importing it.

The pipeline and the compile cache both use this to tell whether an edit can affect a result.
"""

import ast
import functools
import hashlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from compoundlife import PUBLIC_MODULES

PACKAGE = Path(__file__).parent

# Parsing every file whole would add seconds to each start, so only its imports are parsed.
_IMPORT_STATEMENT = re.compile(
    r"(?:^|[;:])[ \t]*((?:from[ \t]+[\w.]+[ \t]+)?import[ \t]+(?:\([^)]*\)|(?:\\\n|[^\n;])*))",
    re.MULTILINE,
)


def imported_names(source: str, package: str) -> set[str]:
    """Return the full name of everything that some source code imports.

    `package` is the one that holds the code, from which its relative imports start.

    >>> sorted(imported_names("import a.b\\nfrom . import c\\nfrom ..d import e", "x.y"))
    ['a.b', 'x.d.e', 'x.y.c']
    """
    names = set()
    for statement in _import_statements(source):
        prefix = []
        if isinstance(statement, ast.ImportFrom):
            if statement.level:
                prefix.append(package.rsplit(".", statement.level - 1)[0])
            if statement.module:
                prefix.append(statement.module)
        names |= {".".join([*prefix, alias.name]) for alias in statement.names}
    return names


def _import_statements(source: str) -> Iterator[ast.Import | ast.ImportFrom]:
    for text in _IMPORT_STATEMENT.findall(source):
        try:
            (statement,) = ast.parse(text).body
        except SyntaxError:  # a line of prose that starts with the word "import"
            continue
        if isinstance(statement, ast.Import | ast.ImportFrom):
            yield statement


@functools.cache
def source_file(name: str) -> Path:
    """Return the file that defines a module of this package, or a name within a module."""
    first, *parts = name.split(".")
    if first != PACKAGE.name:
        raise LookupError(f"{name} is not in this package")
    if parts and parts[0] in PUBLIC_MODULES:
        parts = PUBLIC_MODULES[parts[0]].split(".")[1:]
    folder = PACKAGE
    for part in parts:
        if (folder / f"{part}.py").is_file():
            return folder / f"{part}.py"
        if not (folder / part / "__init__.py").is_file():
            break
        folder /= part
    return folder / "__init__.py"


def package_of(path: Path) -> str:
    """Return the full name of the package that holds one of this package's files."""
    return ".".join(path.relative_to(PACKAGE.parent).parent.parts)


@functools.cache
def direct_imports(path: Path) -> frozenset[Path]:
    """Return the package's files that one of them imports, inside its functions too."""
    if path == PACKAGE / "__init__.py":
        return frozenset()  # it loads a public name only when asked, and `source_file` follows that
    names = imported_names(path.read_text(encoding="utf-8"), package_of(path))
    return frozenset(source_file(name) for name in names if name.split(".")[0] == PACKAGE.name)


def dependencies(*modules: str) -> set[Path]:
    """Return the files of some modules, of their packages, and of all that those import in turn."""
    reached: set[Path] = set()
    waiting = [source_file(module) for module in modules]
    while waiting:
        path = waiting.pop()
        if path not in reached:
            reached.add(path)
            waiting += direct_imports(path)
            waiting += _packages_above(path)
    return reached


@functools.cache
def _packages_above(path: Path) -> list[Path]:
    """Return the `__init__.py` of each subpackage that Python loads on its way to a file."""
    folders = path.relative_to(PACKAGE).parents[:-1]
    return [PACKAGE / folder / "__init__.py" for folder in folders]


def digest(paths: Iterable[Path]) -> str:
    """Return a short checksum of the files' contents, which their place and date do not affect."""
    return hashlib.sha256(b"".join(map(_checksum, sorted(paths)))).hexdigest()[:16]


@functools.cache
def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
