"""Integrals over all positive times, taken in log time and on the log scale.

The integrands may peak anywhere in 600 decades and may overflow. The rule's nodes are returned,
so that one rule serves every entry of a matrix.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

LogFunction = Callable[[np.ndarray], np.ndarray]

WIDEST = np.linspace(-700.0, 700.0, 701)  # knots in log time that span floating point's range
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_NEGLIGIBLE = 50.0  # a log integrand this far below its peak adds nothing


class QuadratureRule(NamedTuple):
    """Nodes and weights for one integrand exp(f), in which the log weights include f.

    The integral of exp(f(y)) g(y) is the sum of exp(log_terms) g(nodes), for smooth g.
    """

    nodes: np.ndarray
    log_terms: np.ndarray

    @property
    def log_total(self) -> float:
        """Return the log of the integral of exp(f) itself."""
        return float(logsumexp(self.log_terms))


def adaptive_rule(log_integrand: LogFunction, knots: np.ndarray) -> QuadratureRule:
    """Return the rule for a log integrand: Gauss-Legendre panels, halved until they agree.

    `knots` mark where the integrand varies.
    """

    def log_f(y: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.nan_to_num(log_integrand(y), nan=-np.inf, posinf=np.inf, neginf=-np.inf)

    knots = _around_peak(log_f, np.union1d(WIDEST, knots[np.abs(knots) < WIDEST[-1]]))
    heights = log_f(knots)
    top = heights.max()
    if not np.isfinite(top):
        return QuadratureRule(np.zeros(1), np.array([top]))
    parts = [
        _tail(knots[end], heights[end], heights[inner], abs(knots[end] - knots[inner]))
        for end, inner in ((0, 1), (-1, -2))
        if heights[end] > top - _NEGLIGIBLE
    ]
    kept = np.maximum(heights[:-1], heights[1:]) > top - _NEGLIGIBLE
    left, right = knots[:-1][kept], knots[1:][kept]
    whole = np.exp(_panels(log_f, left, right).log_terms - top).sum(axis=1)
    tolerance = whole.sum() * 1e-14 * max(1.0, abs(top))
    for depth in range(30, -1, -1):
        middle = (left + right) / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
        panels = _panels(log_f, left, right)
        halves = np.exp(panels.log_terms - top).sum(axis=1)
        again = np.tile(np.abs(halves.reshape(2, -1).sum(axis=0) - whole) > tolerance, 2)
        again &= depth > 0 and again.size < 4000  # past this, halving only chases rounding error
        parts.append(QuadratureRule(panels.nodes[~again].ravel(), panels.log_terms[~again].ravel()))
        if not again.any():
            break
        left, right, whole = left[again], right[again], halves[again]
    return QuadratureRule(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _panels(log_f: LogFunction, left: np.ndarray, right: np.ndarray) -> QuadratureRule:
    """Return the Gauss-Legendre rule of each panel, a row each."""
    half = (right - left)[:, None] / 2
    nodes = left[:, None] + half * (1 + _NODES)
    with np.errstate(divide="ignore"):
        return QuadratureRule(
            nodes, log_f(nodes.ravel()).reshape(nodes.shape) + np.log(half * _WEIGHTS)
        )


def _tail(end: float, height: float, inner_height: float, width: float) -> QuadratureRule:
    """Return one node for all beyond an end, where the integrand is taken for a power of time."""
    decay = (inner_height - height) / width
    log_integral = height - math.log(decay) if decay > 1e-9 else math.inf
    return QuadratureRule(np.array([end]), np.array([log_integral]))


def _around_peak(log_f: LogFunction, knots: np.ndarray) -> np.ndarray:
    """Return the knots, with more until the highest has neighbours nearly as high."""
    near = knots
    for _ in range(20):
        heights = log_f(near)
        best = int(heights.argmax())
        sides = [max(best - 1, 0), min(best + 1, near.size - 1)]
        if not heights[sides].min() < heights[best] - 1:
            break
        near = np.linspace(near[sides[0]], near[sides[1]], 17)
        knots = np.union1d(knots, near)
    return knots
