"""A loop over a block's rows, written as LLVM instructions on eight numbers at a time.

Arithmetic on a `Vector` records an instruction. One that repeats is recorded once, one that nothing
uses is left out, and one that reads no row is placed before the loop.
"""

import functools
import math
import struct
from collections.abc import Iterable
from typing import Any

from compoundlife.kernels import elementary
from compoundlife.kernels.block import LANES, offset

REAL, WHOLE, TRUTH = (f"<{LANES} x {kind}>" for kind in ("double", "i64", "i1"))


class Vector:
    def __init__(self, loop: "Loop", text: str, operands: tuple["Vector", ...], varies: bool):
        self.loop, self.text, self.operands, self.varies = loop, text, operands, varies
        self.name = f"%v{len(loop.recorded)}"

    def _with(self, op: str, other: Any) -> "Vector":
        return self.loop.record(f"{op} {REAL} {{0}}, {{1}}", self, self.loop.number(other))

    __add__ = __radd__ = functools.partialmethod(_with, "fadd contract")
    __mul__ = __rmul__ = functools.partialmethod(_with, "fmul contract")
    __sub__ = functools.partialmethod(_with, "fsub contract")
    __truediv__ = functools.partialmethod(_with, "fdiv")
    __lt__ = functools.partialmethod(_with, "fcmp olt")
    __gt__ = functools.partialmethod(_with, "fcmp ogt")

    def __rsub__(self, other: float) -> "Vector":
        return self.loop.number(other) - self

    def __rtruediv__(self, other: float) -> "Vector":
        return self.loop.number(other) / self

    def __neg__(self) -> "Vector":
        return self.loop.record(f"fneg {REAL} {{0}}", self)

    def whole(self, op: str, other: "Vector | int") -> "Vector":
        """An operation on the bits."""
        if isinstance(other, Vector):
            return self.loop.record(f"{op} {WHOLE} {{0}}, {{1}}", self, other)
        return self.loop.record(f"{op} {WHOLE} {{0}}, {_repeated(f'i64 {other}')}", self)

    def bits(self) -> "Vector":
        return self.loop.record(f"bitcast {REAL} {{0}} to {WHOLE}", self)

    def real(self) -> "Vector":
        return self.loop.record(f"bitcast {WHOLE} {{0}} to {REAL}", self)


def _repeated(element: str) -> str:
    return f"<{', '.join([element] * LANES)}>"


