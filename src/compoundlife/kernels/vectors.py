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

DOUBLES, INTEGERS, BOOLEANS = (f"<{LANES} x {kind}>" for kind in ("double", "i64", "i1"))


class Vector:
    """Eight numbers in a loop, and the instruction that computes them from its operands."""

    def __init__(self, loop: "Loop", text: str, operands: tuple["Vector", ...], varies: bool):
        self.loop = loop
        self.text = text
        self.operands = operands
        self.varies = varies  # whether it differs from one turn of the loop to the next
        self.name = f"%v{len(loop.recorded)}"

    def binary_op(self, op: str, other: Any) -> "Vector":
        """Return the result of a floating-point instruction on this vector and another operand."""
        return self.loop.record(f"{op} {DOUBLES} {{0}}, {{1}}", self, self.loop.number(other))

    __add__ = __radd__ = functools.partialmethod(binary_op, "fadd contract")
    __mul__ = __rmul__ = functools.partialmethod(binary_op, "fmul contract")
    __sub__ = functools.partialmethod(binary_op, "fsub contract")
    __truediv__ = functools.partialmethod(binary_op, "fdiv")
    __lt__ = functools.partialmethod(binary_op, "fcmp olt")
    __gt__ = functools.partialmethod(binary_op, "fcmp ogt")

    def __rsub__(self, other: float) -> "Vector":
        return self.loop.number(other) - self

    def __rtruediv__(self, other: float) -> "Vector":
        return self.loop.number(other) / self

    def __neg__(self) -> "Vector":
        return self.loop.record(f"fneg {DOUBLES} {{0}}", self)

    def integer_op(self, op: str, other: "Vector | int") -> "Vector":
        """Return the result of an integer instruction, such as "shl", on these integers."""
        if isinstance(other, Vector):
            return self.loop.record(f"{op} {INTEGERS} {{0}}, {{1}}", self, other)
        return self.loop.record(f"{op} {INTEGERS} {{0}}, {_repeated(f'i64 {other}')}", self)

    def as_bits(self) -> "Vector":
        """Return the same bits, read as integers."""
        return self.loop.record(f"bitcast {DOUBLES} {{0}} to {INTEGERS}", self)

    def as_doubles(self) -> "Vector":
        """Return the same bits, read as doubles."""
        return self.loop.record(f"bitcast {INTEGERS} {{0}} to {DOUBLES}", self)


def _repeated(element: str) -> str:
    return f"<{', '.join([element] * LANES)}>"


