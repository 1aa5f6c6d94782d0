"""What each estimator maximises, in the kernels' terms. docs/estimators.md has the formulas.

An estimator changes only the objective: the search, the diagnosis and the result are shared.
To add one, name it in `methods` and give it an entry in `ESTIMATORS` below.

An objective is a sum over rows, of one of two kinds. The product of spacings is the likelihood of
one failure between each two times, and the Anderson-Darling distance is, but for its sign, that of
each time censored both ways: those only arrange other rows for the likelihood's kernel. The rest
are sums of squares, which replace that kernel's last pass with one from `kernels.squares`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import components
from compoundlife.distributions.models import Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.estimation import methods
from compoundlife.estimation.methods import AD, CVM, LS, ML, MPS, PERCENTILE, WLS
from compoundlife.kernels import squares
from compoundlife.kernels.block import TYPE
from compoundlife.kernels.compilation import compile_pass
from compoundlife.kernels.likelihood import ObservationRows

_TIED = 1e-9  # in log time; a spacing any narrower is mostly rounding error
_MOST_UNITS = 10**7


def ordered(rows: ObservationRows) -> ObservationRows:
    """Return complete samples with a row for each unit, in order, all in the run that gives F."""
    counts = rows.weight.astype(int)
    time, log_time = (np.sort(column.repeat(counts, axis=1)) for column in rows[:2])
    n = time.shape[1]
    return ObservationRows(time, log_time, np.ones(n), np.array([0, 0, 0, n, n, n]))


def _spacings(rows: ObservationRows) -> ObservationRows:
    """Return rows whose likelihood is the product of spacings. A batch must have no ties.

    In a single sample, r tied times share their spacing, as in scipy.stats.fit.
    """
    rows = ordered(rows)
    n = rows.weight.size
    if len(rows.time) == 1:
        firsts = np.flatnonzero(np.diff(rows.log_time[0], prepend=-np.inf) > _TIED)
    else:
        firsts = np.arange(n)
    counts = np.diff(firsts, append=n).astype(float)
    places = np.append(firsts[-1], firsts.repeat(2)[:-1])
    return _censored(rows, places, np.ones(1), counts[:1], counts[1:].repeat(2))


def _both_tails(rows: ObservationRows) -> ObservationRows:
    """Return rows whose log-likelihood falls as the Anderson-Darling distance rises."""
    rows = ordered(rows)
    n = rows.weight.size
    share = (np.arange(n) + 0.5) / n
    return _censored(rows, np.tile(np.arange(n), 2), 1 - share, share, share[:0])


def _censored(
    rows: ObservationRows,
    places: np.ndarray,
    right: np.ndarray,
    left: np.ndarray,
    interval: np.ndarray,
) -> ObservationRows:
    """Return the times at `places` as right-, left- and interval-censored rows of these weights."""
    time, log_time = (np.ascontiguousarray(column[:, places]) for column in rows[:2])
    starts = np.cumsum([0, 0, len(right), len(left), len(interval), 0])
    return ObservationRows(time, log_time, np.concatenate([right, left, interval]), starts)


def _equal_weights(probability: np.ndarray, density: np.ndarray) -> Any:
    return 1


def _inverse_variances(probability: np.ndarray, density: np.ndarray) -> Any:
    return 1 / (probability - probability * probability)


def _inverse_squared_densities(probability: np.ndarray, density: np.ndarray) -> Any:
    return density**-2


@dataclass(frozen=True)
class Estimator:
    """An objective, and what the covariance of its maximiser needs."""

    # From the likelihood's rows to the objective's.
    arrange: Callable[[ObservationRows], ObservationRows] = ordered
    squares_pass: Any = None  # from `kernels.squares`; None for the likelihood of those rows
    rank_offset: float = 0.0  # 0 compares F with i / (n + 1), and 0.5 with (i - 0.5) / n
    is_weighted: bool = False  # whether each square is divided by its variance
    compares_quantiles: bool = False  # and not probabilities
    # The weight of F(x_i) - p_i in the estimating equations, from p_i and the density at x_i.
    # None if the estimator is efficient, so that its covariance is the inverse of its curvature.
    equation_weights: Callable[[np.ndarray, np.ndarray], Any] | None = None


ESTIMATORS = {
    ML: Estimator(arrange=lambda rows: rows),
    MPS: Estimator(arrange=_spacings),
    AD: Estimator(arrange=_both_tails, equation_weights=_inverse_variances),
    LS: Estimator(squares_pass=squares.probabilities, equation_weights=_equal_weights),
    CVM: Estimator(
        squares_pass=squares.probabilities, rank_offset=0.5, equation_weights=_equal_weights
    ),
    WLS: Estimator(
        squares_pass=squares.probabilities, is_weighted=True, equation_weights=_inverse_variances
    ),
    PERCENTILE: Estimator(
        squares_pass=squares.quantiles,
        compares_quantiles=True,
        equation_weights=_inverse_squared_densities,
    ),
}


def check_data(method: str, data: SurvivalData) -> None:
    """Raise `InputError` unless the method can take the data. All but `ml` need complete data."""
    if method == ML:
        return
    observed = data.rows(data.count > 0)
    for is_present, what in (
        ((observed.lower < observed.upper).any(), "censored data"),
        (observed.is_truncated, "truncated data"),
        (observed.is_weighted, "weights that are not whole numbers"),
        (not observed.lower.all(), "a failure at time 0"),
        (observed.n > _MOST_UNITS, f"more than {_MOST_UNITS:,} units"),
    ):
        if is_present:
            raise methods.refusal(method, what)


def has_ties(samples: np.ndarray) -> np.ndarray:
    """Return whether each row has tied times, with a margin for the change of unit."""
    return (np.diff(np.log(np.sort(samples))) < 2 * _TIED).any(axis=1)


def block(
    method: str, model: Model, rows: ObservationRows, time_scale: TimeScale | None = None
) -> np.ndarray:
    """Return the model's block for the kernels, set up to sum the method's objective."""
    estimator = ESTIMATORS[method]
    blocks = model.block(components.JETS if estimator.compares_quantiles else "", time_scale)
    if estimator.squares_pass is not None:
        record = blocks[0]
        record["objective_pass"] = compile_pass(estimator.squares_pass, TYPE).address
        record["units"] = rows.weight.sum()
        record["rank_offset"] = estimator.rank_offset
        record["by_variance"] = estimator.is_weighted
        record["is_signed"] = model.baseline.takes_negatives
    return blocks
