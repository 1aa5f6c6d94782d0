"""Formulas as machine code: passes over a block, which `run_pass` calls by address.

No source is generated or run. A node becomes vector instructions, and the code is kept on disk.
"""

import ctypes
import functools
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np

from compoundlife.formulas import calculus, tails
from compoundlife.formulas.graph import Node, walk
from compoundlife.formulas.numerics import NodeEvaluator
from compoundlife.kernels import caching, integrals
from compoundlife.kernels.block import NODES, ROWS, TYPE, WIDTH, allocate, offset, second
from compoundlife.kernels.compilation import compile_pass
from compoundlife.kernels.vectors import Loop, Vector, address, loading, storing

Place = tuple[str, int]  # a field of the block, and a row of it or an index
_ROUTINES = list(integrals.ROUTINES)
_PASS = "void (i8*)*"


class Pass(Loop):
    """A `numerics.Machine`."""

    def __init__(self, module: "Module", places: Mapping[Node, Place]) -> None:
        super().__init__()
        self.module = module
        known = {
            node: (self.row if node.varies else self.scalar)(*at) for node, at in places.items()
        }
        self._computation = NodeEvaluator(self, known)

    def values(self, nodes: Iterable[Node]) -> list[Vector]:
        nodes = list(nodes)
        for node in walk(nodes, self._computation.known):  # in this order, nothing recurses deeply
            self._computation(node)
        return list(map(self._computation, nodes))

    def special(self, node: Node, args: list[Vector]) -> Vector:
        if node.op == "stirling":
            return self._call("stirling", 0, args, range(3))[node.data]
        if node.op != "tail":
            return self._call("circular", integrals.CIRCULAR.index(node.op), args, [0])[0]
        (family, row), size = node.data, len(args) - 1
        rows = [*range(second.py_func(size, 0, size)), ROWS - 1]  # type: ignore[attr-defined]
        integrand = self.module.integrand(family) if family.routine == "density" else ""
        found = self._call(family.routine, size, args, rows, integrand)
        if row == tails.SLOPE:
            return found[-1]
        return found[_row(size, *row)]

    def _call(
        self,
        routine: str,
        option: int,
        args: list[Vector],
        rows: Iterable[int],
        integrand: str = "",
    ) -> list[Vector]:
        self.module.routines.add(routine)
        lines = [
            storing(f"{{me}}.{i}", offset("arguments", i), f"{{{i}}}") for i in range(len(args))
        ]
        lines += [address("{me}.o", offset("option"), "i64"), f"store i64 {option}, i64* {{me}}.o"]
        if integrand:
            lines.append(address("{me}.i", offset("integrand"), _PASS))
            lines.append(f"store {_PASS} @{integrand}, {_PASS}* {{me}}.i")
        lines.append(address("{me}.r", offset("routines", _ROUTINES.index(routine)), _PASS))
        lines += [f"{{me}} = load {_PASS}, {_PASS}* {{me}}.r", "call void {me}(i8* %block)"]
        call = self.record("\n".join(lines), *args)
        return [self.record(loading(offset("results", row)), call) for row in rows]


def _row(size: int, *index: int) -> int:
    """Of a jet's value, or of its first or second derivative."""
    if len(index) == 2:
        return second.py_func(size, *index)  # type: ignore[attr-defined]
    return 1 + index[0] if index else 0


def _indices(size: int) -> list[tuple[int, ...]]:
    return [(), *((j,) for j in range(size)), *((j, k) for k in range(size) for j in range(k + 1))]


