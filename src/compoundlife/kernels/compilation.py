"""How kernels are compiled and called by address."""

import functools
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

import numba
from llvmlite import ir
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from compoundlife.kernels.caching import cache_for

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
    dispatcher = numba.njit(**_PLAIN, fastmath=_FUSED)(function)
    dispatcher._cache = cache_for(function)
    return cast(Function, dispatcher)


@functools.cache
def compile_pass(function: Callable[[Any], None], argument: Any) -> Any:
    """Compile a pass over a block to a C function, whose address `run_pass` takes.

    Calling by address keeps the maximiser free of any one model, so N baselines and M count
    laws cost N + M compilations.
    """
    compiled: Any = CFunc(function, ((argument,), numba.void), {}, {**_PLAIN, "fastmath": _FUSED})
    compiled._cache = cache_for(function)
    compiled.compile()
    return compiled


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
