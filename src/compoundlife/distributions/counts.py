"""Count laws: the distributions of a system's number of components, N.

A law has one parameter, theta. Its coordinate is 0 where N is as small as it can be, and rises with
the mean of N.
"""

import functools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compoundlife.distributions.domains import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    Domain,
    fraction_from_log_gap,
    log_gap,
    whole_number,
)
from compoundlife.errors import InputError
from compoundlife.kernels import counts as passes
from compoundlife.kernels import series
from compoundlife.kernels.block import MOST_COMPONENTS


@dataclass(frozen=True)
class CountLaw:
    """A family of distributions on 1, 2, ..., with the kernel that compounds a lifetime by it."""

    name: str
    domain: Domain  # of theta
    kernel: Callable[[Any], None]  # its pass over a block
    theta_coordinate: Callable[[float], float] = math.log1p  # from theta
    theta: Callable[[Any], Any] = np.expm1  # from coordinates, which may be a complex array
    search_limit: float = 600.0  # the largest coordinate that a search tries
    # log a_n for n = 0, 1, ..., if the law is summed term by term.
    log_coefficients: tuple[float, ...] = field(default=(), repr=False)
    # The series system's log u and log s from its log F and log S, where there is a closed form.
    inverse: Callable[[float, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]] | None = None

    trials: int | None = None  # of a binomial law

    def __reduce__(self) -> tuple[Any, ...]:
        if self.log_coefficients and self.trials is None:
            return tabulated, (self.name, list(self.log_coefficients), self.domain.upper)
        return count_law, (self.name,)

    @property
    def is_whole_range(self) -> bool:
        """Return whether `search_limit` ends theta's domain, as for a series that was cut."""
        return bool(self.log_coefficients) and self.domain.upper < math.inf

    def theta_at(self, coordinate: float) -> float:
        """Return theta at one coordinate, as a `NearOne` where it would round to 1."""
        with np.errstate(all="ignore"):
            theta = float(self.theta(np.float64(coordinate)))
        return (
            fraction_from_log_gap(-coordinate)
            if self.domain is FRACTION and theta > 1 - 1e-12
            else theta
        )

    def least(self, k: int) -> int:
        """Return the smallest possible count of k or more, or raise an InputError if none is."""
        if not self.log_coefficients:
            return k
        for n in range(k, len(self.log_coefficients)):
            if self.log_coefficients[n] > -math.inf:
                return n
        raise InputError(f"the {self.name} count never reaches {k}, so there is no k{k} system")


def _fraction_coordinate(theta: float) -> float:
    return -log_gap(theta)


def _fraction_at(coordinate: Any) -> Any:
    return -np.expm1(-coordinate)