class Loop:
    def __init__(self) -> None:
        self.recorded: dict[Any, Vector] = {}
        self.effects: list[Vector] = []
        self.carried: list[str] = []  # lines that begin each turn of the loop
        self.last: list[str] = []  # and that follow it

    def record(self, text: str, *operands: Vector, varies: bool = False) -> Vector:
        """`text` is one instruction, or several lines in which {me} is the result's name."""
        key = text, *map(id, operands)
        if key not in self.recorded:
            varies = varies or any(operand.varies for operand in operands)
            self.recorded[key] = Vector(self, text, operands, varies)
        return self.recorded[key]

    def number(self, value: Any) -> Vector:
        if isinstance(value, Vector):
            return value
        found = self.recorded.get(("", value))
        if found is None:
            found = self.recorded["", value] = Vector(self, "", (), False)
            found.name = _repeated(f"double 0x{struct.pack('>d', value).hex()}")
        return found

    def where(self, condition: Vector, yes: Any, no: Any) -> Vector:
        text = f"select {TRUTH} {{0}}, {REAL} {{1}}, {REAL} {{2}}"
        return self.record(text, condition, self.number(yes), self.number(no))

    # Memory.

    def scalar(self, field: str, index: int = 0) -> Vector:
        return self.record(
            f"{address('{me}.p', offset(field, index), 'double')}\n"
            "{me}.x = load double, double* {me}.p\n"
            f"{{me}}.v = insertelement {REAL} undef, double {{me}}.x, i32 0\n"
            f"{{me}} = shufflevector {REAL} {{me}}.v, {REAL} undef, <{LANES} x i32> zeroinitializer"
        )

    def row(self, field: str, row: int = 0) -> Vector:
        return self.record(loading(offset(field, row), moves=True), varies=True)

    def store(self, field: str, row: int, value: Vector) -> None:
        text = storing("{me}.p", offset(field, row), "{0}", moves=True)
        self.effects.append(self.record(text, value, varies=True))

    def add_to_total(self, row: int, value: Vector) -> None:
        """The total stays in a register until the loop ends."""
        at, name = offset("totals", row), f"%total{row}"
        so_far = self.record(name, varies=True)
        so_far.name, so_far.text = name, ""
        start, more = self.record(loading(at)), so_far + value
        self.effects += [start, more]
        self.carried.append(f"{name} = phi {REAL} [{start.name}, %before], [{more.name}, %loop]")
        self.last.append(storing(f"{name}.p", at, more.name))

    def function(self, name: str, size: int | None = None) -> str:
        """It takes a block. Without `size`, it reads the block's."""
        live = _reached(self.effects)
        lines: dict[bool, list[str]] = {False: [], True: []}
        for vector in self.recorded.values():
            if vector.text and id(vector) in live:
                text = vector.text if "{me}" in vector.text else "{me} = " + vector.text
                names = (operand.name for operand in vector.operands)
                lines[vector.varies].append(text.format(*names, me=vector.name))
        return "\n".join(
            [
                f"define void @{name}(i8* %block) nounwind {{\nbefore:",
                address("%size.p", offset("size"), "i64"),
                "%size = load i64, i64* %size.p",
                f"%end = mul i64 {size or '%size'}, 8",
                *lines[False],
                "br label %loop\nloop:\n%i = phi i64 [0, %before], [%next, %loop]",
                *self.carried,
                "%here = getelementptr i8, i8* %block, i64 %i",
                *lines[True],
                f"%next = add i64 %i, {8 * LANES}\n%more = icmp slt i64 %next, %end",
                "br i1 %more, label %loop, label %after\nafter:",
                *self.last,
                "ret void\n}",
            ]
        )

    # The functions of `elementary`, by the same steps.

    def _reduced(self, x: Vector) -> tuple[Vector, Vector, Vector]:
        x = self.where(x < -750.0, -750.0, self.where(x > 710.0, 710.0, x))
        shifted = x * (1 / math.log(2)) + elementary.ROUNDER
        n = shifted - elementary.ROUNDER
        r = (x - n * elementary.LOG2_HEAD) - n * elementary.LOG2_TAIL
        exponent = shifted.bits().whole("sub", elementary.ROUNDER_BITS)
        half = exponent.whole("ashr", 1)
        a, b = (
            part.whole("add", 1023).whole("shl", 52).real()
            for part in (half, exponent.whole("sub", half))
        )
        return r + r * r * _polynomial(elementary.EXP_SERIES, r), a, b

    def exp(self, x: Vector) -> Vector:
        p, a, b = self._reduced(x)
        return (p * a + a) * b

    def expm1(self, x: Vector) -> Vector:
        p, a, b = self._reduced(x)
        return self.where(x > 40.0, self.exp(x), p * (a * b) + (a * b - 1.0))

    def log(self, x: Vector) -> Vector:
        subnormal = x < 2.0**-1022
        bits = self.where(subnormal, x * 2.0**54, x).bits()
        exponent = bits.whole("sub", elementary.ROOT_HALF_BITS).whole("ashr", 52)
        f = bits.whole("sub", exponent.whole("shl", 52)).real() - 1.0
        n = exponent.whole("add", elementary.ROUNDER_BITS).real() - elementary.ROUNDER
        n = self.where(subnormal, n - 54.0, n)
        z = f / (f + 2.0)
        series = z * z * _polynomial(elementary.ATANH_SERIES, z * z)
        value = n * elementary.LOG2_HEAD + (f - (z * (f - series) - n * elementary.LOG2_TAIL))
        is_zero = x._with("fcmp oeq", 0.0)
        value = self.where(x < math.inf, value, x)
        return self.where(x > 0.0, value, self.where(is_zero, -math.inf, math.nan))

    def log1p(self, x: Vector) -> Vector:
        y = x + 1.0
        lost = self.where(y > 0.0, (x - (y - 1.0)) / y, 0.0)
        return self.log(y) + self.where(y < 1e16, lost, 0.0)


def _polynomial(coefficients: Iterable[Any], x: Vector) -> Any:
    """By Estrin's scheme, whose steps do not wait for each other."""
    parts = list(coefficients)
    while len(parts) > 1:
        pairs = [x * high + low for low, high in zip(parts[::2], parts[1::2], strict=False)]
        parts, x = pairs + parts[2 * len(pairs) :], x * x
    return parts[0]


def _reached(effects: list[Vector]) -> set[int]:
    live, waiting = set(), list(effects)
    while waiting:
        if id(vector := waiting.pop()) not in live:
            live.add(id(vector))
            waiting += vector.operands
    return live


def address(name: str, at: int, kind: str, moves: bool = False) -> str:
    """One that `moves` is counted from the loop's place in the row."""
    start = "%here" if moves else "%block"
    return (
        f"{name}.b = getelementptr i8, i8* {start}, i64 {at}\n"
        f"{name} = bitcast i8* {name}.b to {kind}*"
    )


def loading(at: int, moves: bool = False) -> str:
    return f"{address('{me}.p', at, REAL, moves)}\n{{me}} = load {REAL}, {REAL}* {{me}}.p, align 8"


def storing(name: str, at: int, value: str, moves: bool = False) -> str:
    return f"{address(name, at, REAL, moves)}\nstore {REAL} {value}, {REAL}* {name}, align 8"
