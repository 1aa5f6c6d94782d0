"""Numerical checks that a user's formulas are those of a distribution."""

import functools
import itertools
import math
from collections.abc import Mapping
from typing import NoReturn

import numpy as np
from scipy.special import expit

from compoundlife.distributions import coordinates, logit_maps, quadrature
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.domains import Domain
from compoundlife.distributions.models import Model
from compoundlife.distributions.parts import Part
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.formulas import arithmetic, numerics
from compoundlife.formulas.graph import symbol

_GRID = np.sinh(np.linspace(-7.2, 7.2, 1200))  # of v, as in `logit_maps`
_AT_LIMIT = 1e-7  # a probability this near 0 or 1 has reached it
_TOLERANCE = 1e-5  # a larger error in a probability is the formula's, and not rounding
_TRIALS = 8


def check_definition(part: Part) -> None:
    """Raise an InputError unless a part is a distribution over a Latin hypercube of parameters."""
    rng = np.random.default_rng(0)
    shares = {name: (rng.permutation(_TRIALS) + rng.random()) / _TRIALS for name in part.domains}
    for trial in range(_TRIALS if part.domains else 1):
        values = {
            name: _trial_value(domain, 2 * shares[name][trial] - 1)
            for name, domain in part.domains.items()
        }
        low, high = _ends(part, values)
        if low < high:
            _check(part, values, is_strict=True)


def is_user_defined(model: Model) -> bool:
    """Return whether a user gave any of a model's formulas."""
    return any(BUILT_IN.get(part.name) is not part for part in model.parts)


def check_estimate(model: Model, parameters: Mapping[str, float]) -> None:
    """Raise an InputError unless each of a user's parts is a distribution at these parameters.

    A search can reach values, far from those of `check_definition`, at which a formula fails.
    """
    for part, names in zip(model.parts, model.names, strict=True):
        if BUILT_IN.get(part.name) is not part:
            _check(part, {name: parameters[full] for name, full in names.items()}, is_strict=False)


@functools.cache
def identity_parameters(part: Part) -> dict[str, float]:
    """Return the parameters at which a generator changes nothing, or {} if none are known.

    Only the values at which every coordinate is 0 are tried.
    """
    if not part.is_generator:
        return {}
    near = {name: _parameter_at(domain, 1e-8) for name, domain in part.domains.items()}
    inputs = np.array([0.2, 0.5, 0.7])
    kind = next(iter(part.trees))
    outputs = arithmetic.evaluate(part.trees[kind], near | {part.variable: inputs})
    unchanged = {"sf": 1 - inputs, "cumhazard": -np.log1p(-inputs), "pdf": 1.0}.get(kind, inputs)
    if not np.allclose(outputs, unchanged, rtol=1e-5):
        return {}
    return {name: round(value, 6) for name, value in near.items()}


def _parameter_at(domain: Domain, coordinate: float) -> float:
    """Return the parameter at a value of its coordinate, kept within the search limits."""
    mapping = coordinates.for_domain(domain)
    z = symbol("z")
    clipped = np.clip(coordinate, mapping.coordinate.lower, mapping.coordinate.upper)
    return float(numerics.evaluate([mapping.to_parameter(z)], {z: np.float64(clipped)})[0])


def _trial_value(domain: Domain, position: float) -> float:
    """Return a value of a parameter. `position` runs from -1 to 1 over those worth trying."""
    kind, low, high, _ = coordinates.for_domain(domain).coordinate
    if kind == coordinates.SHARE:
        coordinate = low + (high - low) * (1 + position) / 2
    elif kind == coordinates.GROWTH:
        coordinate = 1 + position
    else:
        coordinate = position * (4 if domain.upper - domain.lower < math.inf else 1.4)
    value = _parameter_at(domain, coordinate)
    rounded = float(f"{value:.3g}")  # so that a message prints the very value that failed
    return rounded if domain.lower < rounded < domain.upper else value


def _ends(part: Part, values: Mapping[str, float]) -> list[float]:
    return [values[end] if isinstance(end, str) else end for end in part.variable_range]


