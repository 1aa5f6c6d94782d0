"""Samples as the kernels take them: in a unit of their own, so that any unit gives one answer.

The rows come in five runs: exact failures, right-censored, left-censored, intervals (two rows
each) and entry times. Truncation divides by the chance of being seen, as a row of negative weight.
"""

import functools
import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation import objectives
from compoundlife.estimation.methods import ML
from compoundlife.kernels import likelihood
from compoundlife.kernels.likelihood import INTERVAL, LEFT, ObservationRows

_MOST_ROWS_FOR_MULTISTART = 2000
_RANKS_IN_REDUCED_SAMPLE = 400  # of each run
_ZERO = 1e-100  # stands for a failure at time 0, where the score's terms would be 0 / 0


@dataclass(frozen=True)
class ScaledData:
    """One or more samples with the same pattern of censoring. Arrays have one row a sample."""

    rows: ObservationRows
    unit: np.ndarray  # the geometric mean of the failure times
    spread: np.ndarray  # the standard deviation of their logs
    has_zero: bool  # whether a unit failed at time 0
    method: str = ML  # the estimator for whose objective the rows are arranged

    def for_method(self, method: str) -> "ScaledData":
        """Return the same samples, with their rows arranged for an estimator's objective."""
        if method == self.method:
            return self
        return replace(self, rows=objectives.ESTIMATORS[method].arrange(self.rows), method=method)

    def block(self, model: Model, time_scale: TimeScale | None = None) -> np.ndarray:
        """Return the model's block for the kernels, set up for these rows' objective."""
        return objectives.block(self.method, model, self.rows, time_scale)

    @property
    def log_jacobian(self) -> np.ndarray:
        """Return what each log-likelihood gains on going back to the data's own unit of time."""
        return -self._exact_failures * np.log(self.unit)

    @functools.cached_property
    def _exact_failures(self) -> float:
        return self.rows.weight[: self.rows.starts[1]].sum()

    @functools.cached_property
    def is_truncated(self) -> bool:
        """Return whether any unit was seen only on some condition, by left or right truncation."""
        return bool((self.rows.weight[self.rows.starts[LEFT] :] < 0).any())

    def time_scales(self, model: Model) -> TimeScale:
        """Return every sample's time scale. The extreme times are left out unless needed."""
        estimator = objectives.ESTIMATORS[self.method]
        if model.transform.estimates_support_end or estimator.compares_quantiles:
            return TimeScale(self.unit, *self._extremes)
        return TimeScale(self.unit)

    @functools.cached_property
    def time_scale(self) -> TimeScale:
        """Return the first sample's time scale, with its extreme times."""
        return TimeScale(*(float(column[0]) for column in (self.unit, *self._extremes)))

    @functools.cached_property
    def _extremes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the first time by which a unit had failed, and the last to which one lived."""
        time = self.rows.time
        if self.method != ML:
            return time.min(axis=1), time.max(axis=1)
        _, right, left, interval, entry, _ = self.rows.starts.tolist()
        failed_by = time[:, :right], time[:, left:interval], time[:, interval + 1 : entry : 2]
        lived_to = time[:, :left], time[:, interval:entry:2]
        last = functools.reduce(np.maximum, (part.max(axis=1) for part in lived_to if part.size))
        firsts = [part.min(axis=1) for part in failed_by if part.size]
        return functools.reduce(np.minimum, firsts or [last]), last

    def sample(self, number: int) -> "ScaledData":
        """Return one of the samples alone."""
        at = slice(number, number + 1)
        rows = self.rows._replace(time=self.rows.time[at], log_time=self.rows.log_time[at])
        return replace(self, rows=rows, unit=self.unit[at], spread=self.spread[at])

    @functools.cached_property
    def reduced(self) -> "ScaledData":
        """Return a single sample for the multistart: itself, or a stand-in if it is long."""
        if self.rows.weight.size <= _MOST_ROWS_FOR_MULTISTART:
            return self
        return self.stand_in(_RANKS_IN_REDUCED_SAMPLE)

    def stand_in(self, size: int) -> "ScaledData":
        """Return a single sample cut to about `size` weighted ranks of each run.

        The ranks that are kept lie densest at the ends of a run, where the tails are decided.
        """
        shares = (1 - np.cos(np.linspace(0, np.pi, size))) ** 2 / 4
        shares /= shares + shares[::-1]
        kept, weights = [], []
        sizes = [0] * len(self.rows.starts)
        for run, sign in itertools.product(range(len(sizes) - 1), (1, -1)):
            rows = np.arange(*self.rows.starts[run : run + 2])
            rows = rows[sign * self.rows.weight[rows] > 0].reshape(-1, 2 if run == INTERVAL else 1)
            rows = rows[np.argsort(self.rows.time[0, rows].sum(axis=1), kind="stable")]
            cuts = np.unique((shares * len(rows)).round().astype(int))
            kept.append(rows[(cuts[:-1] + cuts[1:]) // 2].ravel())
            sums = np.append(0.0, self.rows.weight[rows[:, 0]].cumsum())[cuts]
            weights.append(np.diff(sums).repeat(rows.shape[1]))
            sizes[run + 1] += kept[-1].size
        chosen = np.concatenate(kept)
        time, log_time = (np.ascontiguousarray(column[:, chosen]) for column in self.rows[:2])
        short = replace(
            self, rows=ObservationRows(time, log_time, np.concatenate(weights), np.cumsum(sizes))
        )
        vars(short)["_extremes"] = self._extremes  # so that a point means the same in both
        return short

    def evaluate(
        self, model: Model, points: np.ndarray, blocks: np.ndarray | None = None
    ) -> dict[str, np.ndarray]:
        """Return the first sample's objective at each point: `value`, `gradient` and `hessian`.

        A caller that evaluates it often can make `blocks` once, with `block`.
        """
        size = model.size
        states = np.zeros(len(points), likelihood.STATE)
        states["point"][:, :size] = points
        first = self.rows._replace(time=self.rows.time[0], log_time=self.rows.log_time[0])
        if blocks is None:
            blocks = self.block(model, self.time_scale)
        likelihood.evaluate_each(blocks, first, states)
        triangle = states["hessian"][:, :size, :size]
        return {
            "value": states["value"] + self.log_jacobian[0],
            "gradient": states["gradient"][:, :size],
            "hessian": triangle + np.triu(triangle, 1).mT,
        }


def from_samples(samples: np.ndarray, failures: int | None = None) -> ScaledData:
    """Return a table of positive times, one row a sample, as scaled data.

    In each sample, the units after the first `failures` are still running.
    """
    logs = np.log(samples)
    size = samples.shape[1]
    failures = failures or size
    centre = logs[:, :failures].mean(axis=1)
    logs -= centre[:, None]
    unit = np.exp(centre)
    spread = np.sqrt(np.einsum("ij,ij->i", logs, logs) / size)
    if failures < size:
        spread = np.maximum(spread, np.maximum(logs.max(axis=1) / 3, 0.05))
    rows = ObservationRows(
        samples / unit[:, None], logs, np.ones(size), np.array([0, failures, *[size] * 4])
    )
    return ScaledData(rows, unit, np.clip(spread, 1e-6, 100.0), has_zero=False)


class RowRun(NamedTuple):
    """The kernels' rows of one kind."""

    times: np.ndarray
    weights: np.ndarray
    sources: np.ndarray  # the row of the data behind each


