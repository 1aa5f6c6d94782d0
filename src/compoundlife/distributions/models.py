"""A model is a baseline, a count law and a system. This module reads their names."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.distributions.baselines import BASELINES, Baseline
from compoundlife.distributions.counts import LINDLEY, POISSON, CountLaw, count_law, count_names
from compoundlife.distributions.domains import Domain, whole_number
from compoundlife.kernels import block, systems
from compoundlife.kernels.compilation import compile_pass

LARGEST_K = 100

ACRONYMS = {
    "lfrg": "lfr-geometric",
    "lfrp": "lfr-poisson",
    "lfrb": "lfr-binomial",
    "lfrl": "lfr-logarithmic",
    "eg": "exponential-geometric",
    "ep": "exponential-poisson",
    "el": "exponential-logarithmic",
    "epl": "exponential-lindley",
    "egtl": "exponential-logarithmic",
    "rg": "rayleigh-geometric",
    "wg": "weibull-geometric",
    "wp": "weibull-poisson",
    "wl": "weibull-logarithmic",
    "ge": "genexp",
    "geg": "genexp-geometric-parallel",
    "gep": "genexp-poisson-parallel",
    "gel": "genexp-logarithmic-parallel",
}


@dataclass(frozen=True)
class Model:
    baseline: Baseline
    count: CountLaw | None = None
    parallel: bool = False
    k: int = 1

    def __reduce__(self) -> tuple[Any, ...]:
        return parse, (self.name,)  # the families hold lambdas, which cannot be pickled

    @property
    def name(self) -> str:
        if self.count is None:
            return self.baseline.name
        system = "-parallel" if self.parallel else f"-k{self.k}" if self.k > 1 else ""
        return f"{self.baseline.name}-{self.count.name}{system}"

    @property
    def domains(self) -> dict[str, Domain]:
        return {**self.baseline.domains, **({"theta": self.count.domain} if self.count else {})}

    @property
    def first_failures(self) -> int:
        """How few failures of components can stop the system."""
        return self.count.least(1) if self.count and self.parallel else self.k

    def check(self, parameters: Mapping[str, object], partial: bool = False) -> dict[str, float]:
        """The parameters as floats, in the model's order."""
        parameters = by_name(parameters)
        unknown = [f"{name!r} is not one" for name in parameters if name not in self.domains]
        missing = [f"{name} is missing" for name in self.domains if name not in parameters]
        if unknown or (missing and not partial):
            wanted = ", ".join(self.domains)
            raise ValueError(
                f"{self.name} takes {wanted}: {'; '.join(unknown + missing * (not partial))}"
            )
        checked = {}
        for name, domain in self.domains.items():
            if name not in parameters:
                continue
            try:
                checked[name] = domain.check(name, parameters[name])
            except ValueError as error:
                value = parameters[name]
                negative = name == "theta" and isinstance(value, int | float) and value < 0
                hint = ""
                if negative and self.count is not LINDLEY and not self.parallel and self.k == 1:
                    hint = f". Papers that allow a negative theta mean {self.name}-parallel"
                raise ValueError(f"{self.name}: {error}{hint}") from None
        return checked

    def parameters(self, unit: Any, point: np.ndarray) -> dict[str, Any]:
        """The named parameters at a point, whose first axis is the four coordinates."""
        with np.errstate(all="ignore"):  # a limit is 0 or inf
            named = self.baseline.parameters(unit, *point[:3])
            return {**named, **({"theta": self.count.theta(point[3])} if self.count else {})}

    def values(self, unit: float, point: np.ndarray) -> dict[str, float]:
        """The parameters at one point, from which the model can be built again."""
        named = {name: float(value) for name, value in self.parameters(unit, point).items()}
        return named | ({"theta": self.count.theta_at(point[3])} if self.count else {})

    def jacobian(self, unit: float, point: np.ndarray) -> np.ndarray:
        """d parameter (row) / d coordinate (column), by the complex step."""
        step = 1e-20
        moved = self.parameters(unit, point[:, None] + 1j * step * np.eye(4))
        return np.array([value.imag / step for value in moved.values()])

    def block(self) -> np.ndarray:
        """A new block for the kernels, set up for this model."""
        blocks = block.allocate()
        record = blocks[0]
        count_pass = self.count.kernel if self.count else systems.single
        record["baseline_pass"] = compile_pass(self.baseline.kernel, block.TYPE).address
        record["count_pass"] = compile_pass(count_pass, block.TYPE).address
        record["k"], record["parallel"] = self.k, self.parallel
        record["compound"] = self.count is not None
        record["weighs_log_u"] = self.k > 1 or self.count not in (None, POISSON)
        record["settles"] = self.count is POISSON
        record["uses_third"] = self.baseline.bounds[2] != (0.0, 0.0)
        if self.count and self.count.log_coefficients:
            logs = self.count.log_coefficients
            record["log_coefficient"][: len(logs)], record["degree"] = logs, len(logs) - 1
        return blocks


def by_name(parameters: Any) -> dict[str, Any]:
    """A caller's parameters, from a mapping or a pandas Series. None stands for no parameters."""
    if parameters is None:
        return {}
    if not hasattr(parameters, "items"):
        raise ValueError(f"parameters are given by name, as in {{'shape': 2}}; got {parameters!r}")
    found = dict(parameters.items())
    if len(found) < len(parameters):
        raise ValueError("a parameter is given twice")
    return found


def parse(name: str) -> Model:
    """Read `baseline[-count][-parallel | -kK]`, or an acronym in place of the first two parts."""
    if not isinstance(name, str):
        raise TypeError(f"a model is given by its name, such as 'lfr-poisson'; got {name!r}")
    head, *rest = name.strip().lower().split("-")
    head = re.sub(r"^lfrb(\d+)$", r"lfr-binomial\1", ACRONYMS.get(head, head))
    first, *parts = [*head.split("-"), *rest]
    if first not in BASELINES:
        raise ValueError(_unknown(name, "baseline", first, list(BASELINES), list(ACRONYMS)))
    if not parts:
        return Model(BASELINES[first])
    count = count_law(parts[0])
    if count is None:
        raise ValueError(_unknown(name, "count law", parts[0], count_names(), []))
    system = "-".join(parts[1:])
    if len(parts) == 1 or system == "parallel":
        return Model(BASELINES[first], count, parallel=system == "parallel")
    if not re.fullmatch(r"k\d+", system):
        raise ValueError(
            f"model {name!r}: the count law may be followed by -parallel or by -kK, "
            f"as in -k3; got -{system}"
        )
    k = whole_number(f"model {name!r}: k", int(system[1:]), 1, LARGEST_K)
    count.least(k)
    return Model(BASELINES[first], count, k=k)


def _unknown(name: str, kind: str, part: str, known: list[str], also: list[str]) -> str:
    close = difflib.get_close_matches(part, known + also, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    return f"model {name!r}: {part!r} is not a {kind}.{guess} Choose from {', '.join(known)}"
