"""The lifetime of one component: each family's parameters, and its coordinates in the kernels."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from compoundlife.distributions.domains import NON_NEGATIVE, POSITIVE, REAL, Domain
from compoundlife.kernels import baselines as passes

Parameters = Mapping[str, float]


class Position(NamedTuple):
    """A baseline's three coordinates, for time counted in `unit`."""

    unit: float
    c: float
    second: float = 0.0
    third: float = 0.0
    rest: float = 1.0  # 1 - second, where that is the share of a rising hazard


@dataclass(frozen=True)
class Baseline:
    name: str
    domains: Mapping[str, Domain]
    kernel: Callable[[Any], None]
    # How far a search goes in each coordinate. Equal bounds fix it.
    bounds: tuple[tuple[float, float], ...]
    # Parameters to a position, in a unit of the family's choosing.
    locate: Callable[[Parameters], Position]
    # Unit and coordinates to parameters. Takes arrays, and complex numbers for derivatives.
    parameters: Callable[..., dict[str, Any]]
    # A position in another unit, given the ratio of new unit to old. Takes arrays.
    rescale: Callable[[Position, Any], tuple[Any, Any, Any]]
    # Starting points, from the standard deviation of log time.
    starts: Callable[[np.ndarray], list[tuple[Any, Any, Any]]]
    # The power of x that F is proportional to near 0.
    onset: Callable[[Parameters], float]
    # The limit of the hazard as time grows.
    final_hazard: Callable[[Parameters], float]
    # Scaled time from log F and log S, where there is a closed form.
    quantile: Callable[[Position, np.ndarray, np.ndarray], np.ndarray] | None = None
    # Values at which to hold the second coordinate for a search of its own.
    shares_to_try: tuple[float, ...] = ()

    @property
    def has_share(self) -> bool:
        """Whether the second coordinate runs between the edges b = 0 and a = 0."""
        return self.bounds[1] == _SHARE


_SPEED, _WIDE_SPEED, _FIXED, _SHARE = (-700.0, 700.0), (-1e7, 1e7), (0.0, 0.0), (0.0, 1.0)
_LOG_SHAPE = (-20.0, 20.0)
_LOG_POWER = (-20.0, 700.0)


def _locate_linear(a: float, b: float, shape: float = 1.0) -> Position:
    if a == b == 0:
        raise ValueError("a and b must each be in [0, inf), and cannot both be 0")
    unit = 1 / (a / 2 + math.hypot(a / 2, math.sqrt(b)))  # solves a unit + b unit^2 = 1
    share, rest = (1.0, 0.0) if a == 0 else (min(b * unit * unit, 1.0), a * unit)
    return Position(unit, 0.0, share, math.log(shape), rest)


def _linear(unit: Any, c: Any, share: Any) -> dict[str, Any]:
    return {"a": np.exp(c) * (1 - share) / unit, "b": np.exp(c) * share / unit / unit}


def _rescale_linear(p: Position, ratio: Any) -> tuple[Any, Any, Any]:
    total = p.rest + p.second * ratio
    return p.c + np.log(ratio) + np.log(total), p.second * ratio / total, p.third


