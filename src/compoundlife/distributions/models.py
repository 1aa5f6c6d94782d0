"""A model is a baseline, any generators, a count law and a system."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.distributions import components
from compoundlife.distributions.catalogue import CURE, canonical
from compoundlife.distributions.counts import LINDLEY, POISSON, CountLaw
from compoundlife.distributions.domains import Domain
from compoundlife.distributions.parts import Part
from compoundlife.distributions.transforms import ParameterTransform, TimeScale
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.errors import InputError
from compoundlife.formulas import arithmetic
from compoundlife.formulas.complex_step import complex_step
from compoundlife.kernels import block, systems
from compoundlife.kernels.compilation import compile_pass

THETA_COORDINATE = (
    -1
)  # the count law's place in a point. It is there, as 0, in a model that has none
MOST_PARAMETERS = block.MOST_COORDINATES - 1  # besides theta


@dataclass(frozen=True)
class Model:
    baseline: Part
    count: CountLaw | None = None
    parallel: bool = False
    k: int = 1
    generators: tuple[Part, ...] = ()  # from the baseline outwards; then CURE, if it has that
    held: frozenset[str] = frozenset()  # see `ParameterTransform`; it changes the coordinates alone

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return _unpickle_model, (fields,)

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.baseline, *self.generators

    @property
    def component_name(self) -> str:
        return "-".join(part.name for part in reversed(self.parts) if part is not CURE)

    @property
    def has_cure(self) -> bool:
        return self.parts[-1] is CURE

    @property
    def cure_place(self) -> int:
        """In a point. It is 0 if there is no cured fraction."""
        return (self.size - 2) * self.has_cure

    @property
    def name(self) -> str:
        system = "-parallel" if self.parallel else f"-k{self.k}" if self.k > 1 else ""
        count = f"-{self.count.name}{system}" if self.count else ""
        return self.component_name + count + "-cure" * self.has_cure

    @functools.cached_property
    def names(self) -> list[dict[str, str]]:
        """Each part's parameters. A name that is taken already gets the part's before it."""
        taken = {"theta"} if self.count else set()
        found: list[dict[str, str]] = []
        for part in self.parts:
            found.append({})
            for name in part.domains:
                more = (f"{part.name}{i}_{name}" for i in ("", *range(2, 99)))
                found[-1][name] = next(one for one in (name, *more) if one not in taken)
                taken.add(found[-1][name])
        return found

    @functools.cached_property
    def domains(self) -> dict[str, Domain]:
        pairs = zip(self.parts, self.names, strict=True)
        own = {full: part.domains[name] for part, names in pairs for name, full in names.items()}
        return own | ({"theta": self.count.domain} if self.count else {})

    @functools.cached_property
    def transform(self) -> ParameterTransform:
        return _shared_transform(
            self.parts, tuple(tuple(names.items()) for names in self.names), self.held
        )

    @property
    def chart(self) -> ParameterTransform:  # temporary alias
        return self.transform

    @functools.cached_property
    def size(self) -> int:
        """Of a point."""
        return len(self.domains) + (self.count is None)

    @property
    def first_failures(self) -> int:
        """How few failures of components can stop the system."""
        return self.count.least(1) if self.count and self.parallel else self.k

    @property
    def has_one_ridge(self) -> bool:
        """Return whether the likelihood is known to have a single ridge in theta."""
        tuning = TUNINGS.get(self.baseline.name)
        if tuning is None or self.generators or self.parallel or self.k > 1:
            return False
        return self.count in tuning.one_ridge_counts

    def holding(self, names: Iterable[str]) -> "Model":
        held = frozenset(names) - ({"theta"} if self.count else set())
        return self if held == self.held else self._variant(held)

    @functools.cached_property
    def _variant(self) -> Callable[[frozenset[str]], "Model"]:
        return functools.cache(lambda held: dataclasses.replace(self, held=held))

    def check(self, parameters: Mapping[str, object], partial: bool = False) -> dict[str, float]:
        """The parameters as floats, in the model's order."""
        parameters = by_name(parameters)
        unknown = [f"{name!r} is not one" for name in parameters if name not in self.domains]
        missing = [f"{name} is missing" for name in self.domains if name not in parameters]
        if unknown or (missing and not partial):
            wanted = ", ".join(self.domains)
            raise InputError(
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
                is_series = self.count not in (None, LINDLEY) and not self.parallel and self.k == 1
                if negative and is_series:
                    hint = f". Papers that allow a negative theta mean {self.name}-parallel"
                raise InputError(f"{self.name}: {error}{hint}") from None
        if self.baseline.name in ("lfr", "glfr") and checked.get("a") == checked.get("b") == 0:
            raise InputError("a and b must each be in [0, inf), and cannot both be 0")
        return checked

    def parameters(self, time_scale: TimeScale, point: np.ndarray) -> dict[str, Any]:
        """The named parameters at a point, whose first axis is the coordinates."""
        named = self.transform.parameters(time_scale, point)
        with np.errstate(all="ignore"):  # a limit is 0 or inf
            return named | (
                {"theta": self.count.theta(point[THETA_COORDINATE])} if self.count else {}
            )

    def values(self, time_scale: TimeScale, point: np.ndarray) -> dict[str, float]:
        """The parameters at one point, from which the model can be built again."""
        named = {
            name: float(value)
            for name, value in self.transform.parameters(time_scale, point).items()
        }
        return named | (
            {"theta": self.count.theta_at(point[THETA_COORDINATE])} if self.count else {}
        )

    def locate(self, time_scale: TimeScale, parameters: Mapping[str, float]) -> list[Any]:
        """The point with these parameters; nan for any coordinate that they leave open."""
        strength = 0.0
        if self.count:
            strength = (
                self.count.theta_coordinate(parameters["theta"])
                if "theta" in parameters
                else np.nan
            )
        return [*self.transform.locate(time_scale, parameters), strength]

    def jacobian(self, time_scale: TimeScale, point: np.ndarray) -> np.ndarray:
        """d parameter (row) / d coordinate (column), by the complex step."""

        def parameters_at(points: np.ndarray) -> list[np.ndarray]:
            return list(self.parameters(time_scale, points).values())

        slopes = complex_step(parameters_at, point[:, None], np.eye(self.size))
        return slopes.reshape(-1, self.size)

    def support(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        own = [{name: parameters[full] for name, full in names.items()} for names in self.names]
        ends = [own[0][end] if isinstance(end, str) else end for end in self.baseline.support]
        for part, values in zip(self.parts, own, strict=True):
            if part.changes_time:
                ends = arithmetic.evaluate(part.trees["back"], values | {"x": ends})
                ends = ends[::-1] if part.reverses else ends
        return float(ends[0]), float(ends[1])

    def block(
        self,
        use: str = "",
        time_scale: TimeScale | None = None,
        frame: TimeScale | None = None,  # temporary alias
    ) -> np.ndarray:
        """A new block for the kernels: for the likelihood, or for a use in `components`."""
        time_scale = time_scale or frame
        if not use and self.count is None:
            use = components.ALONE
        elif not use:
            use = (
                components.WITH_U if self.count is POISSON and self.k == 1 else components.WITH_LOGS
            )
        blocks = block.allocate()
        components.compiled(self.transform, use).install(blocks)
        record = blocks[0]
        count_pass = self.count.kernel if self.count else systems.single
        record["count_pass"] = compile_pass(count_pass, block.TYPE).address
        record["k"], record["parallel"], record["theta_index"] = (
            self.k,
            self.parallel,
            self.size - 1,
        )
        record["compound"], record["stays_level"] = self.count is not None, self.count is POISSON
        record["cure"] = self.cure_place
        if time_scale:
            record["time_scale"] = *time_scale, np.log(time_scale.unit)
        if self.count and self.count.log_coefficients:
            logs = self.count.log_coefficients
            record["log_coefficient"][: len(logs)], record["degree"] = logs, len(logs) - 1
        return blocks


@functools.cache
def _shared_transform(
    parts: tuple[Part, ...], names: tuple[Any, ...], held: frozenset[str]
) -> ParameterTransform:
    return ParameterTransform(parts, [dict(pairs) for pairs in names], held)


def _unpickle_model(fields: dict[str, Any]) -> Model:
    """Return the model with these fields, whose built-in parts are again the catalogue's own."""
    fields["baseline"] = canonical(fields["baseline"])
    fields["generators"] = tuple(canonical(generator) for generator in fields["generators"])
    return Model(**fields)


def by_name(parameters: Any) -> dict[str, Any]:
    """A caller's parameters, from a mapping or a pandas Series. None stands for no parameters."""
    if parameters is None:
        return {}
    if not hasattr(parameters, "items"):
        raise InputError(f"parameters are given by name, as in {{'shape': 2}}; got {parameters!r}")
    found = dict(parameters.items())
    if len(found) < len(parameters):
        raise InputError("a parameter is given twice")
    return found