class Loop:
    """The instructions of one loop over a block's times, as they are recorded."""

    def __init__(self) -> None:
        self.recorded: dict[Any, Vector] = {}
        self.effects: list[Vector] = []  # the instructions that must be kept
        self.phi_lines: list[str] = []  # lines that begin each turn of the loop
        self.epilogue: list[str] = []  # and that follow it

    def record(self, text: str, *operands: Vector, varies: bool = False) -> Vector:
        """Return the vector that some instructions compute, recording them if they are new.

        `text` is one instruction, or several lines in which {me} is the result's name. {0}, {1} and
        so on stand for the operands.
        """
        key = text, *map(id, operands)
        if key not in self.recorded:
            varies = varies or any(operand.varies for operand in operands)
            self.recorded[key] = Vector(self, text, operands, varies)
        return self.recorded[key]

    def number(self, value: Any) -> Vector:
        """Return a constant vector of this number. A vector is returned as it is."""
        if isinstance(value, Vector):
            return value
        vector = self.recorded.get(("", value))
        if vector is None:
            vector = self.recorded["", value] = Vector(self, "", (), False)
            vector.name = _repeated(f"double 0x{struct.pack('>d', value).hex()}")
        return vector

    def where(self, condition: Vector, yes: Any, no: Any) -> Vector:
        """Return `yes` in the lanes where the condition holds, and `no` in the others."""
        text = f"select {BOOLEANS} {{0}}, {DOUBLES} {{1}}, {DOUBLES} {{2}}"
        return self.record(text, condition, self.number(yes), self.number(no))

    # Memory.

    def scalar(self, field: str, index: int = 0) -> Vector:
        """Return one number of the block, repeated in every lane."""
        zeros = f"<{LANES} x i32> zeroinitializer"
        return self.record(
            f"{address('{me}.p', offset(field, index))}\n"
            "{me}.x = load double, ptr {me}.p\n"
            f"{{me}}.v = insertelement {DOUBLES} undef, double {{me}}.x, i32 0\n"
            f"{{me}} = shufflevector {DOUBLES} {{me}}.v, {DOUBLES} undef, {zeros}"
        )

    def row(self, field: str, row: int = 0) -> Vector:
        """Return the eight entries of one of the block's rows that the loop has reached."""
        return self.record(loading(offset(field, row), moves=True), varies=True)

    def store(self, field: str, row: int, value: Vector) -> None:
        """Write a value to one of the block's rows, at each turn of the loop."""
        text = storing("{me}.p", offset(field, row), "{0}", moves=True)
        self.effects.append(self.record(text, value, varies=True))

    def add_to_total(self, row: int, value: Vector) -> None:
        """Add a value to a row of the totals, which stays in a register until the loop ends."""
        at = offset("totals", row)
        name = f"%total{row}"
        so_far = self.record(name, varies=True)
        so_far.name = name
        so_far.text = ""
        start = self.record(loading(at))
        more = so_far + value
        self.effects += [start, more]
        self.phi_lines.append(
            f"{name} = phi {DOUBLES} [{start.name}, %before], [{more.name}, %loop]"
        )
        self.epilogue.append(storing(f"{name}.p", at, more.name))

    def function(self, name: str, size: int | None = None) -> str:
        """Return the LLVM text of a function that runs the loop on a block.

        It covers `size` times, or as many as the block says if that is None.
        """
        live = _reached(self.effects)
        lines: dict[bool, list[str]] = {False: [], True: []}
        for vector in self.recorded.values():
            if vector.text and id(vector) in live:
                text = vector.text if "{me}" in vector.text else "{me} = " + vector.text
                names = (operand.name for operand in vector.operands)
                lines[vector.varies].append(text.format(*names, me=vector.name))
        return "\n".join(
            [
                f"define void @{name}(ptr %block) nounwind {{\nbefore:",
                address("%size.p", offset("size")),
                "%size = load i64, ptr %size.p",
                f"%end = mul i64 {size or '%size'}, 8",
                *lines[False],
                "br label %loop\nloop:\n%i = phi i64 [0, %before], [%next, %loop]",
                *self.phi_lines,
                "%here = getelementptr i8, ptr %block, i64 %i",
                *lines[True],
                f"%next = add i64 %i, {8 * LANES}\n%more = icmp slt i64 %next, %end",
                "br i1 %more, label %loop, label %after\nafter:",
                *self.epilogue,
                "ret void\n}",
            ]
        )

    # The functions of `elementary`, by the same steps.

    def _reduced(self, x: Vector) -> tuple[Vector, Vector, Vector]:
        """Return (p, a, b) with exp(x) = (1 + p) a b."""
        x = self.where(x < -750.0, -750.0, self.where(x > 710.0, 710.0, x))
        shifted = x * (1 / math.log(2)) + elementary.ROUNDER
        n = shifted - elementary.ROUNDER
        r = (x - n * elementary.LOG2_HEAD) - n * elementary.LOG2_TAIL
        exponent = shifted.as_bits().integer_op("sub", elementary.ROUNDER_BITS)
        half = exponent.integer_op("ashr", 1)
        a, b = (
            part.integer_op("add", 1023).integer_op("shl", 52).as_doubles()
            for part in (half, exponent.integer_op("sub", half))
        )
        return r + r * r * _polynomial(elementary.EXP_SERIES, r), a, b

    def exp(self, x: Vector) -> Vector:
        """Return exp(x) in each lane."""
        p, a, b = self._reduced(x)
        return (p * a + a) * b

    def expm1(self, x: Vector) -> Vector:
        """Return exp(x) - 1 in each lane."""
        p, a, b = self._reduced(x)
        return self.where(x > 40.0, self.exp(x), p * (a * b) + (a * b - 1.0))

    def log(self, x: Vector) -> Vector:
        """Return log(x) in each lane."""
        subnormal = x < 2.0**-1022
        bits = self.where(subnormal, x * 2.0**54, x).as_bits()
        exponent = bits.integer_op("sub", elementary.ROOT_HALF_BITS).integer_op("ashr", 52)
        f = bits.integer_op("sub", exponent.integer_op("shl", 52)).as_doubles() - 1.0
        n = exponent.integer_op("add", elementary.ROUNDER_BITS).as_doubles() - elementary.ROUNDER
        n = self.where(subnormal, n - 54.0, n)
        z = f / (f + 2.0)
        series = z * z * _polynomial(elementary.ATANH_SERIES, z * z)
        value = n * elementary.LOG2_HEAD + (f - (z * (f - series) - n * elementary.LOG2_TAIL))
        is_zero = x.binary_op("fcmp oeq", 0.0)
        value = self.where(x < math.inf, value, x)
        return self.where(x > 0.0, value, self.where(is_zero, -math.inf, math.nan))

    def log1p(self, x: Vector) -> Vector:
        """Return log(1 + x) in each lane."""
        y = x + 1.0
        lost = self.where(y > 0.0, (x - (y - 1.0)) / y, 0.0)
        return self.log(y) + self.where(y < 1e16, lost, 0.0)


def _polynomial(coefficients: Iterable[Any], x: Vector) -> Any:
    """Return a polynomial's value by Estrin's scheme, whose steps do not wait for each other."""
    parts = list(coefficients)
    while len(parts) > 1:
        pairs = [x * high + low for low, high in zip(parts[::2], parts[1::2], strict=False)]
        parts = pairs + parts[2 * len(pairs) :]
        x = x * x
    return parts[0]


def _reached(effects: list[Vector]) -> set[int]:
    """Return the ids of the vectors that the effects depend on."""
    live = set()
    waiting = list(effects)
    while waiting:
        if id(vector := waiting.pop()) not in live:
            live.add(id(vector))
            waiting += vector.operands
    return live


def address(name: str, at: int, moves: bool = False) -> str:
    """Return the instruction that names a pointer `at` bytes into the block.

    One that `moves` is counted from the loop's place in the row.
    """
    start = "%here" if moves else "%block"
    return f"{name} = getelementptr i8, ptr {start}, i64 {at}"


def loading(at: int, moves: bool = False) -> str:
    """Return the instructions that load a vector from the block, as text for `Loop.record`."""
    return f"{address('{me}.p', at, moves)}\n{{me}} = load {DOUBLES}, ptr {{me}}.p, align 8"


def storing(name: str, at: int, value: str, moves: bool = False) -> str:
    """Return the instructions that store a vector in the block, through a pointer `name`."""
    return f"{address(name, at, moves)}\nstore {DOUBLES} {value}, ptr {name}, align 8"