@np.errstate(all="ignore")
def _check(part: Part, values: dict[str, float], is_strict: bool) -> None:
    _Trial(part, values, is_strict).run()


def _first_true(flags: np.ndarray) -> int:
    """Return the index of the first true flag, or the number of flags if none is."""
    return int(np.append(flags, True).argmax())


class _Trial:
    """The checks of one part at one set of parameters, on a grid that spans its support.

    A strict trial also requires a distribution function to be defined, and to reach its limits,
    on the grid. At an extreme estimate, a sound formula may do neither in floating point.
    """

    def __init__(self, part: Part, values: dict[str, float], is_strict: bool) -> None:
        self.part = part
        self.values = values
        self.is_strict = is_strict
        self.ends = low, high = _ends(part, values)
        self.is_whole_line = math.isinf(low) and math.isinf(high)
        if self.is_whole_line:
            x = np.sinh(_GRID)
        elif math.isfinite(low) and math.isfinite(high):
            x = low + (high - low) * expit(_GRID)
        elif math.isfinite(low):
            x = low + np.exp(_GRID)
        else:
            x = high - np.exp(-_GRID)
        inside = (low < x) & (x < high)
        self.grid, self.x = _GRID[inside], x[inside]

    def run(self) -> None:
        """Raise an InputError for the first fault in the formulas."""
        cdfs = {kind: self.cdf(kind, self.x) for kind in self.part.trees if kind != "pdf"}
        if cdfs and not self.x.size:
            self.refuse("its support is too narrow for floats to resolve")
        for kind, cdf in cdfs.items():
            self.check_cdf(kind, cdf)
        for (kind, first), (other_kind, second) in itertools.pairwise(cdfs.items()):
            gaps = np.where(np.abs(first - 0.5) < 0.4999, np.nan_to_num(np.abs(first - second)), 0)
            if gaps.max() > _TOLERANCE:
                row = int(gaps.argmax())
                self.refuse(
                    f"the {kind} and the {other_kind} disagree: by {self.place(row)} they give the "
                    f"probabilities {first[row]:.6g} and {second[row]:.6g}"
                )
        if "pdf" in self.part.trees:
            self.check_pdf(cdfs)

    def refuse(self, fault: str) -> NoReturn:
        """Raise the error for a fault, with the parameters at which it was found."""
        if self.values:
            where = ", ".join(f"{name} = {value:.4g}" for name, value in self.values.items())
            if "e" in self.values:
                advice = "Here e is a parameter: write exp(...)"
            else:
                advice = "If that is outside a parameter's or x's range, give its domain"
            fault += f", when {where}. {advice}"
        raise ModelRefusal(self.part.name, lambda name: f"{name}: {fault}")

    def formula(self, kind: str, x: np.ndarray) -> np.ndarray:
        """Return the values of one formula, as it is written."""
        names = self.values | {self.part.variable: x}
        return arithmetic.evaluate(self.part.trees[kind], names) + np.zeros(x.shape)

    def cdf(self, kind: str, x: np.ndarray) -> np.ndarray:
        """Return the distribution function that a cdf, sf or cumhazard formula implies."""
        values = self.formula(kind, x)
        if kind == "cumhazard":
            return -np.expm1(-values)
        return 1 - values if kind == "sf" else values

    def place(self, row: int) -> str:
        """Return a point of the grid as a message gives it, such as "x = 1.5"."""
        return f"{self.part.variable} = {self.x[row]:.4g}"

    def check_cdf(self, kind: str, cdf: np.ndarray) -> None:
        """Check that a distribution function rises from 0 to 1.

        It is followed out from the median. Once it reaches a limit, rounding may do as it likes.
        """
        distances = np.abs(cdf - 0.5) + 1e-6 * np.abs(self.grid)
        middle = int(np.nan_to_num(distances, nan=np.inf).argmin())
        downwards = self.walk(kind, cdf, np.arange(middle, -1, -1), limit=0)
        upwards = self.walk(kind, cdf, np.arange(middle, cdf.size), limit=1)
        self.check_monotone(kind, cdf, np.concatenate([downwards[::-1], upwards]))
        for limit, rows in enumerate((downwards, upwards)):
            if rows.size:
                self.check_limit(kind, cdf, rows, limit)

    def walk(self, kind: str, cdf: np.ndarray, rows: np.ndarray, limit: int) -> np.ndarray:
        """Return the rows until the cdf reaches its limit, or stops being a number."""
        rows = rows[: _first_true(np.abs(cdf[rows] - limit) < _AT_LIMIT) + 1]
        defined = _first_true(np.isnan(cdf[rows]))
        if self.is_strict and defined < rows.size:
            is_far_out = defined > 0 and abs(self.grid[rows[defined]]) >= 20  # it may overflow
            if not is_far_out:
                self.refuse(f"the {kind} is not a number at {self.place(rows[defined])}")
        return rows[:defined]

    def check_monotone(self, kind: str, cdf: np.ndarray, rows: np.ndarray) -> None:
        """Check that the cdf never falls over these rows."""
        drops = np.nan_to_num(np.maximum.accumulate(cdf[rows]) - cdf[rows])
        if drops.max(initial=0.0) > _TOLERANCE:
            last = _first_true(drops >= min(drops.max(), 0.01))
            before = rows[cdf[rows[:last]].argmax()]
            after = rows[last]
            written = self.formula(kind, self.x)
            self.refuse(
                f"the {kind} {'rises' if kind == 'sf' else 'falls'}, from {written[before]:.4g} at "
                f"{self.place(before)} to {written[after]:.4g} at {self.place(after)}"
            )

    def check_limit(self, kind: str, cdf: np.ndarray, rows: np.ndarray, limit: int) -> None:
        """Check that the cdf tends to its limit, 0 or 1, along these rows."""
        gap = abs(cdf[rows[-1]] - limit)
        earlier_gap = abs(cdf[rows[-min(rows.size, 120)]] - limit)
        gap_at_end = abs(self.cdf(kind, np.array([self.ends[limit]]))[0] - limit)
        is_outside = abs(cdf[rows[-1]] - 0.5) > 0.5 + _TOLERANCE
        is_closing = (
            gap < _TOLERANCE
            or gap < 0.7 * earlier_gap
            or (gap_at_end < _AT_LIMIT and gap < earlier_gap)
        )
        if is_outside or (self.is_strict and not is_closing):
            course = {"cdf": "0 to 1", "sf": "1 to 0"}.get(kind, "0 to infinity")
            reached = self.formula(kind, self.x)[rows[-1]]
            self.refuse(
                f"the {kind} must run from {course}, but it tends to {reached:.4g} as "
                f"{self.part.variable} tends to {self.ends[limit]:g}"
            )

    def check_pdf(self, cdfs: Mapping[str, np.ndarray]) -> None:
        """Check that the density is not negative, and integrates to 1 and to each of the cdfs."""

        def log_integrand(w: np.ndarray) -> np.ndarray:
            if self.is_whole_line:
                log_density = logit_maps.log_density(self.part, np.sinh(w), self.values)
                return log_density + np.log(np.cosh(w))
            return logit_maps.log_density(self.part, w, self.values)

        density = np.where(np.abs(self.grid) < 10, self.formula("pdf", self.x), 0.0)
        if np.nanmin(density, initial=0.0) < -_TOLERANCE * np.nanmax(density, initial=0.0):
            self.refuse(f"the pdf is negative at {self.place(int(np.nanargmin(density)))}")
        nodes, log_terms = quadrature.adaptive_rule(log_integrand, self.grid)
        total = np.exp(log_terms).sum()
        if not abs(total - 1) < _TOLERANCE:
            self.refuse(f"the pdf integrates to {total:.6g}, not to 1")
        for (kind, cdf), probability in itertools.product(cdfs.items(), (0.2, 0.5, 0.8)):
            row = int(np.nan_to_num(np.abs(cdf - probability), nan=np.inf).argmin())
            area = np.exp(log_terms[nodes < self.grid[row]]).sum()
            if abs(area - cdf[row]) > _TOLERANCE:
                self.refuse(
                    f"the pdf and the {kind} disagree: by {self.place(row)} they give the "
                    f"probabilities {area:.6g} and {cdf[row]:.6g}"
                )
