"""A model: a baseline, any generators, a count law and a kind of system."""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.distributions import components
from compoundlife.distributions.catalogue import CURE, canonical
from compoundlife.distributions.counts import LINDLEY, POISSON, CountLaw
from compoundlife.distributions.domains import Domain
from compoundlife.distributions.parts import Part
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.distributions.transforms import ParameterTransform, TimeScale
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.errors import InputError
from compoundlife.formulas import arithmetic
from compoundlife.formulas.complex_step import complex_step
from compoundlife.kernels import block, systems
from compoundlife.kernels.compilation import compile_pass

# The index of theta's coordinate in a point. A model with no count law has it too, as 0.
THETA_COORDINATE = -1
MOST_PARAMETERS = block.MOST_COORDINATES - 1  # besides theta


@dataclass(frozen=True)
class Model:
    """A family of lifetime distributions. `names.parse` makes one from its name.

    A search moves a point, which holds the coordinates of `transform` and then theta's.
    """

    baseline: Part
    count: CountLaw | None = None  # of the components; None is a single one
    parallel: bool = False  # whether the system fails with its last component
    k: int = 1  # otherwise it fails with its k-th
    generators: tuple[Part, ...] = ()  # from the baseline outwards; then CURE, if it has that
    held: frozenset[str] = frozenset()  # see `ParameterTransform`; it changes the coordinates alone

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return _unpickle_model, (fields,)

    @property
    def parts(self) -> tuple[Part, ...]:
        """Return the chain that makes a component's lifetime, from the baseline outwards."""
        return self.baseline, *self.generators

    @property
    def component_name(self) -> str:
        """Return the name of one component's model, such as "kumaraswamy-weibull"."""
        return "-".join(part.name for part in reversed(self.parts) if part is not CURE)

    @property
    def has_cure(self) -> bool:
        """Return whether a fraction of the systems never fails."""
        return self.parts[-1] is CURE

    @property
    def cure_place(self) -> int:
        """Return the index of the cured fraction in a point, or 0 if there is none."""
        return self.size - 2 if self.has_cure else 0

    @property
    def name(self) -> str:
        """Return the model's full name, with no acronym, as `names.parse` reads it."""
        words = [self.component_name]
        if self.count:
            words.append(self.count.name)
            if self.parallel:
                words.append("parallel")
            elif self.k > 1:
                words.append(f"k{self.k}")
        if self.has_cure:
            words.append("cure")
        return "-".join(words)

    @functools.cached_property
    def names(self) -> list[dict[str, str]]:
        """Return, for each part, the model's name for each parameter of the part's formulas.

        A name that an inner part or theta has taken gets the part's name before it.
        """
        taken = {"theta"} if self.count else set()
        by_part = []
        for part in self.parts:
            full_names = {}
            for name in part.domains:
                full_names[name] = _unused_name(name, part.name, taken)
                taken.add(full_names[name])
            by_part.append(full_names)
        return by_part

    @functools.cached_property
    def domains(self) -> dict[str, Domain]:
        """Return the domain of each parameter, in the model's order, which ends with theta."""
        domains: dict[str, Domain] = {}
        for part, names in zip(self.parts, self.names, strict=True):
            domains |= {full: part.domains[name] for name, full in names.items()}
        if self.count:
            domains["theta"] = self.count.domain
        return domains

    @functools.cached_property
    def transform(self) -> ParameterTransform:
        """Return the map between the coordinates and all the parameters but theta."""
        names = tuple(tuple(names.items()) for names in self.names)
        return _shared_transform(self.parts, names, self.held)

    @functools.cached_property
    def size(self) -> int:
        """Return the length of a point, which has theta's coordinate even with no count law."""
        return len(self.domains) if self.count else len(self.domains) + 1

    @property
    def first_failures(self) -> int:
        """Return the fewest failures of components that can stop the system."""
        return self.count.least(1) if self.count and self.parallel else self.k

    @property
    def has_one_ridge(self) -> bool:
        """Return whether the likelihood is known to have a single ridge in theta."""
        tuning = TUNINGS.get(self.baseline.name)
        if tuning is None or self.generators or self.parallel or self.k > 1:
            return False
        return self.count in tuning.one_ridge_counts

    def holding(self, names: Iterable[str]) -> "Model":
        """Return the same model, in coordinates that let a search keep these parameters fixed."""
        held = frozenset(names) - ({"theta"} if self.count else set())
        return self if held == self.held else self._variant(held)

    @functools.cached_property
    def _variant(self) -> Callable[[frozenset[str]], "Model"]:
        """Return a function that makes this model with other parameters held, once for each set."""
        return functools.cache(lambda held: dataclasses.replace(self, held=held))

    def check(self, parameters: Mapping[str, object], partial: bool = False) -> dict[str, float]:
        """Return a caller's parameters as floats in the model's order, or raise an InputError.

        If `partial`, some may be left out.
        """
        parameters = parameters_by_name(parameters)
        unknown = [name for name in parameters if name not in self.domains]
        missing = [] if partial else [name for name in self.domains if name not in parameters]
        if unknown or missing:
            faults = [f"{name!r} is not one" for name in unknown]
            faults += [f"{name} is missing" for name in missing]
            raise InputError(f"{self.name} takes {', '.join(self.domains)}: {'; '.join(faults)}")
        checked = {
            name: self._check_value(name, parameters[name])
            for name in self.domains
            if name in parameters
        }
        if self.baseline.name in ("lfr", "glfr") and checked.get("a") == checked.get("b") == 0:
            raise InputError("a and b must each be in [0, inf), and cannot both be 0")
        return checked

    def _check_value(self, name: str, value: object) -> float:
        """Return one parameter as a float, or raise an error that names the model too."""
        try:
            return self.domains[name].check(name, value)
        except InputError as error:
            reason = str(error)
        is_negative_theta = name == "theta" and isinstance(value, int | float) and value < 0
        is_series = self.count not in (None, LINDLEY) and not self.parallel and self.k == 1
        if is_negative_theta and is_series:
            reason += f". Papers that allow a negative theta mean {self.name}-parallel"
        raise ModelRefusal(self.name, lambda model_name: f"{model_name}: {reason}")

    def parameters(self, time_scale: TimeScale, point: np.ndarray) -> dict[str, Any]:
        """Return the named parameters at a point, or at an array of points.

        The first axis is the coordinates, which may be complex.
        """
        parameters = self.transform.parameters(time_scale, point)
        if self.count:
            with np.errstate(all="ignore"):  # a limit is 0 or inf
                parameters["theta"] = self.count.theta(point[THETA_COORDINATE])
        return parameters

    def values(self, time_scale: TimeScale, point: np.ndarray) -> dict[str, float]:
        """Return the parameters at one point as floats, with nothing lost of a theta near 1."""
        parameters = self.transform.parameters(time_scale, point)
        values = {name: float(value) for name, value in parameters.items()}
        if self.count:
            values["theta"] = self.count.theta_at(point[THETA_COORDINATE])
        return values

    def locate(self, time_scale: TimeScale, parameters: Mapping[str, float]) -> list[Any]:
        """Return the point with these parameters; nan for any coordinate that they leave open."""
        if self.count is None:
            theta_coordinate = 0.0
        elif "theta" in parameters:
            theta_coordinate = self.count.theta_coordinate(parameters["theta"])
        else:
            theta_coordinate = np.nan
        return [*self.transform.locate(time_scale, parameters), theta_coordinate]

    def jacobian(self, time_scale: TimeScale, point: np.ndarray) -> np.ndarray:
        """Return the matrix of d parameter (row) / d coordinate (column) at a point."""

        def parameters_at(points: np.ndarray) -> list[np.ndarray]:
            return list(self.parameters(time_scale, points).values())

        slopes = complex_step(parameters_at, point[:, None], np.eye(self.size))
        return slopes.reshape(-1, self.size)

    def support(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        """Return the least and the greatest possible lifetime at these parameters."""
        by_part = [{name: parameters[full] for name, full in names.items()} for names in self.names]
        ends = [by_part[0][end] if isinstance(end, str) else end for end in self.baseline.support]
        for part, values in zip(self.parts, by_part, strict=True):
            if part.changes_time:
                ends = arithmetic.evaluate(part.trees["back"], values | {"x": ends})
                ends = ends[::-1] if part.reverses else ends
        return float(ends[0]), float(ends[1])

    def block(self, use: str = "", time_scale: TimeScale | None = None) -> np.ndarray:
        """Return a new block for the kernels, set up for this model.

        It is for the likelihood, unless `use` is `components.VALUES` or `components.JETS`.
        """
        blocks = block.allocate()
        components.compiled(self.transform, use or self._likelihood_use).install(blocks)
        record = blocks[0]
        count_pass = self.count.kernel if self.count else systems.single
        record["count_pass"] = compile_pass(count_pass, block.TYPE).address
        record["k"] = self.k
        record["parallel"] = self.parallel
        record["theta_index"] = self.size - 1
        record["compound"] = self.count is not None
        record["stays_level"] = self.count is POISSON
        record["cure"] = self.cure_place
        if time_scale:
            record["time_scale"] = *time_scale, np.log(time_scale.unit)
        if self.count and self.count.log_coefficients:
            logs = self.count.log_coefficients
            record["log_coefficient"][: len(logs)] = logs
            record["degree"] = len(logs) - 1
        return blocks

    @property
    def _likelihood_use(self) -> str:
        """Return the use in `components` whose passes give this model's likelihood quickest."""
        if self.count is None:
            return components.ALONE
        if self.count is POISSON and self.k == 1:
            return components.WITH_U
        return components.WITH_LOGS


def _unused_name(name: str, part_name: str, taken: set[str]) -> str:
    """Return the first of `a`, `beta_a`, `beta2_a`, ... that is not taken."""
    numbered = (f"{part_name}{number}_{name}" for number in itertools.count(2))
    candidates = itertools.chain([name, f"{part_name}_{name}"], numbered)
    return next(candidate for candidate in candidates if candidate not in taken)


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


def parameters_by_name(parameters: Any) -> dict[str, Any]:
    """Return a caller's parameters as a dict, from a mapping, a pandas Series or None."""
    if parameters is None:
        return {}
    if not hasattr(parameters, "items"):
        raise InputError(f"parameters are given by name, as in {{'shape': 2}}; got {parameters!r}")
    named = dict(parameters.items())
    if len(named) < len(parameters):
        raise InputError("a parameter is given twice")
    return named