def _linear_quantile(p: Position, _log_cdf: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
    total = -log_sf * math.exp(-p.c)
    return 2 * total / (p.rest + np.hypot(p.rest, np.sqrt(2 * p.second * total)))


def _rescale_log_linear(p: Position, ratio: Any) -> tuple[Any, Any, Any]:
    return p.c + math.exp(p.second) * np.log(ratio), p.second, 0.0


def _locate_lognormal(p: Parameters) -> Position:
    log_unit = min(max(p["mu"], -600.0), 600.0)
    return Position(math.exp(log_unit), (log_unit - p["mu"]) / p["sigma"], -math.log(p["sigma"]))


def _lognormal_quantile(p: Position, log_cdf: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
    z = np.where(log_cdf < log_sf, special.ndtri_exp(log_cdf), -special.ndtri_exp(log_sf))
    return np.exp((z - p.c) * math.exp(-p.second))


def _weibull_final_hazard(p: Parameters) -> float:
    return 1 / p["scale"] if p["shape"] == 1 else math.inf if p["shape"] > 1 else 0.0


_FAMILIES = (
    Baseline(
        "exponential",
        {"rate": POSITIVE},
        passes.linear_failure_rate,
        (_SPEED, _FIXED, _FIXED),
        locate=lambda p: _locate_linear(p["rate"], 0.0),
        parameters=lambda unit, c, *_: {"rate": np.exp(c) / unit},
        rescale=_rescale_linear,
        starts=lambda _: [(-0.5, 0.0, 0.0)],
        onset=lambda _: 1.0,
        final_hazard=lambda p: p["rate"],
        quantile=_linear_quantile,
    ),
    Baseline(
        "rayleigh",
        {"b": POSITIVE},
        passes.linear_failure_rate,
        (_SPEED, (1.0, 1.0), _FIXED),
        locate=lambda p: _locate_linear(0.0, p["b"]),
        parameters=lambda unit, c, *_: {"b": np.exp(c) / unit / unit},
        rescale=_rescale_linear,
        starts=lambda _: [(0.0, 1.0, 0.0)],
        onset=lambda _: 2.0,
        final_hazard=lambda _: math.inf,
        quantile=_linear_quantile,
    ),
    Baseline(
        "lfr",
        {"a": NON_NEGATIVE, "b": NON_NEGATIVE},
        passes.linear_failure_rate,
        (_SPEED, _SHARE, _FIXED),
        locate=lambda p: _locate_linear(**p),
        parameters=lambda unit, c, share, _: _linear(unit, c, share),
        rescale=_rescale_linear,
        starts=lambda spread: [(-0.5, 1 / (1 + (1.3 * spread) ** 4), 0.0)],
        onset=lambda p: 1.0 if p["a"] else 2.0,
        final_hazard=lambda p: math.inf if p["b"] else p["a"],
        quantile=_linear_quantile,
        shares_to_try=(0.5, 1.0),
    ),
    Baseline(
        "weibull",
        {"shape": POSITIVE, "scale": POSITIVE},
        passes.weibull,
        (_WIDE_SPEED, _LOG_SHAPE, _FIXED),
        locate=lambda p: Position(p["scale"], 0.0, math.log(p["shape"])),
        parameters=lambda unit, c, log_shape, _: {
            "shape": np.exp(log_shape),
            "scale": unit * np.exp(-c * np.exp(-log_shape)),
        },
        rescale=_rescale_log_linear,
        starts=lambda spread: [(-0.5, -np.log(spread), 0.0)],
        onset=lambda p: p["shape"],
        final_hazard=_weibull_final_hazard,
        quantile=lambda p, _, log_sf: np.exp((np.log(-log_sf) - p.c) * math.exp(-p.second)),
    ),
    Baseline(
        "gamma",
        {"shape": POSITIVE, "scale": POSITIVE},
        passes.gamma,
        (_SPEED, (-12.0, 16.0), _FIXED),  # the tails take about 9 sqrt(shape) terms
        locate=lambda p: Position(p["shape"] * p["scale"], 0.0, math.log(p["shape"])),
        parameters=lambda unit, c, log_shape, _: {
            "shape": np.exp(log_shape),
            "scale": unit * np.exp(-c - log_shape),
        },
        rescale=lambda p, ratio: (p.c + np.log(ratio), p.second, 0.0),
        starts=lambda spread: [(-np.log1p(spread**2 / 2), np.log(spread**-2 + 0.5 / spread), 0.0)],
        onset=lambda p: p["shape"],
        final_hazard=lambda p: 1 / p["scale"],
    ),
    Baseline(
        "lognormal",
        {"mu": REAL, "sigma": POSITIVE},
        passes.lognormal,
        (_WIDE_SPEED, _LOG_SHAPE, _FIXED),
        locate=_locate_lognormal,
        parameters=lambda unit, c, log_slope, _: {
            "mu": np.log(unit) - c * np.exp(-log_slope),
            "sigma": np.exp(-log_slope),
        },
        rescale=_rescale_log_linear,
        starts=lambda spread: [(0.0, -np.log(spread), 0.0)],
        onset=lambda _: math.inf,
        final_hazard=lambda _: 0.0,
        quantile=_lognormal_quantile,
    ),
    Baseline(
        "genexp",
        {"shape": POSITIVE, "rate": POSITIVE},
        passes.generalised_linear_failure_rate,
        (_SPEED, _FIXED, _LOG_POWER),
        locate=lambda p: _locate_linear(p["rate"], 0.0, p["shape"]),
        parameters=lambda unit, c, _, log_shape: {
            "shape": np.exp(log_shape),
            "rate": np.exp(c) / unit,
        },
        rescale=_rescale_linear,
        starts=lambda _: [(-0.5, 0.0, 0.0)],
        onset=lambda p: p["shape"],
        final_hazard=lambda p: p["rate"],
    ),
    Baseline(
        "glfr",
        {"a": NON_NEGATIVE, "b": NON_NEGATIVE, "shape": POSITIVE},
        passes.generalised_linear_failure_rate,
        (_SPEED, _SHARE, _LOG_POWER),
        locate=lambda p: _locate_linear(**p),
        parameters=lambda unit, c, share, log_shape: {
            **_linear(unit, c, share),
            "shape": np.exp(log_shape),
        },
        rescale=_rescale_linear,
        starts=lambda _: [(-0.5, 0.0, 0.0), (-0.5, 1.0, -0.5)],
        # The shape can stand in for either term of the hazard, which makes several peaks.
        shares_to_try=(0.0, 0.25, 0.6, 0.95, 1.0),
        onset=lambda p: p["shape"] * (1.0 if p["a"] else 2.0),
        final_hazard=lambda p: math.inf if p["b"] else p["a"],
    ),
)

BASELINES = {family.name: family for family in _FAMILIES}
