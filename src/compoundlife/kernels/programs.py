"""Formulas as machine code: passes over a block, which `run_pass` calls by address.

No Python source is generated or run. A node becomes vector instructions for LLVM, and the compiled
code is kept on disk.
"""

import ctypes
import functools
import json
import math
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
# The block's fields that can hold the address of a generated pass.
_PASS_FIELDS = ("density_pass", "row_pass", "outer_pass")


class PassWriter(Loop):
    """A loop that computes nodes: the `numerics.Machine` whose numbers are vector instructions.

    `places` says where in the block each symbol is read from.
    """

    def __init__(self, module: "ProgramWriter", places: Mapping[Node, Place]) -> None:
        super().__init__()
        self.module = module
        known = {}
        for node, place in places.items():
            known[node] = self.row(*place) if node.varies else self.scalar(*place)
        self._computation = NodeEvaluator(self, known)

    def vector(self, root: Node) -> Vector:
        """Return a node's value, recording the instructions that it still needs."""
        for node in walk([root], self._computation.known):  # in this order, nothing recurses deeply
            self._computation(node)
        return self._computation(root)

    def special(self, node: Node, args: list[Vector]) -> Vector:
        """Return the value of a special function, by calling a routine of `integrals`."""
        if node.op == "stirling":
            return self._call("stirling", 0, args, range(3))[node.data]
        if node.op != "tail":
            return self._call("circular", integrals.CIRCULAR.index(node.op), args, [0])[0]
        family, row = node.data
        size = len(args) - 1
        rows = [*range(len(_jet_indices(size))), ROWS - 1]
        integrand = self.module.integrand(family) if family.routine == "density" else ""
        results = self._call(family.routine, size, args, rows, integrand)
        if row == tails.SLOPE:
            return results[-1]
        return results[_jet_row(size, *row)]

    def _call(
        self,
        routine: str,
        option: int,
        args: list[Vector],
        rows: Iterable[int],
        integrand: str = "",
    ) -> list[Vector]:
        """Record a call of a routine, and return these rows of its results."""
        self.module.routines.add(routine)
        lines = [
            storing(f"{{me}}.{i}", offset("arguments", i), f"{{{i}}}") for i in range(len(args))
        ]
        lines.append(address("{me}.o", offset("option")))
        lines.append(f"store i64 {option}, ptr {{me}}.o")
        if integrand:
            lines.append(address("{me}.i", offset("integrand")))
            lines.append(f"store ptr @{integrand}, ptr {{me}}.i")
        lines.append(address("{me}.r", offset("routines", _ROUTINES.index(routine))))
        lines += ["{me} = load ptr, ptr {me}.r", "call void {me}(ptr %block)"]
        call = self.record("\n".join(lines), *args)
        return [self.record(loading(offset("results", row)), call) for row in rows]


def _jet_row(size: int, *index: int) -> int:
    """Return the row of a jet's value, or of its derivative in one or two given variables."""
    if len(index) == 2:
        return second.py_func(size, *index)  # type: ignore[attr-defined]
    return 1 + index[0] if index else 0


def _jet_indices(size: int) -> list[tuple[int, ...]]:
    """Return, for each row of a jet, the variables that it is a derivative in."""
    firsts = [(j,) for j in range(size)]
    seconds = [(j, k) for k in range(size) for j in range(k + 1)]
    return [(), *firsts, *seconds]


