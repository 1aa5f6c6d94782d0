"""Samples as the kernels take them: in a unit of their own, so that any unit gives one answer."""

import functools
import itertools
from dataclasses import dataclass, replace

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation import objectives
from compoundlife.estimation.methods import ML, PERCENTILE
from compoundlife.kernels import likelihood
from compoundlife.kernels.likelihood import INTERVAL, LEFT, Rows

_MOST_TO_EXPLORE = 2000  # rows
_ZERO = 1e-100  # a failure at time 0, where the score's terms would be 0 / 0


@dataclass(frozen=True)
class ScaledData:
    """One or more samples with the same pattern of censoring; arrays have one row a sample."""

    rows: Rows
    unit: np.ndarray  # the geometric mean of the failure times
    spread: np.ndarray  # the standard deviation of their logs
    has_zero: bool
    method: str = ML  # whose objective the rows are arranged for

    def for_method(self, method: str) -> "ScaledData":
        if method == self.method:
            return self
        return replace(self, rows=objectives.arranged(method, self.rows), method=method)

    def block(self, model: Model, frame: TimeScale | None = None) -> np.ndarray:
        return objectives.block(self.method, model, self.rows, frame)

    @property
    def log_jacobian(self) -> np.ndarray:
        """What the log-likelihood gains on going back to the data's own unit."""
        return -self._exact * np.log(self.unit)

    @functools.cached_property
    def _exact(self) -> float:
        return self.rows.weight[: self.rows.starts[1]].sum()

    @functools.cached_property
    def is_truncated(self) -> bool:
        return bool((self.rows.weight[self.rows.starts[LEFT] :] < 0).any())

    def frames(self, with_extremes: bool = True) -> TimeScale:
        is_needed = with_extremes or self.method == PERCENTILE
        return TimeScale(self.unit, *self._extremes) if is_needed else TimeScale(self.unit)

    @functools.cached_property
    def frame(self) -> TimeScale:
        """The first sample's."""
        return TimeScale(*(float(column[0]) for column in self.frames()))

    @functools.cached_property
    def _extremes(self) -> tuple[np.ndarray, np.ndarray]:
        time, (_, a, b, c, d, _) = self.rows.time, self.rows.starts.tolist()
        if self.method != ML:
            return time.min(axis=1), time.max(axis=1)
        failed, lived = (
            (time[:, :a], time[:, b:c], time[:, c + 1 : d : 2]),
            (time[:, :b], time[:, c:d:2]),
        )
        last = functools.reduce(np.maximum, (part.max(axis=1) for part in lived if part.size))
        firsts = [part.min(axis=1) for part in failed if part.size]
        return functools.reduce(np.minimum, firsts or [last]), last

    def one(self, row: int) -> "ScaledData":
        at = slice(row, row + 1)
        rows = self.rows._replace(time=self.rows.time[at], log_time=self.rows.log_time[at])
        return replace(self, rows=rows, unit=self.unit[at], spread=self.spread[at])

    @functools.cached_property
    def thinned(self) -> "ScaledData":
        return self if self.rows.weight.size <= _MOST_TO_EXPLORE else self.stand_in(400)

    def stand_in(self, size: int) -> "ScaledData":
        """For one long sample: about this many ranks of each run, densest at its ends."""
        kept, weights, sizes = [], [], [0] * len(self.rows.starts)
        for run, sign in itertools.product(range(len(sizes) - 1), (1, -1)):
            rows = np.arange(*self.rows.starts[run : run + 2])
            rows = rows[sign * self.rows.weight[rows] > 0].reshape(-1, 2 if run == INTERVAL else 1)
            rows = rows[np.argsort(self.rows.time[0, rows].sum(axis=1), kind="stable")]
            shares = (1 - np.cos(np.linspace(0, np.pi, size))) ** 2 / 4
            shares /= shares + shares[::-1]
            cuts = np.unique((shares * len(rows)).round().astype(int))
            kept.append(rows[(cuts[:-1] + cuts[1:]) // 2].ravel())
            sums = np.append(0.0, self.rows.weight[rows[:, 0]].cumsum())[cuts]
            weights.append(np.diff(sums).repeat(rows.shape[1]))
            sizes[run + 1] += kept[-1].size
        chosen, starts = np.concatenate(kept), np.cumsum(sizes)
        time, log_time = (np.ascontiguousarray(rows[:, chosen]) for rows in self.rows[:2])
        thin = replace(self, rows=Rows(time, log_time, np.concatenate(weights), starts))
        vars(thin)["_extremes"] = self._extremes
        return thin

    def evaluate(
        self, model: Model, points: np.ndarray, blocks: np.ndarray | None = None
    ) -> dict[str, np.ndarray]:
        """The first sample's objective, gradient and Hessian at each point."""
        states, n = np.zeros(len(points), likelihood.STATE), model.size
        states["point"][:, :n] = points
        first = self.rows._replace(time=self.rows.time[0], log_time=self.rows.log_time[0])
        blocks = self.block(model, self.frame) if blocks is None else blocks
        likelihood.evaluate_each(blocks, first, states)
        hessian = states["hessian"][:, :n, :n]
        return {
            "value": states["value"] + self.log_jacobian[0],
            "gradient": states["gradient"][:, :n],
            "hessian": hessian + np.triu(hessian, 1).mT,
        }


def from_samples(samples: np.ndarray, failures: int | None = None) -> ScaledData:
    """Samples of positive times. In each, those after the first `failures` are still running."""
    logs, size = np.log(samples), samples.shape[1]
    failures = failures or size
    centre = logs[:, :failures].mean(axis=1)
    logs -= centre[:, None]
    unit, spread = np.exp(centre), np.sqrt(np.einsum("ij,ij->i", logs, logs) / size)
    if failures < size:
        spread = np.maximum(spread, np.maximum(logs.max(axis=1) / 3, 0.05))
    rows = Rows(samples / unit[:, None], logs, np.ones(size), np.array([0, failures, *[size] * 4]))
    return ScaledData(rows, unit, np.clip(spread, 1e-6, 100.0), has_zero=False)


def runs(data: SurvivalData) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The kernels' five runs: the times, their weights, and the row of the data behind each.

    A truncated row divides by the chance of being seen, which is a row of negative weight.
    """
    lower, upper, count, entry = data.lower, data.upper, data.count, data.entry
    seen, running = count > 0, upper == np.inf
    bounded = seen & (lower < upper) & ~running
    cutoff = np.broadcast_to(np.inf, count.shape) if data.cutoff is None else data.cutoff
    is_cut = seen & (cutoff < np.inf)

    def single(chosen: np.ndarray, times: np.ndarray, sign: int = 1) -> tuple[np.ndarray, ...]:
        rows = np.flatnonzero(chosen)
        return times[rows], sign * count[rows], rows

    def paired(
        chosen: np.ndarray, starts: np.ndarray, ends: np.ndarray, sign: int = 1
    ) -> tuple[np.ndarray, ...]:
        rows = np.flatnonzero(chosen)
        times = np.column_stack([starts[rows], ends[rows]]).ravel()
        return times, sign * count[rows].repeat(2), rows.repeat(2)

    # Survival to time 0 is certain, and so is survival from entry to the same moment.
    is_late = seen & (entry > 0) & ~(running & (lower == entry))
    pieces = [
        [single(seen & (lower == upper), lower)],
        [single(seen & running & (lower > entry), lower)],
        [single(bounded & (lower == 0), upper), single(is_cut & ~is_late, cutoff, -1)],
        [paired(bounded & (lower > 0), lower, upper), paired(is_cut & is_late, entry, cutoff, -1)],
        [single(is_late & ~is_cut, entry, -1)],
    ]
    return [own[0] if len(own) == 1 else tuple(map(np.append, *own)) for own in pieces]  # type: ignore[misc]


def from_survival_data(data: SurvivalData, needs_failures: bool = True) -> ScaledData:
    _check_informative(data, needs_failures)
    times, weights, _ = zip(*runs(data), strict=True)
    time, weight = np.concatenate(times), np.concatenate(weights)
    starts = np.cumsum([0, *map(len, times)])
    positive = time > 0
    log_time = np.log(np.where(positive, time, 1.0))
    typical = np.where(positive, np.maximum(weight, 0.0), 0.0)
    # Times of survivors widen the spread, which keeps the start from being far too steep.
    overall = _mean(log_time, typical)
    spread = np.sqrt(_mean((log_time - overall) ** 2, typical))
    failed = typical.copy()
    failed[starts[1] : starts[2]] = 0.0
    centre = _mean(log_time, failed) if failed.any() else overall
    if not data.is_complete:
        spread = max(spread, (log_time[positive].max() - centre) / 3, 0.05)
    unit = np.exp(centre)
    rows = Rows(
        np.where(positive, time / unit, _ZERO)[None],
        np.where(positive, log_time - centre, np.log(_ZERO))[None],
        weight,
        starts,
    )
    return ScaledData(rows, np.array([unit]), np.clip([spread], 1e-6, 100.0), not positive.all())


def _mean(values: np.ndarray, weights: np.ndarray) -> float:
    return (values * weights).sum() / weights.sum()


def _check_informative(data: SurvivalData, needs_failures: bool) -> None:
    if not (seen := data.count > 0).any():
        raise InputError("every count is 0, so there are no units to fit")
    if needs_failures and not (seen & (data.upper < np.inf)).any():
        raise InputError(
            "nothing can be estimated: every unit is still running, so a longer life always "
            "fits better. With the shape fixed, as by --fix shape=2, there is a lower bound"
        )
    if not (seen & (data.lower != data.entry)).any():
        raise InputError(
            "nothing can be estimated: no unit is known to have survived for any time (every one "
            "is left-censored or failed at once), so a shorter life always fits better"
        )
