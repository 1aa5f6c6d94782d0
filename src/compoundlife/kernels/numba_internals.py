"""Every use of numba's private interface, behind a version check.

numba promises none of what is used here: its cache classes, the `_cache` attribute of a compiled
function, `CFunc`, `get_host_cpu_features`, and three options of `njit`. With a version outside
`KNOWN_VERSIONS`, or one whose classes have changed, each function falls back on the public
interface. Fits then still run, but every process compiles its kernels afresh.

To support a new release, widen `KNOWN_VERSIONS` together with the bound in pyproject.toml.
"""

import contextlib
import functools
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

KNOWN_VERSIONS = (0, 62), (0, 68)  # the first and the last

# What a private class or function raises once it has moved, or takes other arguments.
_CHANGED_INTERFACE = (ImportError, AttributeError, TypeError)


def is_known_version(version: str) -> bool:
    """Return whether this file was written for a release of numba, such as "0.62.1"."""
    release = tuple(int(number) for number in re.findall(r"\d+", version)[:2])
    first, last = KNOWN_VERSIONS
    return first <= release <= last


IS_KNOWN = is_known_version(numba.__version__)

# Options of `njit`. Reference counts would keep LLVM from vectorising the loops, and wrappers for a
# function that only compiled code calls would take time to compile.
NO_REFERENCE_COUNTS = {"_nrt": False} if IS_KNOWN else {}
NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True} if IS_KNOWN else {}


def attach_cache(compiled: Any, function: Callable[..., Any], folder: Path | None) -> None:
    """Make `compiled` keep its code in a folder, if there is one and numba allows it.

    `compiled` is what numba made of `function`, before anything has been compiled.
    """
    if folder is None or not IS_KNOWN:
        return
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled._cache = _forgiving_cache_class()(function, folder)
    except (OSError, RuntimeError):
        pass  # numba found nowhere to write
    except _CHANGED_INTERFACE:
        pass
    finally:
        numba.config.CACHE_DIR = previous


def compile_c_function(
    function: Callable[[Any], None], argument: Any, options: Mapping[str, Any], folder: Path | None
) -> Any:
    """Return a C function of one argument and no result, whose `address` can be called.

    The public `numba.cfunc` compiles at once, which leaves no moment to attach our cache.
    """
    if IS_KNOWN:
        with contextlib.suppress(*_CHANGED_INTERFACE):
            from numba.core.ccallback import CFunc

            compiled = CFunc(function, ((argument,), numba.void), {}, dict(options))
            attach_cache(compiled, function, folder)
            compiled.compile()
            return compiled
    return numba.cfunc(numba.void(argument), **options)(function)


def host_cpu_features() -> str:
    """Return this processor's features in LLVM's notation, less any that numba is told to avoid."""
    if IS_KNOWN:
        with contextlib.suppress(*_CHANGED_INTERFACE):
            from numba.core.codegen import get_host_cpu_features

            return get_host_cpu_features()
    try:
        return llvmlite.binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on this system
        return ""


@functools.cache
def _forgiving_cache_class() -> type:
    """Return a subclass of numba's cache in which any fault costs only a compilation."""
    from numba.core.caching import FunctionCache, IndexDataCacheFile

    class ForgivingCache(FunctionCache):
        def __init__(self, function: Callable[..., Any], folder: Path) -> None:
            super().__init__(function)
            # numba would also go by the source's path and date, and compile again for every copy.
            stem = self._impl.filename_base
            self._cache_file = IndexDataCacheFile(str(folder), stem, folder.name)

        def load_overload(self, *args: Any, **kwargs: Any) -> Any:
            try:
                return super().load_overload(*args, **kwargs)
            except Exception:  # unpickling a damaged file can raise anything
                with contextlib.suppress(OSError, *_CHANGED_INTERFACE):
                    self.flush()
                return None

        def save_overload(self, *args: Any, **kwargs: Any) -> None:
            with contextlib.suppress(Exception):  # the disk may be full, or the index damaged
                super().save_overload(*args, **kwargs)

    return ForgivingCache
