"""The number of components: each law's theta, and its strength in the kernels."""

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
    fraction,
    log_gap,
    whole_number,
)
from compoundlife.errors import InputError
from compoundlife.kernels import counts as passes
from compoundlife.kernels import series
from compoundlife.kernels.block import MOST_COMPONENTS


@dataclass(frozen=True)
class CountLaw:
    name: str
    domain: Domain
    kernel: Callable[[Any], None]
    theta_coordinate: Callable[[float], float] = math.log1p
    theta: Callable[[Any], Any] = np.expm1  # takes arrays, and complex numbers
    search_limit: float = 600.0  # where a search stops
    # log a_n for n = 0, 1, ..., if the law is summed term by term.
    log_coefficients: tuple[float, ...] = field(default=(), repr=False)
    # The series system's log u and log s from its log F and log S, where there is a closed form.
    inverse: Callable[[float, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]] | None = None

    trials: int | None = None  # of a binomial law

    @property
    def strength(self) -> Callable[[float], float]:  # temporary alias
        return self.theta_coordinate

    @property
    def strongest(self) -> float:  # temporary alias
        return self.search_limit

    def __reduce__(self) -> tuple[Any, ...]:
        if self.log_coefficients and self.trials is None:
            return tabulated, (self.name, list(self.log_coefficients), self.domain.upper)
        return count_law, (self.name,)

    @property
    def is_whole_range(self) -> bool:
        """Return whether `search_limit` ends theta's domain, as for a series that was cut."""
        return bool(self.log_coefficients) and self.domain.upper < math.inf

    def theta_at(self, strength: float) -> float:
        """One value of `theta`, which stays exact where it would round to 1."""
        with np.errstate(all="ignore"):
            theta = float(self.theta(np.float64(strength)))
        return fraction(-strength) if self.domain is FRACTION and theta > 1 - 1e-12 else theta

    def least(self, k: int) -> int:
        """The smallest possible count of k or more."""
        if not self.log_coefficients:
            return k
        for n in range(k, len(self.log_coefficients)):
            if self.log_coefficients[n] > -math.inf:
                return n
        raise InputError(f"the {self.name} count never reaches {k}, so there is no k{k} system")


def _fraction_coordinate(theta: float) -> float:
    return -log_gap(theta)


def _fraction(strength: Any) -> Any:
    return -np.expm1(-strength)


