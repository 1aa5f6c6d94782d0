"""Compiled kernels on disk. Whatever is wrong with the cache, a kernel is just compiled again."""

import contextlib
import functools
import hashlib
import os
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.codegen import get_host_cpu_features

from compoundlife import imports


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        super().__init__(function)
        # numba would also go by the source's path and date, and compile again for every copy.
        self._cache_file = IndexDataCacheFile(str(folder), self._impl.filename_base, folder.name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):  # the disk may be full, or the index damaged
            super().save_overload(signature, compiled)


def cache_for(function: Callable[..., Any]) -> Any:
    """In a folder named for the function's sources and this processor.

    numba notices an edit to a function's own file, but not to the files that it calls. And nodes
    with different processors that shared an index could give their code the same file name.
    """
    module = function.__module__
    folder = _root() / f"{module.rpartition('.')[2]}-{_fingerprint(module)}"
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return _ForgivingCache(function, folder) if os.access(folder, os.W_OK) else NullCache()
    except (OSError, RuntimeError):  # numba found nowhere to write
        return NullCache()
    finally:
        numba.config.CACHE_DIR = previous


def stored(key: str, build: Callable[[], bytes]) -> bytes:
    """A compiled formula. Its file starts with its checksum, since damaged code would crash."""
    path = _root() / f"formulas-{_compiler()[:16]}" / hashlib.sha256(key.encode()).hexdigest()
    with contextlib.suppress(OSError):
        content = path.read_bytes()
        if content[:32] == hashlib.sha256(content[32:]).digest():
            return content[32:]
    content, partial = build(), path.with_name(uuid.uuid4().hex)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    return content


@functools.cache
def processor() -> tuple[str, str]:
    """Its name and its features."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    features = get_host_cpu_features() if features is None else features
    return name or llvmlite.binding.get_host_cpu_name(), features


def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    name, features = processor()
    kind = f"{name}-{hashlib.sha256((features + numba.__version__).encode()).hexdigest()[:8]}"
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home, "compoundlife", kind)


@functools.cache
def _compiler() -> str:
    """A digest of all the source that turns a formula into code."""
    package = Path(__file__).parents[1]
    folders = (package / name for name in ("formulas", "distributions", "kernels"))
    paths = sorted(path for folder in folders for path in folder.glob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, paths))).hexdigest()


@functools.cache
def _fingerprint(module: str) -> str:
    """Return a checksum of a module's source, and of all that it imports."""
    return imports.digest(imports.dependencies(module))