class Module:
    def __init__(self) -> None:
        self.functions: dict[str, str] = {}
        self.routines: set[str] = set()

    def add(
        self,
        name: str,
        places: Mapping[Node, Place],
        stored: Mapping[Place, Node],
        summed: list[Node] | None = None,
        size: int | None = None,
    ) -> None:
        """A pass that stores some nodes, and adds a jet, times the weights, to the totals."""
        code = Pass(self, places)
        for (field, row), node in stored.items():
            code.store(field, row, *code.values([node]))
        if summed:
            last = int((2 * len(summed)) ** 0.5) - 1
            for index, node in zip(_indices(last), summed, strict=True):
                code.add_to_total(
                    _row(last + 1, *index), code.values([node])[0] * code.row("weight")
                )
        self.functions[name] = code.function(name, size)

    def add_outer(self, last: int) -> None:
        """The chain rule from the count law's jet, in t and the strength, to the coordinates."""
        code = Loop()
        value, by_t, by_l, by_tt, by_tl, by_ll = (
            code.row("outer", row) * code.row("weight") for row in range(6)
        )
        t = {index: code.row("logit", _row(last, *index)) for index in _indices(last)}
        found = {(): value, (last,): by_l, (last, last): by_ll}
        for k in range(last):
            found[k,], found[k, last] = by_t * t[k,], by_tl * t[k,]
            found |= {(j, k): by_t * t[j, k] + by_tt * t[k,] * t[j,] for j in range(k + 1)}
        for index, term in found.items():
            code.add_to_total(_row(last + 1, *index), term)
        self.functions["outer_pass"] = code.function("outer_pass")

    def integrand(self, family: tails.Family) -> str:
        """The log density's jet in the shapes, and in the last two rows its derivatives in v."""
        name, (v, *shapes) = f"integrand{family.log_density.rank % 2**64}", family.symbols
        if name not in self.functions:
            places = {v: ("nodes", 0)} | {shape: ("shapes", j) for j, shape in enumerate(shapes)}
            rows = dict(enumerate(calculus.jet(family.log_density, shapes)))
            rows[ROWS - 2], rows[ROWS - 1] = calculus.jet(family.log_density, [v])[1:]
            self.add(
                name, places, {("heights", row): node for row, node in rows.items()}, size=NODES
            )
        return name

    def compiled(self) -> bytes:
        parsed = llvm.parse_assembly("\n".join(self.functions.values()))
        machine = _target()
        parsed.triple, parsed.data_layout = machine.triple, str(machine.target_data)
        header = {"passes": list(self.functions), "routines": sorted(self.routines)}
        return json.dumps(header).encode() + b"\n" + machine.emit_object(parsed)


class Program(NamedTuple):
    passes: dict[str, int]  # addresses, by the block's field
    routines: list[int]
    engine: Any  # which owns the code

    def install(self, blocks: np.ndarray) -> None:
        record = blocks[0]
        for field, at in self.passes.items():
            record[field] = at
        record["routines"][: len(self.routines)] = self.routines


_loaded: dict[str, Program] = {}


def program(key: str, write: Callable[[Module], None]) -> Program:
    """`key` must say all that `write` depends on, besides this package's source."""

    def build() -> bytes:
        write(module := Module())
        return module.compiled()

    if key not in _loaded:
        line, _, code = caching.stored(key, build).partition(b"\n")
        header = json.loads(line)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        names = [name for name in header["passes"] if name.endswith("_pass")]
        routines = [_routine(name) if name in header["routines"] else 0 for name in _ROUTINES]
        passes = {name: engine.get_function_address(name) for name in names}
        _loaded.setdefault(key, Program(passes, routines, engine))
    return _loaded[key]


def values(
    key: str, node: Node, variable: Node, known: Mapping[Node, float], at: np.ndarray
) -> np.ndarray:
    """One node at many values of its variable."""
    places = {variable: ("time", 0)} | {own: ("point", j) for j, own in enumerate(known)}
    found = program(key, lambda module: module.add("row_pass", places, {("u", 0): node}))
    found.install(blocks := allocate())
    blocks["point"][0, : len(known)], blocks["size"] = [*known.values()], WIDTH
    run = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(found.passes["row_pass"])
    rows = np.resize(at, (-(-at.size // WIDTH), WIDTH))
    for row in rows:
        blocks["time"] = row
        run(blocks.ctypes.data)
        row[:] = blocks["u"][0]
    return rows.ravel()[: at.size]


@functools.cache
def _routine(name: str) -> int:
    return compile_pass(integrals.ROUTINES[name], TYPE).address


def _target() -> Any:
    name, features = caching.processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, 2, relocation, "jitdefault", jit=True)
