"""The method of moments for EGTL (rahmouni2018 section 3.2) and LFRP (gitifar2016 section 2)."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.optimize.elementwise import find_root

from compoundlife.data.survival_data import require
from compoundlife.distributions.counts import LOGARITHMIC
from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.names import parse
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation.batches import as_samples, portions
from compoundlife.estimation.read_only import read_only, read_only_by_name

SOLVED, NO_SOLUTION = "solved", "no-solution"

# The trapezoid rule in log time converges exponentially for these densities.
_STEP = 0.05
_TIMES = np.exp(np.arange(-32.0, 8.0, _STEP))
_POWERS = _STEP * _TIMES ** np.arange(2, 5)[:, None]
_LAST = math.log1p(600.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class MomentFit:
    """For a table of samples, each field gains a first axis."""

    model: str
    parameters: dict[str, Any]  # nan where the status is `no-solution`
    status: Any


def fit_moments(samples: ArrayLike, model: str) -> MomentFit:
    """Match the first raw moments of one complete sample, or of each row of a table.

    The status is `solved` or `no-solution`. LFRP's equations often have two solutions; the one
    with the higher likelihood is returned.
    """
    parsed, table = parse(model), as_samples(samples, allow_one=True)
    mean = table.mean(axis=1)
    require("the sample mean", mean, mean > 0, "positive")
    relative = table / mean[:, None]
    if is_egtl(parsed):
        point = _solve_egtl(parsed.k, np.log((relative**2).mean(axis=1)))
        unit = mean
    elif parsed.name == "lfr-poisson":
        parts = portions(len(table), 1, "Moments for lfr-poisson")
        solutions = np.array([_solve_lfrp(parsed, relative[part][0]) for part in parts]).T
        point, unit = solutions[:-1], mean * solutions[-1]
    else:
        raise InputError(
            f"the method of moments covers exponential-logarithmic[-kK] and lfr-poisson, "
            f"not {parsed.name}"
        )
    one, values = np.ndim(samples) == 1, parsed.parameters(TimeScale(unit), point)
    return MomentFit(
        model=parsed.name,
        parameters=read_only_by_name(values, np.array(list(values.values())), one),
        status=read_only(np.where(np.isnan(point[THETA_COORDINATE]), NO_SOLUTION, SOLVED), one),
    )


def is_egtl(model: Model) -> bool:
    is_exponential = model.component_name == "exponential"
    return is_exponential and model.count is LOGARITHMIC and not model.parallel


def _log_moments(model: Model, point: np.ndarray) -> np.ndarray:
    """log of the mean, then of the second and third moments relative to it."""
    first, second, third = np.log(_POWERS @ at_point(model, TimeScale(1.0), point).pdf(_TIMES))
    return np.array([first, second - 2 * first, third - 3 * first])


@functools.cache
def _egtl_curves(k: int) -> list[Chebyshev]:
    """At rate 1, the log mean and log(E X^2 / mean^2) as functions of log(1 + strength)."""
    model, degree = parse(f"egtl-k{k}"), 72
    v = (np.polynomial.chebyshev.chebpts1(degree + 1) + 1) * _LAST / 2
    values = np.array([_log_moments(model, np.array([0, math.expm1(at)])) for at in v])
    return [Chebyshev.fit(v, column, degree, domain=(0, _LAST)) for column in values.T[:2]]


def _solve_egtl(k: int, log_ratio: np.ndarray) -> np.ndarray:
    """Equation (25). The ratio rises with theta; a sample less spread than theta = 0 fails."""
    log_mean, spread = _egtl_curves(k)
    found = find_root(lambda v, goal: spread(v) - goal, (0.0, _LAST), args=(log_ratio,))
    v = np.where(found.success, found.x, np.nan)
    return np.array([log_mean(v), np.expm1(v)])


def _solve_lfrp(model: Model, relative: np.ndarray) -> np.ndarray:
    """The point and its unit, for a sample of mean 1."""
    goal = np.log([np.mean(relative**2), np.mean(relative**3)])

    def point(shape: np.ndarray) -> np.ndarray:
        return np.array([-shape[1], shape[0], shape[1]])  # c keeps the mean near 1

    def misfit(shape: np.ndarray) -> np.ndarray:
        return _log_moments(model, point(shape))[1:] - goal

    best, highest = np.full(4, np.nan), -math.inf
    for start in [(share, strength) for share in (0.1, 0.7) for strength in (0.3, 1.2, 2.0, 3.5)]:
        found = least_squares(misfit, start, bounds=(0, (1, 15)), xtol=1e-14, ftol=1e-12, gtol=None)
        unit = math.exp(-_log_moments(model, point(found.x))[0])
        loglik = at_point(model, TimeScale(unit), point(found.x)).logpdf(relative).sum()
        if np.abs(found.fun).max() < 1e-10 and loglik > highest:
            best, highest = np.append(point(found.x), unit), loglik
    return best