class ProgramWriter:
    """The LLVM functions of one model's passes, as they are written."""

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
        """Add a pass that stores some nodes, and adds a jet, times the weights, to the totals."""
        code = PassWriter(self, places)
        for (field, row), node in stored.items():
            code.store(field, row, code.vector(node))
        if summed:
            # The jet is in the component's n coordinates, so it has (n + 1) (n + 2) / 2 rows. The
            # totals are a jet in one more: theta's.
            n = int((2 * len(summed)) ** 0.5) - 1
            for index, node in zip(_jet_indices(n), summed, strict=True):
                code.add_to_total(_jet_row(n + 1, *index), code.vector(node) * code.row("weight"))
        self.functions[name] = code.function(name, size)

    def add_outer(self, theta_index: int) -> None:
        """Add the pass that adds the count law's term to the totals.

        It is the chain rule from a jet in t and theta's coordinate to one in all the coordinates.
        """
        code = Loop()
        value, by_t, by_theta, by_tt, by_t_theta, by_theta_theta = (
            code.row("outer", row) * code.row("weight") for row in range(6)
        )
        t = {
            index: code.row("logit", _jet_row(theta_index, *index))
            for index in _jet_indices(theta_index)
        }
        terms = {(): value, (theta_index,): by_theta, (theta_index, theta_index): by_theta_theta}
        for k in range(theta_index):
            terms[k,] = by_t * t[k,]
            terms[k, theta_index] = by_t_theta * t[k,]
            terms |= {(j, k): by_t * t[j, k] + by_tt * t[k,] * t[j,] for j in range(k + 1)}
        for index, term in terms.items():
            code.add_to_total(_jet_row(theta_index + 1, *index), term)
        self.functions["outer_pass"] = code.function("outer_pass")

    def integrand(self, family: tails.DensityFamily) -> str:
        """Return the name of the pass for a family's log density, adding the pass if it is new.

        It writes the jet in the shapes, and in the last two rows the derivatives in v.
        """
        name = f"integrand{family.log_density.rank % 2**64}"
        v, *shapes = family.symbols
        if name not in self.functions:
            places = {v: ("nodes", 0)} | {shape: ("shapes", j) for j, shape in enumerate(shapes)}
            rows = dict(enumerate(calculus.jet(family.log_density, shapes)))
            rows[ROWS - 2], rows[ROWS - 1] = calculus.jet(family.log_density, [v])[1:]
            heights = {("heights", row): node for row, node in rows.items()}
            self.add(name, places, heights, size=NODES)
        return name

    def compiled(self) -> bytes:
        """Return a line of JSON that lists the passes and routines, then the object code."""
        parsed = llvm.parse_assembly("\n".join(self.functions.values()))
        machine = _target()
        parsed.triple = machine.triple
        parsed.data_layout = str(machine.target_data)
        header = {"passes": list(self.functions), "routines": sorted(self.routines)}
        return json.dumps(header).encode() + b"\n" + machine.emit_object(parsed)


class Program(NamedTuple):
    """A model's passes, loaded as machine code."""

    passes: dict[str, int]  # addresses, by the block's field
    routines: list[int]
    engine: Any  # which owns the code

    def install(self, blocks: np.ndarray) -> None:
        """Write the addresses of the passes and of their routines into a block."""
        record = blocks[0]
        for field, pass_address in self.passes.items():
            record[field] = pass_address
        record["routines"][: len(self.routines)] = self.routines


_loaded: dict[str, Program] = {}


def load_program(key: str, write: Callable[[ProgramWriter], None]) -> Program:
    """Return the passes that `write` adds: from memory, from the disk, or newly compiled.

    `key` must say all that `write` depends on, besides the source of `caching.COMPILER_PACKAGES`.
    """

    def build() -> bytes:
        module = ProgramWriter()
        write(module)
        return module.compiled()

    if key not in _loaded:
        line, _, code = caching.load_or_build(key, build).partition(b"\n")
        header = json.loads(line)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        names = [name for name in header["passes"] if name in _PASS_FIELDS]
        routines = [_routine(name) if name in header["routines"] else 0 for name in _ROUTINES]
        passes = {name: engine.get_function_address(name) for name in names}
        _loaded.setdefault(key, Program(passes, routines, engine))
    return _loaded[key]


def evaluate_compiled(
    key: str, node: Node, variable: Node, known: Mapping[Node, float], at: np.ndarray
) -> np.ndarray:
    """Return one node at many values of its variable, as compiled code computes it."""
    places = {variable: ("time", 0)} | {symbol: ("point", j) for j, symbol in enumerate(known)}
    compiled = load_program(key, lambda module: module.add("row_pass", places, {("u", 0): node}))
    blocks = allocate()
    compiled.install(blocks)
    blocks["point"][0, : len(known)] = list(known.values())
    blocks["size"] = WIDTH
    run = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(compiled.passes["row_pass"])
    rows = np.resize(at, (math.ceil(at.size / WIDTH), WIDTH))
    for row in rows:
        blocks["time"] = row
        run(blocks.ctypes.data)
        row[:] = blocks["u"][0]
    return rows.ravel()[: at.size]


@functools.cache
def _routine(name: str) -> int:
    """Return the address of a routine of `integrals`, compiling it on first use."""
    return compile_pass(integrals.ROUTINES[name], TYPE).address


def _target() -> Any:
    """Return LLVM's description of the machine that the code will run on."""
    name, features = caching.processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, 2, relocation, "jitdefault", jit=True)
