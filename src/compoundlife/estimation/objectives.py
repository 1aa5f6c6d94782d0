"""What each estimator maximises, in the kernels' terms. docs/estimators.md has the formulas.

The product of spacings is the likelihood of one failure between each two times. Anderson and
Darling's distance is, but for its sign, that of each time censored both ways. So those two are
only other rows for the likelihood's kernel. The rest are sums of squares.
"""

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import components
from compoundlife.distributions.models import Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.estimation import methods
from compoundlife.estimation.methods import AD, CVM, LS, MPS, PERCENTILE, WLS
from compoundlife.kernels import squares
from compoundlife.kernels.block import TYPE
from compoundlife.kernels.compilation import compile_pass
from compoundlife.kernels.likelihood import Rows

_TIED = 1e-9  # in log time; a spacing any narrower is mostly rounding error
_MOST_UNITS = 10**7


def check_data(method: str, data: SurvivalData) -> None:
    seen = data.rows(data.count > 0)
    for is_met, what in (
        ((seen.lower < seen.upper).any(), "censored data"),
        (seen.is_truncated, "truncated data"),
        (seen.is_weighted, "weights that are not whole numbers"),
        (not seen.lower.all(), "a failure at time 0"),
        (seen.n > _MOST_UNITS, f"more than {_MOST_UNITS:,} units"),
    ):
        if is_met:
            raise methods.refusal(method, what)


def has_ties(samples: np.ndarray) -> np.ndarray:
    """For each row. The margin allows for the change of unit."""
    return (np.diff(np.log(np.sort(samples))) < 2 * _TIED).any(axis=1)


def ordered(rows: Rows) -> Rows:
    """Complete samples with a row for each unit, in order, and all in the run that gives F."""
    counts = rows.weight.astype(int)
    time, log_time = (np.sort(column.repeat(counts, axis=1)) for column in rows[:2])
    n = time.shape[1]
    return Rows(time, log_time, np.ones(n), np.array([0, 0, 0, n, n, n]))


def arranged(method: str, rows: Rows) -> Rows:
    """Several samples at once must have no ties."""
    rows = ordered(rows)
    n = rows.weight.size
    if method == AD:
        share = (np.arange(n) + 0.5) / n
        return _chosen(rows, np.tile(np.arange(n), 2), [1 - share, share, share[:0]])
    if method == MPS:  # r tied times share their spacing, as in scipy.stats.fit
        firsts = np.flatnonzero(np.diff(rows.log_time[0], prepend=-np.inf) > _TIED)
        firsts = firsts if len(rows.time) == 1 else np.arange(n)
        counts = np.diff(firsts, append=n).astype(float)
        places = np.append(firsts[-1], firsts.repeat(2)[:-1])
        return _chosen(rows, places, [np.ones(1), counts[:1], counts[1:].repeat(2)])
    return rows


def _chosen(rows: Rows, places: np.ndarray, weights: list[np.ndarray]) -> Rows:
    """`weights` are those of the right-censored, left-censored and interval rows."""
    time, log_time = (np.ascontiguousarray(column[:, places]) for column in rows[:2])
    return Rows(time, log_time, np.concatenate(weights), np.cumsum([0, 0, *map(len, weights), 0]))


def block(method: str, model: Model, rows: Rows, frame: TimeScale | None = None) -> np.ndarray:
    blocks = model.block(components.JETS if method == PERCENTILE else "", frame)
    if method in (LS, WLS, CVM, PERCENTILE):
        record, own = (
            blocks[0],
            squares.quantiles if method == PERCENTILE else squares.probabilities,
        )
        record["objective_pass"], record["units"] = (
            compile_pass(own, TYPE).address,
            rows.weight.sum(),
        )
        record["rank_offset"], record["by_variance"] = 0.5 * (method == CVM), method == WLS
        record["is_signed"] = model.baseline.takes_negatives
    return blocks
