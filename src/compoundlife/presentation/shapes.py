"""The shape of a density or failure rate, in words."""

from itertools import groupby

import numpy as np

from compoundlife.distributions.lifetime import Lifetime

_SHAPES = {
    (): "constant",
    (1,): "increasing",
    (-1,): "decreasing",
    (1, -1): "unimodal",
    (-1, 1): "bathtub",
}


def shape(curve: Lifetime, function: str, until: float) -> str:
    """How a density or failure rate moves between 0 and `until`, in words."""
    steps = np.diff(getattr(curve, f"log{function}")(np.linspace(0, until, 3001)[1:]))
    signs = tuple(int(sign) for sign, _ in groupby(np.sign(steps[np.abs(steps) > 1e-12])))
    return _SHAPES.get(signs) or "-".join(_SHAPES[(sign,)] for sign in signs)


def final_rise(curve: Lifetime) -> float:
    """A time by which so little survives that a failure rate has taken its last turn."""
    return float(curve.isf(1e-30))
