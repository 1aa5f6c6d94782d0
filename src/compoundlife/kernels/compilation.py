"""How kernels are compiled, cached and called by address."""

import contextlib
import functools
import hashlib
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts or checks for division by zero, LLVM can vectorise the loops.
_PLAIN = {"error_model": "numpy", "_nrt": False}
_INNER = {**_PLAIN, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_FUSED = {"contract"}
# Lets the compiler drop products with a derivative that is identically zero.
ARITHMETIC = {**_INNER, "forceinline": True, "fastmath": {"contract", "nnan", "nsz"}}


class _Decorator(Protocol):
    def __call__(self, function: Function, /) -> Function: ...


def _decorator(**options: Any) -> _Decorator:
    return numba.njit(**options)


inlined = _decorator(**_INNER, forceinline=True, fastmath=_FUSED)
called = _decorator(**_INNER, fastmath=_FUSED)
arithmetic = _decorator(**ARITHMETIC)
# Reordering is allowed in sums over observations and nowhere else.
summing = _decorator(**_INNER, forceinline=True, fastmath={"contract", "reassoc"})
# For a function that takes functions: numba cannot cache a call that passes one.
expanded = _decorator(**_INNER, inline="always", fastmath=_FUSED)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it on disk."""
    with _cache_for(function) as cache:
        return cast(Function, numba.njit(**_PLAIN, fastmath=_FUSED, cache=cache)(function))


@functools.cache
def compile_pass(function: Callable[[Any], None], argument: Any) -> Any:
    """Compile a pass over a block to a C function, whose address `run_pass` takes.

    Calling by address keeps the maximiser free of any one model, so N baselines and M count
    laws cost N + M compilations.
    """
    with _cache_for(function) as cache:
        compiler = numba.cfunc(numba.void(argument), **_PLAIN, fastmath=_FUSED, cache=cache)
        return compiler(function)


@intrinsic
def run_pass(_context: Any, address: Any, block: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer = ir.FunctionType(ir.VoidType(), [arguments[1].type]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], pointer), [arguments[1]])

    return numba.void(address, block), generate


@intrinsic
def choose(_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` on floats, with no branch to keep a loop from vectorising."""
    signature = numba.float64(numba.boolean, numba.float64, numba.float64)
    return signature, lambda _target, builder, _signature, arguments: builder.select(*arguments)


@contextlib.contextmanager
def _cache_for(function: Callable[..., Any]) -> Iterator[bool]:
    """Point numba at a folder named for the function's sources; yield whether it is writable.

    numba notices an edit to a function's own file, but not to the files that it calls.
    """
    module = function.__module__.rpartition(".")[2]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home)
    folder = root / "compoundlife" / f"{module}-{_fingerprint(module)[:16]}"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        yield os.access(folder, os.W_OK)
    finally:
        numba.config.CACHE_DIR = previous


@functools.cache
def _fingerprint(module: str) -> str:
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    imported = re.findall(r"^from compoundlife\.kernels\.(\w+) import", source, re.MULTILINE)
    imported += re.findall(r"^from compoundlife\.kernels import (\w+)", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_fingerprint, imported)]).encode()).hexdigest()