def _invert_geometric(
    coordinate: float, log_cdf: np.ndarray, log_sf: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the component's log u and log s, given a geometric series system's log F and log S."""
    logit = log_cdf - log_sf - coordinate
    return -np.logaddexp(0.0, -logit), -np.logaddexp(0.0, logit)


def _invert_poisson(
    coordinate: float, log_cdf: np.ndarray, log_sf: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the component's log u and log s, given a Poisson series system's log F and log S."""
    theta = math.expm1(coordinate)
    if theta < 1e-17:
        return log_cdf, log_sf
    # exp(-theta u) = S + F exp(-theta), and exp(theta s) = F + S exp(theta).
    cdf, sf = np.exp(log_cdf), np.exp(log_sf)
    u = -np.log1p(cdf * math.expm1(-theta)) / theta
    if theta < 600:  # logaddexp takes several times as long
        late = np.log(sf + cdf * math.exp(-theta))
        s = np.log1p(sf * math.expm1(theta)) / theta
    else:
        late = np.logaddexp(log_sf, log_cdf - theta)
        s = np.logaddexp(0.0, log_sf + theta) / theta
    if not theta < 1:
        u = np.where(log_cdf < log_sf, u, -late / theta)
    return np.where(u < s, np.log(u), np.log1p(-s)), np.where(u < s, np.log1p(-u), np.log(s))


def _lindley_theta(coordinate: Any) -> Any:
    return np.exp(-coordinate) / _fraction_at(coordinate)


def _lindley_coordinate(theta: float) -> float:
    return math.log1p(1 / theta)


GEOMETRIC = CountLaw(
    "geometric",
    FRACTION,
    passes.geometric,
    theta_coordinate=_fraction_coordinate,
    theta=_fraction_at,
    search_limit=1e5,
    inverse=_invert_geometric,
)
POISSON = CountLaw("poisson", NON_NEGATIVE, passes.poisson, inverse=_invert_poisson)
LOGARITHMIC = CountLaw(
    "logarithmic",
    FRACTION,
    passes.logarithmic,
    theta_coordinate=_fraction_coordinate,
    theta=_fraction_at,
    search_limit=1e5,
)
LINDLEY = CountLaw(
    "lindley",
    POSITIVE,
    passes.lindley,
    theta_coordinate=_lindley_coordinate,
    theta=_lindley_theta,
    search_limit=1e5,
)

_BUILT_IN = {law.name: law for law in (GEOMETRIC, POISSON, LOGARITHMIC, LINDLEY)}
_ADDED: dict[str, CountLaw] = {}


def count_law(name: str) -> CountLaw | None:
    """Return the count law of this name, built in or added, or None if there is none."""
    if match := re.fullmatch(r"binomial(\d*)", name):
        if not match[1]:
            raise InputError(
                "a binomial count needs its number of trials, as in binomial5 or LFRB5"
            )
        return _binomial(whole_number("the number of trials", int(match[1]), 1, MOST_COMPONENTS))
    return _BUILT_IN.get(name) or _ADDED.get(name)


def count_names() -> list[str]:
    """Return the names of the count laws, with "binomialM" for all the binomial ones."""
    return [*_BUILT_IN, "binomialM", *_ADDED]


@functools.cache
def _binomial(trials: int) -> CountLaw:
    logs = (-math.inf, *(math.log(math.comb(trials, n)) for n in range(1, trials + 1)))
    return CountLaw(
        f"binomial{trials}", NON_NEGATIVE, series.power_series, log_coefficients=logs, trials=trials
    )


def power_series(name: str, coefficients: Mapping[int, float] | Callable[[int], float]) -> None:
    """Add the count law P(N = n) = a_n theta^n / C(theta), for use in model names.

    Parameters
    ----------
    name : str
        The law's name in a model: a letter, then letters, digits or underscores.
    coefficients : mapping or callable
        a_n for n >= 1: a mapping from n for a polynomial, or a function of n for an endless series.
        That is cut at 1,000 terms, and theta is limited to where the cut is harmless.

    Returns
    -------
    None
        The law can be used until the process ends.

    Raises
    ------
    InputError
        If the name is taken or malformed, a coefficient is negative, or none is positive.

    Examples
    --------
    >>> import compoundlife
    >>> compoundlife.power_series("twenty", {1: 1, 20: 1})  # C(theta) = theta + theta^20
    >>> d = compoundlife.distribution("lfr-twenty", a=1, b=2, theta=1)
    >>> round(d.mean_components(), 6)
    10.5
    """
    name = name.lower()
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"a count law's name is a letter, then letters, digits or _; got {name!r}")
    if name in _BUILT_IN or re.fullmatch(r"binomial\d*|parallel|series|k\d+", name):
        raise InputError(f"{name!r} already has a meaning in model names")
    if callable(coefficients):
        logs = _tabulate(coefficients)
        largest = _largest_theta(logs)
    else:
        powers = [whole_number("each power", n, 1, MOST_COMPONENTS) for n in coefficients]
        logs = [_log(n, coefficients.get(n, 0)) for n in range(max(powers, default=0) + 1)]
        largest = math.inf
    register_count_law(tabulated(name, logs, largest))


def tabulated(name: str, logs: list[float], largest_theta: float) -> CountLaw:
    """Return the count law whose log a_n, from n = 0, are `logs`, for theta below a limit."""
    if largest_theta < 0:
        raise InputError(f"a power series' largest theta must be 0 or more; got {largest_theta!r}")
    if max(logs, default=-math.inf) == -math.inf or len(logs) > MOST_COMPONENTS + 1:
        raise InputError(
            f"a power series needs at least one positive coefficient, and at most {MOST_COMPONENTS}"
        )
    domain = Domain(0.0, largest_theta, includes_lower=True)
    search_limit = min(600.0, math.log1p(largest_theta) * (1 - 1e-12))
    return CountLaw(
        name, domain, series.power_series, search_limit=search_limit, log_coefficients=tuple(logs)
    )


def register_count_law(law: CountLaw) -> None:
    """Make a count law available by its name, in this process."""
    _ADDED[law.name] = law


def is_registered(law: CountLaw) -> bool:
    """Return whether a law's name is one that a user added."""
    return law.name in _ADDED


def _log(n: int, coefficient: float) -> float:
    """Return the log of the n-th coefficient, or raise an error if it is not a number >= 0."""
    if not (isinstance(coefficient, int) and coefficient > 0):  # an integer may exceed a float
        coefficient = NON_NEGATIVE.check(f"the coefficient of theta^{n}", coefficient)
    return math.log(coefficient) if coefficient else -math.inf


def _tabulate(coefficient: Callable[[int], float]) -> list[float]:
    """Return log a_n from n = 0, up to the most terms or to the end of floating point's range."""
    logs = [-math.inf]
    for n in range(1, MOST_COMPONENTS + 1):
        logs.append(_log(n, coefficient(n)))
        if -math.inf < logs[-1] < -650 or logs[-1] > 650:  # the next may not fit in a float
            break
    return logs


def _largest_theta(logs: list[float]) -> float:
    """Return the theta at which the table's last tenth comes within 1e-18 of its largest term."""
    table = np.array(logs)
    cut = len(logs) * 9 // 10
    powers = np.flatnonzero(np.isfinite(table))
    head = powers[powers < cut, None]
    tail = powers[powers >= cut]
    if not (head.size and tail.size):
        return math.inf
    # For each pair of terms, the log theta at which the later is 1e-18 of the earlier.
    log_thetas = (table[head] - table[tail] + math.log(1e-18)) / (tail - head)
    return math.exp(log_thetas.max(axis=0).min())
