"""Whether a part's formulas are those of a distribution, at given values of its parameters."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import expit

from compoundlife.distributions import coordinates, links, quadrature
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import BUILT_IN
from compoundlife.distributions.parts import Part
from compoundlife.errors import InputError
from compoundlife.formulas import arithmetic, numerics
from compoundlife.formulas.graph import symbol

_GRID = np.sinh(np.linspace(-7.2, 7.2, 1200))  # of v, as in `links`
_CLOSE, _WRONG = 1e-7, 1e-5
_TRIALS = 8


def check_definition(part: Part) -> None:
    """At parameters spread over their domains."""
    rng = np.random.default_rng(0)
    shares = {name: (rng.permutation(_TRIALS) + rng.random()) / _TRIALS for name in part.domains}
    for trial in range(_TRIALS if part.domains else 1):
        values = {name: _value(part, name, 2 * shares[name][trial] - 1) for name in part.domains}
        if (ends := _ends(part, values))[0] < ends[1]:
            _require(part, values, is_whole=True)


def is_defined(model: Model) -> bool:
    """Whether a user gave any of its formulas."""
    return any(BUILT_IN.get(part.name) is not part for part in model.parts)


def check_estimate(model: Model, parameters: Mapping[str, float]) -> None:
    """A search can reach values, far from the trials', at which a user's formula fails."""
    for part, names in zip(model.parts, model.names, strict=True):
        if BUILT_IN.get(part.name) is not part:
            _require(part, {name: parameters[full] for name, full in names.items()}, is_whole=False)


@functools.cache
def vanishing(part: Part) -> dict[str, float]:
    """The values at which a generator changes nothing, if they are its plainest."""
    if not part.is_generator:
        return {}
    near = {name: _value(part, name, 1e-8, is_centred=False) for name in part.domains}
    inputs, kind = np.array([0.2, 0.5, 0.7]), next(iter(part.trees))
    found = arithmetic.evaluate(part.trees[kind], near | {part.variable: inputs})
    wanted = {"sf": 1 - inputs, "cumhazard": -np.log1p(-inputs), "pdf": 1.0}.get(kind, inputs)
    is_same = np.allclose(found, wanted, rtol=1e-5)
    return {name: round(value, 6) for name, value in near.items()} if is_same else {}


def _value(part: Part, name: str, at: float, is_centred: bool = True) -> float:
    """`at` runs from -1 to 1 over the values worth trying."""
    axis, z = coordinates.along(domain := part.domains[name]), symbol("z")
    kind, low, high, _ = axis.coordinate
    if is_centred and kind == coordinates.SHARE:
        at = low + (high - low) * (1 + at) / 2
    elif is_centred:
        at = (
            1 + at
            if kind == coordinates.GROWTH
            else at * (4 if domain.upper - domain.lower < math.inf else 1.4)
        )
    value = float(numerics.evaluate([axis.value(z)], {z: np.float64(np.clip(at, low, high))})[0])
    short = float(f"{value:.3g}")  # as a message prints it
    return short if is_centred and domain.lower < short < domain.upper else value


def _ends(part: Part, values: Mapping[str, float]) -> list[float]:
    ends = (0.0, 1.0) if part.is_generator else part.support
    return [values[end] if isinstance(end, str) else end for end in ends]


@np.errstate(all="ignore")
def _require(part: Part, values: dict[str, float], is_whole: bool) -> None:
    for fault in _Trial(part, values).faults(is_whole):
        where = ", ".join(f"{name} = {value:.4g}" for name, value in values.items())
        advice = ". If that is outside a parameter's or x's range, give its domain"
        advice = ". Here e is a parameter: write exp(...)" if "e" in values else advice
        raise InputError(f"{part.name}: {fault}" + f", when {where}{advice}" * bool(values))


class _Trial:
    def __init__(self, part: Part, values: dict[str, float]) -> None:
        self.part, self.values, self.ends = part, values, _ends(part, values)
        low, high = self.ends
        self.is_line = math.isinf(low) and math.isinf(high)
        if math.isfinite(low) and math.isfinite(high):
            x = low + (high - low) * expit(_GRID)
        else:
            x = low + np.exp(_GRID) if math.isfinite(low) else high - np.exp(-_GRID)
        x = np.sinh(_GRID) if self.is_line else x
        self.grid, self.x = (column[(low < x) & (x < high)] for column in (_GRID, x))

    def at(self, kind: str, x: np.ndarray) -> np.ndarray:
        found = arithmetic.evaluate(self.part.trees[kind], self.values | {self.part.variable: x})
        return found + np.zeros(x.shape)

    def cdf(self, kind: str, x: np.ndarray) -> np.ndarray:
        found = self.at(kind, x)
        return {"sf": 1 - found, "cumhazard": -np.expm1(-found)}.get(kind, found)

    def place(self, row: int) -> str:
        return f"{self.part.variable} = {self.x[row]:.4g}"

    def faults(self, is_whole: bool) -> Iterator[str]:
        cdfs = {kind: self.cdf(kind, self.x) for kind in self.part.trees if kind != "pdf"}
        for kind, cdf in cdfs.items():
            yield from self._of_cdf(kind, cdf, is_whole)
        for (one, first), (other, second) in itertools.pairwise(cdfs.items()):
            gaps = np.where(np.abs(first - 0.5) < 0.4999, np.nan_to_num(np.abs(first - second)), 0)
            if gaps.max() > _WRONG:
                row = int(gaps.argmax())
                yield (
                    f"the {one} and the {other} disagree: by {self.place(row)} they give the "
                    f"probabilities {first[row]:.6g} and {second[row]:.6g}"
                )
        if "pdf" in self.part.trees:
            yield from self._of_pdf(cdfs)

    def _of_cdf(self, kind: str, cdf: np.ndarray, is_whole: bool) -> Iterator[str]:
        """Walk out from the median. Once a limit is reached, rounding may do as it likes."""
        middle = int(
            np.nan_to_num(np.abs(cdf - 0.5) + 1e-6 * np.abs(self.grid), nan=np.inf).argmin()
        )
        own, runs = (
            self.at(kind, self.x),
            {"cdf": "0 to 1", "sf": "1 to 0"}.get(kind, "0 to infinity"),
        )
        walks = []
        for limit, rows in ((0, np.arange(middle, -1, -1)), (1, np.arange(middle, cdf.size))):
            rows = rows[: np.append(np.abs(cdf[rows] - limit) < _CLOSE, True).argmax() + 1]
            broken = np.append(np.isnan(cdf[rows]), True).argmax()
            if (
                is_whole
                and broken < rows.size
                and (not broken or abs(self.grid[rows[broken]]) < 20)
            ):
                yield f"the {kind} is not a number at {self.place(rows[broken])}"
            walks.append(rows[:broken])
        rows = np.concatenate([walks[0][::-1], walks[1]])
        drops = np.nan_to_num(np.maximum.accumulate(cdf[rows]) - cdf[rows])
        if drops.max(initial=0.0) > _WRONG:
            last = int((drops >= min(drops.max(), 0.01)).argmax())
            before, after = rows[cdf[rows[:last]].argmax()], rows[last]
            yield (
                f"the {kind} {'rises' if kind == 'sf' else 'falls'}, from {own[before]:.4g} at "
                f"{self.place(before)} to {own[after]:.4g} at {self.place(after)}"
            )
        for limit, walk in enumerate(walks):
            if not walk.size:
                continue
            gap, earlier = np.abs(cdf[[walk[-1], walk[-min(walk.size, 120)]]] - limit)
            at_end = abs(self.cdf(kind, np.array([self.ends[limit]]))[0] - limit)
            is_outside = abs(cdf[walk[-1]] - 0.5) > 0.5 + _WRONG
            is_closing = gap < _WRONG or gap < 0.7 * earlier or (at_end < _CLOSE and gap < earlier)
            if is_outside or (is_whole and not is_closing):
                yield (
                    f"the {kind} must run from {runs}, but it tends to {own[walk[-1]]:.4g} as "
                    f"{self.part.variable} tends to {self.ends[limit]:g}"
                )

    def _of_pdf(self, cdfs: dict[str, np.ndarray]) -> Iterator[str]:
        def log_integrand(w: np.ndarray) -> np.ndarray:
            if self.is_line:
                return links.log_density(self.part, np.sinh(w), self.values) + np.log(np.cosh(w))
            return links.log_density(self.part, w, self.values)

        density = np.where(np.abs(self.grid) < 10, self.at("pdf", self.x), 0.0)
        if np.nanmin(density, initial=0.0) < -_WRONG * np.nanmax(density, initial=0.0):
            yield f"the pdf is negative at {self.place(int(np.nanargmin(density)))}"
        nodes, log_terms = quadrature.rule(log_integrand, self.grid)
        if not abs((total := np.exp(log_terms).sum()) - 1) < _WRONG:
            yield f"the pdf integrates to {total:.6g}, not to 1"
        for (kind, cdf), share in itertools.product(cdfs.items(), (0.2, 0.5, 0.8)):
            row = int(np.nan_to_num(np.abs(cdf - share), nan=np.inf).argmin())
            if abs((area := np.exp(log_terms[nodes < self.grid[row]]).sum()) - cdf[row]) > _WRONG:
                yield (
                    f"the pdf and the {kind} disagree: by {self.place(row)} they give the "
                    f"probabilities {area:.6g} and {cdf[row]:.6g}"
                )
