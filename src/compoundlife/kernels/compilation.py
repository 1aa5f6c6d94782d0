"""The decorators that compile kernels, and the means of calling one by its address.

Python calls a function marked `entry`. Only compiled code can call those with the other decorators.
"""

import functools
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

from compoundlife.kernels import caching, numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts or checks for division by zero, LLVM can vectorise the loops.
_PLAIN = {"error_model": "numpy", **numba_internals.NO_REFERENCE_COUNTS}
_INNER = {**_PLAIN, **numba_internals.NO_WRAPPERS}
_FUSED = {"contract"}  # a product and a sum may become one fused instruction
# Lets the compiler drop products with a derivative that is identically zero.
ARITHMETIC = {**_INNER, "forceinline": True, "fastmath": {"contract", "nnan", "nsz"}}


class _Decorator(Protocol):
    def __call__(self, function: Function, /) -> Function: ...


def _decorator(**options: Any) -> _Decorator:
    return numba.njit(**options)


# A small function, which LLVM copies into each caller.
inlined = _decorator(**_INNER, forceinline=True, fastmath=_FUSED)
# A larger one, which is compiled once and called. Unless told, numba would take `forceinline` from
# whichever caller is compiled first, and the last bits of results would depend on that order.
called = _decorator(**_INNER, forceinline=False, fastmath=_FUSED)
# An operation on jets.
arithmetic = _decorator(**ARITHMETIC)
# Reordering is allowed in sums over observations and nowhere else.
summing = _decorator(**_INNER, forceinline=True, fastmath={"contract", "reassoc"})
# For a function that takes functions: numba cannot cache a call that passes one.
expanded = _decorator(**_INNER, inline="always", fastmath=_FUSED)


def entry(function: Function) -> Function:
    """Return a function that Python can call, compiled on first use and kept on disk."""
    dispatcher = numba.njit(**_PLAIN, fastmath=_FUSED)(function)
    numba_internals.attach_cache(dispatcher, function, caching.kernel_folder(function))
    return cast(Function, dispatcher)


@functools.cache
def compile_pass(function: Callable[[Any], None], argument: Any) -> Any:
    """Return a pass over a block as a C function, whose `address` is for `run_pass`.

    Calling by address keeps the maximiser free of any one model, so N baselines and M count laws
    cost N + M compilations.
    """
    options = {**_PLAIN, "fastmath": _FUSED}
    folder = caching.kernel_folder(function)
    return numba_internals.compile_c_function(function, argument, options, folder)


@intrinsic
def run_pass(_context: Any, address: Any, block: Any) -> Any:
    """Call the pass at an address on a block. Like any intrinsic, this returns a code generator."""

    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        # llvmlite's builder reads the signature from the pointer's type, as numba's own code does.
        pointer = ir.FunctionType(ir.VoidType(), [arguments[1].type]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], pointer), [arguments[1]])

    return numba.void(address, block), generate


@intrinsic
def choose(_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """Return `yes if condition else no` for floats, with no branch to stop a loop vectorising."""
    signature = numba.float64(numba.boolean, numba.float64, numba.float64)
    return signature, lambda _target, builder, _signature, arguments: builder.select(*arguments)
