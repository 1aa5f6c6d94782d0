"""Where compiled code is kept on disk. Whatever is wrong with it, the code is compiled again."""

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

from compoundlife import imports
from compoundlife.kernels import numba_internals

# The packages that turn a formula into machine code. Reading them whole is quicker than following
# their imports. A test holds that each exists, and that no other code is involved.
COMPILER_PACKAGES = ("formulas", "kernels", "distributions")

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def kernel_folder(function: Callable[..., Any]) -> Path | None:
    """Return the folder for a kernel's compiled code, or None if it cannot be written to.

    It is named for the function's sources and this processor. numba notices an edit to a function's
    own file, but not to the files that it calls. And machines with different processors that shared
    an index could give their code the same file name.
    """
    module = function.__module__
    folder = _root() / f"{module.rpartition('.')[2]}-{_fingerprint(module)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def load_or_build(key: str, build: Callable[[], bytes]) -> bytes:
    """Return a compiled formula from the disk, or else build it and save it there.

    Its file starts with its checksum, since damaged code would crash the process.
    """
    path = _root() / f"formulas-{_compiler_digest()}" / hashlib.sha256(key.encode()).hexdigest()
    with contextlib.suppress(OSError):
        saved = path.read_bytes()
        checksum, code = saved[:_CHECKSUM_BYTES], saved[_CHECKSUM_BYTES:]
        if checksum == hashlib.sha256(code).digest():
            return code
    code = build()
    partial = path.with_name(uuid.uuid4().hex)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    return code


@functools.cache
def processor() -> tuple[str, str]:
    """Return the name and the features of the processor that code is compiled for."""
    name = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    if features is None:
        features = numba_internals.host_cpu_features()
    return name, features


def compiler_sources() -> list[Path]:
    """Return the source files in which an edit makes every compiled formula stale."""
    return [path for name in COMPILER_PACKAGES for path in (imports.PACKAGE / name).rglob("*.py")]


def _root() -> Path:
    """Return the cache's folder for this processor and this version of numba."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    name, features = processor()
    digest = hashlib.sha256((features + numba.__version__).encode()).hexdigest()
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home, "compoundlife", f"{name}-{digest[:8]}")


@functools.cache
def _compiler_digest() -> str:
    return imports.digest(compiler_sources())


@functools.cache
def _fingerprint(module: str) -> str:
    """Return a checksum of a module's source, and of all that it imports."""
    return imports.digest(imports.dependencies(module))