def runs(data: SurvivalData) -> list[RowRun]:
    """Return the data's rows, sorted into the kernels' five runs."""
    lower, upper, count, entry = data.lower, data.upper, data.count, data.entry
    is_seen = count > 0
    is_running = upper == np.inf
    is_bounded = is_seen & (lower < upper) & ~is_running
    cutoff = np.broadcast_to(np.inf, count.shape) if data.cutoff is None else data.cutoff
    is_cut = is_seen & (cutoff < np.inf)
    # Survival to time 0 is certain, and so is survival from entry to the same moment.
    is_late = is_seen & (entry > 0) & ~(is_running & (lower == entry))

    def single(chosen: np.ndarray, times: np.ndarray, sign: int = 1) -> RowRun:
        rows = np.flatnonzero(chosen)
        return RowRun(times[rows], sign * count[rows], rows)

    def paired(chosen: np.ndarray, starts: np.ndarray, ends: np.ndarray, sign: int = 1) -> RowRun:
        rows = np.flatnonzero(chosen)
        times = np.column_stack([starts[rows], ends[rows]]).ravel()
        return RowRun(times, sign * count[rows].repeat(2), rows.repeat(2))

    def joined(observed: RowRun, truncation: RowRun) -> RowRun:
        return RowRun(*map(np.append, observed, truncation))

    return [
        single(is_seen & (lower == upper), lower),
        single(is_seen & is_running & (lower > entry), lower),
        joined(single(is_bounded & (lower == 0), upper), single(is_cut & ~is_late, cutoff, -1)),
        joined(
            paired(is_bounded & (lower > 0), lower, upper),
            paired(is_cut & is_late, entry, cutoff, -1),
        ),
        single(is_late & ~is_cut, entry, -1),
    ]


def from_survival_data(data: SurvivalData, needs_failures: bool = True) -> ScaledData:
    """Return one data set as scaled data, or raise `InputError` if it can estimate nothing."""
    _check_informative(data, needs_failures)
    times, weights, _ = zip(*runs(data), strict=True)
    time, weight = np.concatenate(times), np.concatenate(weights)
    starts = np.cumsum([0, *map(len, times)])
    is_positive = time > 0
    log_time = np.log(np.where(is_positive, time, 1.0))
    observed = np.where(is_positive, np.maximum(weight, 0.0), 0.0)
    # Times of survivors widen the spread, which keeps the start from being far too steep.
    overall = _mean(log_time, observed)
    spread = np.sqrt(_mean((log_time - overall) ** 2, observed))
    failed = observed.copy()
    failed[starts[1] : starts[2]] = 0.0
    centre = _mean(log_time, failed) if failed.any() else overall
    if not data.is_complete:
        spread = max(spread, (log_time[is_positive].max() - centre) / 3, 0.05)
    unit = np.exp(centre)
    rows = ObservationRows(
        np.where(is_positive, time / unit, _ZERO)[None],
        np.where(is_positive, log_time - centre, np.log(_ZERO))[None],
        weight,
        starts,
    )
    return ScaledData(rows, np.array([unit]), np.clip([spread], 1e-6, 100.0), not is_positive.all())


def _mean(values: np.ndarray, weights: np.ndarray) -> float:
    return (values * weights).sum() / weights.sum()


def _check_informative(data: SurvivalData, needs_failures: bool) -> None:
    """Raise `InputError` if a longer life, or a shorter one, would always fit better."""
    if not (is_seen := data.count > 0).any():
        raise InputError("every count is 0, so there are no units to fit")
    if needs_failures and not (is_seen & (data.upper < np.inf)).any():
        raise InputError(
            "nothing can be estimated: every unit is still running, so a longer life always "
            "fits better. With the shape fixed, as by --fix shape=2, there is a lower bound"
        )
    if not (is_seen & (data.lower != data.entry)).any():
        raise InputError(
            "nothing can be estimated: no unit is known to have survived for any time (every one "
            "is left-censored or failed at once), so a shorter life always fits better"
        )
