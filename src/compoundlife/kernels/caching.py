"""Compiled kernels on disk. Whatever is wrong with the cache, a kernel is just compiled again."""

import contextlib
import functools
import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.codegen import get_host_cpu_features


class _ForgivingCache(FunctionCache):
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
    module = function.__module__.rpartition(".")[2]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "compoundlife", _processor())
    folder = root / f"{module}-{_fingerprint(module)[:16]}"
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return _ForgivingCache(function) if os.access(folder, os.W_OK) else NullCache()
    except (OSError, RuntimeError):  # numba found nowhere to write
        return NullCache()
    finally:
        numba.config.CACHE_DIR = previous


@functools.cache
def _processor() -> str:
    name = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    features = get_host_cpu_features() if features is None else features
    return f"{name}-{hashlib.sha256((features + numba.__version__).encode()).hexdigest()[:8]}"


@functools.cache
def _fingerprint(module: str) -> str:
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    imported = re.findall(r"^from compoundlife\.kernels\.(\w+) import", source, re.MULTILINE)
    for names in re.findall(r"^from compoundlife\.kernels import ([\w, ]+)", source, re.MULTILINE):
        imported += names.split(", ")
    return hashlib.sha256("".join([source, *map(_fingerprint, imported)]).encode()).hexdigest()
