"""The shape of a density or failure rate, in words."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from compoundlife.distributions.lifetime import LifetimeDistribution

_SHAPES = {
    (): "constant",
    (1,): "increasing",
    (-1,): "decreasing",
    (1, -1): "unimodal",
    (-1, 1): "bathtub",
}


def shape(curve: LifetimeDistribution, function: str, until: float) -> str:
    """How a density or failure rate moves between 0 and `until`, in words."""
    logs = getattr(curve, f"log{function}")(np.linspace(0, until, 3001)[1:])
    steps = np.diff(logs[np.isfinite(logs)])  # the jump into the support is no rise
    return named([sign for sign, _ in groupby(np.sign(steps[np.abs(steps) > 1e-12]))])


def named(moves: Sequence[float]) -> str:
    """From a curve's rises and falls, in order."""
    signs = tuple(1 if move > 0 else -1 for move in moves)
    return _SHAPES.get(signs) or "-".join(_SHAPES[(sign,)] for sign in signs)


def legs(values: np.ndarray, least: float) -> list[float]:
    """A curve's rises and falls of at least this size. Failing those, any drift from end to end."""
    turns = [values[0]]
    for value in values:
        if len(turns) > 1 and (value - turns[-1]) * (turns[-1] - turns[-2]) > 0:
            turns[-1] = value
        elif abs(value - turns[-1]) > least:
            turns.append(value)
    return np.diff(turns).tolist() or [values[-1] - values[0]] * bool(np.ptp(values) > 1e-8)


def final_rise(curve: LifetimeDistribution) -> float:
    """A time by which so little survives that a failure rate has taken its last turn."""
    return float(curve.isf(1e-30))
