"""The coordinates over which a search runs, with any parameters held fixed."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.models import Model
from compoundlife.estimation.scaled import Scaled
from compoundlife.kernels.block import TIE_EXP, TIE_LINEAR, TIE_LOG, TIE_LOG_REST, UNTIED

STRENGTH = 3  # the count law's coordinate

_TIES: dict[int, Callable[[Any], Any]] = {
    TIE_EXP: np.exp,
    TIE_LINEAR: np.positive,
    TIE_LOG: np.log,
    TIE_LOG_REST: lambda y: np.log1p(-y),
}


@dataclass(frozen=True, eq=False)
class Space:
    model: Model
    box: np.ndarray  # lower and upper bounds; equal ones fix a coordinate
    tie: tuple[int, float, float] = (UNTIED, 0.0, 0.0)  # see kernels.block

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.model, self.box, self.tie)  # not the block: it holds addresses

    @property
    def free(self) -> np.ndarray:
        return self.box[0] < self.box[1]

    @property
    def is_tied(self) -> bool:
        return self.tie[0] != UNTIED

    @property
    def blocks(self) -> np.ndarray:
        blocks = self.model.block()
        blocks["tie_kind"], blocks["tie"] = self.tie[0], self.tie[1:]
        return blocks

    def holding(self, coordinate: int, value: float) -> "Space":
        box = self.box.copy()
        box[:, coordinate] = value
        return Space(self.model, box, self.tie)

    def complete(self, points: np.ndarray) -> np.ndarray:
        """The points, with a tied c set from the second coordinate."""
        kind, shift, factor = self.tie
        if kind != UNTIED:
            points = points.copy()
            with np.errstate(all="ignore"):
                points[..., 0] = shift + factor * _TIES[kind](points[..., 1])
        return points

    def slope(self, points: np.ndarray) -> Any:
        """Of a tied c in the second coordinate."""
        kind, _, factor = self.tie
        second = points[..., 1] + 1e-20j
        return 0.0 if kind == UNTIED else factor * _TIES[kind](second).imag / 1e-20

    def bend(self, points: np.ndarray) -> Any:
        """The second derivative that goes with `slope`."""
        kind, _, factor = self.tie
        first = self.slope(points)
        return (
            -first * first / factor
            if kind in (TIE_LOG, TIE_LOG_REST)
            else first * (kind == TIE_EXP)
        )


def bounds(model: Model, has_zero: bool = False) -> np.ndarray:
    strongest = model.count.strongest if model.count else 0.0
    if has_zero:  # keep the spike that such data invite far wider than the stand-in for time 0
        strongest = min(strongest, 100.0)
    return np.array([*model.baseline.bounds, (0.0, strongest)]).T.copy()


def edges_of_domain(model: Model) -> np.ndarray:
    """Which of `bounds` are values of the parameters. The others are only where a search ends."""
    share = model.baseline.has_share
    return np.array(
        [[False, share, False, model.count is not LINDLEY], [False, share, False, False]]
    )


def restricted(model: Model, data: Scaled, fixed: Mapping[str, float]) -> Space:
    """Inverts the maps in `distributions.baselines` for whichever parameters are fixed."""
    family, log_unit = model.baseline.name, math.log(data.unit[0])
    held: dict[int, float] = {}
    tie = None
    if "theta" in fixed and model.count:
        held[3] = model.count.strength(fixed["theta"])
    if "shape" in fixed:
        held[1 if family in ("weibull", "gamma") else 2] = math.log(fixed["shape"])
    if "sigma" in fixed:
        held[1] = -math.log(fixed["sigma"])
    if "mu" in fixed:
        tie = (TIE_EXP, 0.0, log_unit - fixed["mu"])
    if "scale" in fixed:
        ratio = log_unit - math.log(fixed["scale"])
        tie = (TIE_EXP, 0.0, ratio) if family == "weibull" else (TIE_LINEAR, ratio, -1.0)
    # The logs of the hazard's two coefficients, in scaled time.
    logs = {
        power: math.log(fixed[name]) + power * log_unit if fixed[name] else -math.inf
        for name, power in (("a", 1), ("rate", 1), ("b", 2))
        if name in fixed
    }
    if len(logs) == 2 or (logs and not model.baseline.has_share):
        held[0] = functools.reduce(np.logaddexp, logs.values())
        if held[0] == -math.inf:
            raise ValueError("a and b cannot both be 0")
        held[1] = math.exp(logs.get(2, -math.inf) - held[0])
    elif logs:
        ((power, value),) = logs.items()
        if value == -math.inf:
            held[1] = 1.0 if power == 1 else 0.0
        else:
            tie = (TIE_LOG_REST if power == 1 else TIE_LOG, value, -1.0)
    box = bounds(model, data.has_zero)
    for coordinate, value in (held | ({0: 0.0} if tie else {})).items():
        box[:, coordinate] = value
    return Space(model, box, tie or (UNTIED, 0.0, 0.0))
