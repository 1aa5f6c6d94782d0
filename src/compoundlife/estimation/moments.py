"""The method of moments for EGTL (rahmouni2018 section 3.2) and LFRP (gitifar2016 section 2)."""

import functools
import itertools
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
_LAST = math.log1p(600.0)  # the greatest log(1 + theta's coordinate) that is tried


@dataclass(frozen=True, eq=False, kw_only=True)
class MomentFit:
    """What `fit_moments` returns. For a table of samples, each field gains a first axis."""

    model: str
    parameters: dict[str, Any]  # nan where the status is `no-solution`
    status: Any


def fit_moments(samples: ArrayLike, model: str) -> MomentFit:
    """Return the parameters that match the first raw moments of one complete sample, or of many.

    LFRP's equations often have two solutions. The one with the higher likelihood is returned.

    Parameters
    ----------
    samples : array_like
        Failure times: one sample, or a table with one row a sample.
    model : str
        "lfr-poisson"; or "exponential-logarithmic", or its k-th failure, as in "egtl-k2".

    Returns
    -------
    MomentFit
        `parameters` by name, and `status`, which is `solved` or `no-solution`.

    Examples
    --------
    >>> print(fit_moments([1, 2, 3, 5, 8, 13, 40, 90], "exponential-logarithmic").status)
    solved
    >>> print(fit_moments([9, 10, 11], "exponential-logarithmic").status)
    no-solution
    """
    parsed = parse(model)
    table = as_samples(samples, allow_one=True)
    mean = table.mean(axis=1)
    require("the sample mean", mean, mean > 0, "positive")
    relative = table / mean[:, None]
    if is_egtl(parsed):
        points = _solve_egtl(parsed.k, np.log((relative**2).mean(axis=1)))
        units = mean
    elif parsed.name == "lfr-poisson":
        parts = portions(len(table), 1, "Moments for lfr-poisson")
        solutions = np.array([_solve_lfrp(parsed, relative[part][0]) for part in parts]).T
        points = solutions[:-1]
        units = mean * solutions[-1]
    else:
        raise InputError(
            f"the method of moments covers exponential-logarithmic[-kK] and lfr-poisson, "
            f"not {parsed.name}"
        )
    values = parsed.parameters(TimeScale(units), points)
    status = np.where(np.isnan(points[THETA_COORDINATE]), NO_SOLUTION, SOLVED)
    is_single = np.ndim(samples) == 1
    return MomentFit(
        model=parsed.name,
        parameters=read_only_by_name(values, np.array(list(values.values())), is_single),
        status=read_only(status, is_single),
    )


def is_egtl(model: Model) -> bool:
    """Return whether a model is the k-th failure of a logarithmic number of exponentials."""
    is_exponential = model.component_name == "exponential"
    return is_exponential and model.count is LOGARITHMIC and not model.parallel


def _log_moments(model: Model, point: np.ndarray) -> np.ndarray:
    """Return the log of the mean, and of the second and third moments relative to its powers."""
    first, second, third = np.log(_POWERS @ at_point(model, TimeScale(1.0), point).pdf(_TIMES))
    return np.array([first, second - 2 * first, third - 3 * first])


@functools.cache
def _egtl_curves(k: int) -> list[Chebyshev]:
    """Return the log mean and log(E X^2 / mean^2) at rate 1, in v = log(1 + theta's coordinate)."""
    model = parse(f"egtl-k{k}")
    degree = 72
    v = (np.polynomial.chebyshev.chebpts1(degree + 1) + 1) * _LAST / 2
    values = np.array([_log_moments(model, np.array([0, math.expm1(at)])) for at in v])
    return [Chebyshev.fit(v, column, degree, domain=(0, _LAST)) for column in values.T[:2]]


def _solve_egtl(k: int, log_ratios: np.ndarray) -> np.ndarray:
    """Return the points that solve equation (25), as columns, for samples of mean 1.

    The ratio of moments rises with theta, so a sample less spread than theta = 0 gets nan.
    """
    log_mean, log_ratio = _egtl_curves(k)
    roots = find_root(lambda v, goal: log_ratio(v) - goal, (0.0, _LAST), args=(log_ratios,))
    v = np.where(roots.success, roots.x, np.nan)
    return np.array([log_mean(v), np.expm1(v)])


def _solve_lfrp(model: Model, relative: np.ndarray) -> np.ndarray:
    """Return the point and then its unit of time, for a sample of mean 1; nan if there is none."""
    goal = np.log([np.mean(relative**2), np.mean(relative**3)])
    if not np.isfinite(goal).all():
        raise InputError("the sample's mean is too large to compute with; rescale the times")

    def point_at(shapes: np.ndarray) -> np.ndarray:
        share, theta_coordinate = shapes
        return np.array([-theta_coordinate, share, theta_coordinate])  # this keeps the mean near 1

    def misfit(shapes: np.ndarray) -> np.ndarray:
        return _log_moments(model, point_at(shapes))[1:] - goal

    best = np.full(4, np.nan)
    highest = -math.inf
    for start in itertools.product((0.1, 0.7), (0.3, 1.2, 2.0, 3.5)):
        root = least_squares(misfit, start, bounds=(0, (1, 15)), xtol=1e-14, ftol=1e-12, gtol=None)
        point = point_at(root.x)
        unit = math.exp(-_log_moments(model, point)[0])
        loglik = at_point(model, TimeScale(unit), point).logpdf(relative).sum()
        if np.abs(root.fun).max() < 1e-10 and loglik > highest:
            best = np.append(point, unit)
            highest = loglik
    return best
