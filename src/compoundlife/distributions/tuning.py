"""Better coordinates and starting points for the most used baselines. None needs an entry here.

Every formula here is in scaled parameters.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from compoundlife.distributions.coordinates import SCALE, SHAPE, SHARE, Coordinate
from compoundlife.distributions.counts import POISSON, CountLaw


class Tuning(NamedTuple):
    """What is known of one baseline's likelihood that makes its search quicker or surer."""

    # The starting points, from the standard deviation of log time.
    starts: Callable[[np.ndarray], list[tuple[Any, ...]]]
    # Each coordinate, with its formula in the parameters. With none, the usual ones are used.
    coordinates: Mapping[str, tuple[Coordinate, str]] = {}
    # Each parameter's formula in those coordinates.
    parameters: Mapping[str, str] = {}
    # Values of the second coordinate, a SHARE, at each of which a further search is held.
    shares_to_try: tuple[float, ...] = ()
    # The count laws (None is a single component) whose series system has a likelihood with only
    # one ridge, so that `shares_to_try` are not needed.
    one_ridge_counts: tuple[CountLaw | None, ...] = ()


_LOG_RATE, _WIDE_LOG_RATE = Coordinate(SCALE, -700.0, 700.0), Coordinate(SCALE, -1e7, 1e7)
_LOG_SHAPE = Coordinate(SHAPE, -20.0, 20.0)
# A linear failure rate a + b x: the log of a + b, and b's share of it.
_LINEAR = {
    "c": (_LOG_RATE, "log(a + b)"),
    "w": (Coordinate(SHARE, 0.0, 1.0, (True, True)), "1/(1 + a/b)"),
}
_A_AND_B = {"a": "exp(c)*(1 - w)", "b": "exp(c)*w"}

TUNINGS = {
    "exponential": Tuning(lambda _: [(-0.5,)]),
    "rayleigh": Tuning(lambda _: [(0.0,)]),
    "genexp": Tuning(lambda _: [(-0.5, 0.0)]),
    "lfr": Tuning(
        lambda spread: [(-0.5, 1 / (1 + (1.3 * spread) ** 4))],
        _LINEAR,
        _A_AND_B,
        shares_to_try=(0.5, 1.0),
        # Alone, the likelihood is concave. With a Poisson count, random restarts have shown no
        # second ridge.
        one_ridge_counts=(None, POISSON),
    ),
    "glfr": Tuning(
        lambda _: [(-0.5, 0.0, 0.0), (-0.5, 1.0, -0.5)],
        _LINEAR | {"k": (Coordinate(SHAPE, -20.0, 700.0), "log(shape)")},
        _A_AND_B | {"shape": "exp(k)"},
        # The shape can stand in for either term of the hazard, which makes several peaks.
        (0.0, 0.25, 0.6, 0.95, 1.0),
    ),
    "weibull": Tuning(
        lambda spread: [(-0.5, -np.log(spread))],
        {"c": (_WIDE_LOG_RATE, "-shape*log(scale)"), "k": (_LOG_SHAPE, "log(shape)")},
        {"shape": "exp(k)", "scale": "exp(-c/exp(k))"},
    ),
    "lognormal": Tuning(
        lambda spread: [(0.0, -np.log(spread))],
        {"c": (_WIDE_LOG_RATE, "-mu/sigma"), "k": (_LOG_SHAPE, "-log(sigma)")},
        {"mu": "-c/exp(k)", "sigma": "1/exp(k)"},
    ),
    "gamma": Tuning(
        lambda spread: [(-np.log1p(spread**2 / 2), np.log(spread**-2 + 0.5 / spread))],
        {
            "c": (_LOG_RATE, "-log(shape*scale)"),
            "k": (Coordinate(SHAPE, -12.0, 16.0), "log(shape)"),
        },
        {"shape": "exp(k)", "scale": "1/(exp(c)*exp(k))"},
    ),
}
