"""A model with values for its parameters."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from compoundlife.distributions.baselines import Position
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.domains import whole_number
from compoundlife.distributions.lifetime import Lifetime
from compoundlife.distributions.models import Model, parse
from compoundlife.distributions.order_statistics import OrderStatistic
from compoundlife.kernels.block import DENSITY
from compoundlife.kernels.evaluation import evaluate


def distribution(model: str, **parameters: float) -> "Distribution":
    """The lifetime distribution of a named model.

    >>> d = distribution("lfr-poisson", a=1, b=1, theta=1)
    >>> print(f"{d.sf(0.5):.4f} {d.mean():.4f}")
    0.4120 0.5241
    """
    return at_parameters(parse(model), parameters)


def at_parameters(model: Model, parameters: Mapping[str, object]) -> "Distribution":
    checked = model.check(parameters)
    position = model.baseline.locate({name: checked[name] for name in model.baseline.domains})
    strength = model.count.strength(checked["theta"]) if model.count else 0.0
    return Distribution(model, checked, position, strength)


def at_point(model: Model, unit: float, point: np.ndarray) -> "Distribution":
    """From the kernels' coordinates, which stay exact where theta itself rounds to 1."""
    parameters = model.values(unit, point)
    c, second, third, strength = map(float, point)
    return Distribution(model, parameters, Position(unit, c, second, third, 1 - second), strength)


class Distribution(Lifetime):
    """What `distribution` returns. It cannot be changed."""

    def __init__(
        self, model: Model, parameters: dict[str, float], position: Position, strength: float
    ) -> None:
        self._model, self._parameters = model, parameters
        self._position, self._strength, self._unit = position, strength, position.unit

    @property
    def model(self) -> str:
        return self._model.name

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._parameters)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self._parameters.items())
        return f"distribution({self.model!r}, {values})"

    def order_statistic(self, i: int, n: int) -> Lifetime:
        """The distribution of the i-th shortest of n such lifetimes."""
        n = whole_number("n", n, 1)
        return OrderStatistic(self, whole_number("i", i, 1, n), n)

    def mean_components(self) -> float:
        """E N, given N >= k in a k-th failure system."""
        count, k, strength = self._model.count, self._model.k, self._strength
        if count is None:
            return 1.0
        with np.errstate(over="ignore"):
            odds = float(np.expm1(strength))
        if count is LINDLEY:  # P(N = k + i) is proportional to (2 + theta + k + i) / (1 + theta)^i
            return k + odds * (1 + (1 + odds) / (1 / odds + 2 + k + odds)) if odds else float(k)
        if count.log_coefficients:
            n = np.arange(count.least(k), len(count.log_coefficients))
            logs = np.array(count.log_coefficients)[n] + (n - n[0]) * math.log(max(odds, 1e-300))
            return float(np.average(n, weights=np.exp(logs - logs.max())))
        # In a power series d log P(N = k) / d log theta = k - E N, and P(N = k) is the weight of
        # the density in the far tail.
        series = Model(parse("exponential").baseline, count, k=k)
        slope = Distribution(series, {}, Position(1.0, 0.0), strength)._scores(np.array([1e9]))[
            3, 0
        ]
        return float(k - slope * (odds if count.domain.upper == 1 else odds / (1 + odds)))

    def _point(self, unit: Any) -> tuple[Any, ...]:
        """The kernels' four coordinates, for time counted in `unit`, which may be an array."""
        return (*self._model.baseline.rescale(self._position, unit / self._unit), self._strength)

    def _run(self, term: int, time: np.ndarray, y: np.ndarray, rows: int) -> np.ndarray:
        blocks, out = self._model.block(), np.empty((rows, time.size))
        _, *point, rest = self._position
        blocks["point"], blocks["rest"], blocks["term"] = [*point, self._strength], rest, term
        evaluate(blocks, time.flatten(), y.flatten(), out)
        return out

    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        return self._run(term, time, y, 1).reshape(time.shape)

    def _scores(self, time: np.ndarray) -> np.ndarray:
        """The gradient of log f in the four coordinates, at scaled times."""
        return self._run(DENSITY, time, np.log(time), 5)[1:]

    def _onset(self) -> float:
        return self._model.baseline.onset(self._parameters) * self._model.first_failures

    def _final_hazard(self) -> float:
        model = self._model
        spare = model.count.least(model.k) - model.k if model.count and not model.parallel else 0
        return model.baseline.final_hazard(self._parameters) * (1 + spare)

    def _invert(self, log_cdf: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
        model, tails = self._model, (log_cdf, log_sf)
        if model.baseline.quantile is None:
            return super()._invert(*tails)
        if model.count is not None:
            if model.count.inverse is None or model.k > 1:
                return super()._invert(*tails)
            order = -1 if model.parallel else 1
            first, second = model.count.inverse(self._strength, *tails[::order])[::order]
            tails = first, second
        return model.baseline.quantile(self._position, *tails)
