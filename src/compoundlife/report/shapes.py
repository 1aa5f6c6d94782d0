"""The shape of a density or a failure rate: the order in which it rises and falls."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from compoundlife.distributions.lifetime import LifetimeDistribution


@dataclass(frozen=True)
class Shape:
    """A curve's rises (1) and falls (-1) from left to right. It prints as its usual name.

    >>> print(Shape.of_moves([-0.3, 2.0]), Shape((1, -1, 1)))
    bathtub increasing-decreasing-increasing
    """

    signs: tuple[int, ...]

    @classmethod
    def of_moves(cls, moves: Iterable[float]) -> "Shape":
        """Return the shape of a curve that moves up and down by these amounts in turn."""
        return cls(tuple(1 if move > 0 else -1 for move in moves))

    def __str__(self) -> str:
        if self in _NAMES:
            return _NAMES[self]
        return "-".join(_NAMES[Shape((sign,))] for sign in self.signs)

    @property
    def sort_key(self) -> tuple[int, int, tuple[int, ...]]:
        """Return a key that puts the named shapes first, and the rest by number of turns."""
        place = list(_NAMES).index(self) if self in _NAMES else len(_NAMES)
        return place, len(self.signs), self.signs


CONSTANT = Shape(())
INCREASING = Shape((1,))
DECREASING = Shape((-1,))
UNIMODAL = Shape((1, -1))
BATHTUB = Shape((-1, 1))
_NAMES = {
    BATHTUB: "bathtub",
    CONSTANT: "constant",
    DECREASING: "decreasing",
    INCREASING: "increasing",
    UNIMODAL: "unimodal",
}


def shape_of(distribution: LifetimeDistribution, function: str, until: float) -> Shape:
    """Return the shape of the distribution's "pdf" or "hazard" between 0 and `until`."""
    logs = getattr(distribution, f"log{function}")(np.linspace(0, until, 3001)[1:])
    changes = np.diff(logs[np.isfinite(logs)])  # the jump into the support is not a rise
    signs = np.sign(changes[np.abs(changes) > 1e-12])
    return Shape.of_moves(sign for sign, _ in groupby(signs))


def moves(values: np.ndarray, least: float) -> list[float]:
    """Return the sizes of a curve's rises and falls in turn, ignoring those up to `least`.

    If none is that large, the one move is the drift from end to end, unless the curve is flat.
    """
    extremes = [values[0]]
    for value in values:
        goes_on = len(extremes) > 1 and (value - extremes[-1]) * (extremes[-1] - extremes[-2]) > 0
        if goes_on:
            extremes[-1] = value
        elif abs(value - extremes[-1]) > least:
            extremes.append(value)
    if len(extremes) > 1:
        return np.diff(extremes).tolist()
    return [values[-1] - values[0]] if np.ptp(values) > 1e-8 else []


def far_tail(distribution: LifetimeDistribution) -> float:
    """Return a time so far in the tail that the failure rate should have made its last turn."""
    return float(distribution.isf(1e-30))