def _invert_geometric(
    strength: float, log_cdf: np.ndarray, log_sf: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    logit = log_cdf - log_sf - strength
    return -np.logaddexp(0.0, -logit), -np.logaddexp(0.0, logit)


def _invert_poisson(
    strength: float, log_cdf: np.ndarray, log_sf: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    theta = math.expm1(strength)
    if theta < 1e-17:
        return log_cdf, log_sf
    # exp(-theta u) = S + F exp(-theta), and exp(theta s) = F + S exp(theta).
    cdf, sf = np.exp(log_cdf), np.exp(log_sf)
    u = -np.log1p(cdf * math.expm1(-theta)) / theta
    if theta < 600:  # logaddexp takes several times as long
        late, s = np.log(sf + cdf * math.exp(-theta)), np.log1p(sf * math.expm1(theta)) / theta
    else:
        late, s = np.logaddexp(log_sf, log_cdf - theta), np.logaddexp(0.0, log_sf + theta) / theta
    u = u if theta < 1 else np.where(log_cdf < log_sf, u, -late / theta)
    return np.where(u < s, np.log(u), np.log1p(-s)), np.where(u < s, np.log1p(-u), np.log(s))


def _lindley_theta(strength: Any) -> Any:
    return np.exp(-strength) / _fraction(strength)


GEOMETRIC = CountLaw(
    "geometric",
    FRACTION,
    passes.geometric,
    _fraction_coordinate,
    _fraction,
    1e5,
    (),
    _invert_geometric,
)
POISSON = CountLaw("poisson", NON_NEGATIVE, passes.poisson, inverse=_invert_poisson)
LOGARITHMIC = CountLaw(
    "logarithmic", FRACTION, passes.logarithmic, _fraction_coordinate, _fraction, 1e5
)
LINDLEY = CountLaw(
    "lindley", POSITIVE, passes.lindley, lambda theta: math.log1p(1 / theta), _lindley_theta, 1e5
)

_BUILT_IN = {law.name: law for law in (GEOMETRIC, POISSON, LOGARITHMIC, LINDLEY)}
_ADDED: dict[str, CountLaw] = {}


def count_law(name: str) -> CountLaw | None:
    if match := re.fullmatch(r"binomial(\d*)", name):
        if not match[1]:
            raise InputError(
                "a binomial count needs its number of trials, as in binomial5 or LFRB5"
            )
        return _binomial(whole_number("the number of trials", int(match[1]), 1, MOST_COMPONENTS))
    return _BUILT_IN.get(name) or _ADDED.get(name)


def count_names() -> list[str]:
    return [*_BUILT_IN, "binomialM", *_ADDED]


@functools.cache
def _binomial(trials: int) -> CountLaw:
    logs = (-math.inf, *(math.log(math.comb(trials, n)) for n in range(1, trials + 1)))
    return CountLaw(
        f"binomial{trials}", NON_NEGATIVE, series.power_series, log_coefficients=logs, trials=trials
    )


def power_series(name: str, coefficients: Mapping[int, float] | Callable[[int], float]) -> None:
    """Add the count law P(N = n) = a_n theta^n / C(theta), for use in model names.

    `coefficients` gives a_n for n >= 1: a mapping for a polynomial, or a function of n for an
    endless series. That is cut at 1,000 terms, and theta is limited to where the cut is harmless.

    >>> power_series("twenty", {1: 1, 20: 1})  # C(theta) = theta + theta^20, as in "lfr-twenty"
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
    add(tabulated(name, logs, largest))


def tabulated(name: str, logs: list[float], largest_theta: float) -> CountLaw:
    if max(logs) == -math.inf or len(logs) > MOST_COMPONENTS + 1:
        raise InputError(
            f"a power series needs at least one positive coefficient, and at most {MOST_COMPONENTS}"
        )
    domain = Domain(0.0, largest_theta, includes_lower=True)
    search_limit = min(600.0, math.log1p(largest_theta) * (1 - 1e-12))
    return CountLaw(
        name, domain, series.power_series, search_limit=search_limit, log_coefficients=tuple(logs)
    )


def add(law: CountLaw) -> None:
    _ADDED[law.name] = law


def is_added(law: CountLaw) -> bool:
    return law.name in _ADDED


def _log(n: int, coefficient: float) -> float:
    if not (isinstance(coefficient, int) and coefficient > 0):  # an integer may exceed a float
        coefficient = NON_NEGATIVE.check(f"the coefficient of theta^{n}", coefficient)
    return math.log(coefficient) if coefficient else -math.inf


def _tabulate(coefficient: Callable[[int], float]) -> list[float]:
    logs = [-math.inf]
    for n in range(1, MOST_COMPONENTS + 1):
        logs.append(_log(n, coefficient(n)))
        if -math.inf < logs[-1] < -650 or logs[-1] > 650:  # the next may not fit in a float
            break
    return logs


def _largest_theta(logs: list[float]) -> float:
    """The theta at which the last tenth of the table comes within 1e-18 of its largest term."""
    n, cut = np.arange(len(logs)), len(logs) * 9 // 10
    head, tail = np.array(logs[:cut]), np.array(logs[cut:])
    if not (np.isfinite(tail).any() and np.isfinite(head).any()):
        return math.inf
    i, j = n[:cut][np.isfinite(head), None], n[cut:][np.isfinite(tail)]
    table = np.array(logs)
    return math.exp(((table[i] - table[j] + math.log(1e-18)) / (j - i)).max(axis=0).min())
