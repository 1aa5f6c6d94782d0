"""Samples as the kernels take them: in a unit of their own, so that any unit gives one answer."""

from dataclasses import dataclass

import numpy as np

from compoundlife.distributions.models import Model
from compoundlife.kernels import likelihood
from compoundlife.kernels.likelihood import Rows
from compoundlife.lifetimes.record import Lifetimes

_ZERO = 1e-100  # a failure at time 0, where the score's terms would be 0 / 0


@dataclass(frozen=True)
class Scaled:
    """One or more samples with the same pattern of censoring; arrays have one row a sample."""

    rows: Rows
    unit: np.ndarray  # the geometric mean of the failure times
    spread: np.ndarray  # the standard deviation of their logs
    has_zero: bool

    @property
    def log_jacobian(self) -> np.ndarray:
        """What the log-likelihood gains on going back to the data's own unit."""
        return -self.rows.weight[: self.rows.starts[1]].sum() * np.log(self.unit)

    def evaluate(
        self, model: Model, points: np.ndarray, blocks: np.ndarray | None = None
    ) -> np.ndarray:
        """The first sample's log-likelihood, gradient and Hessian at each point."""
        states = np.zeros(len(points), likelihood.STATE)
        states["point"] = points
        first = self.rows._replace(time=self.rows.time[0], log_time=self.rows.log_time[0])
        likelihood.evaluate_each(model.block() if blocks is None else blocks, first, states)
        states["hessian"] += np.triu(states["hessian"], 1).transpose(0, 2, 1)
        states["value"] += self.log_jacobian[0]
        return states


def from_samples(samples: np.ndarray) -> Scaled:
    """Complete samples of positive times."""
    logs = np.log(samples)
    centre, size = logs.mean(axis=1), samples.shape[1]
    logs -= centre[:, None]
    unit, spread = np.exp(centre), np.sqrt(np.einsum("ij,ij->i", logs, logs) / size)
    rows = Rows(samples / unit[:, None], logs, np.ones(size), np.array([0, *[size] * 5]))
    return Scaled(rows, unit, np.clip(spread, 1e-6, 100.0), has_zero=False)


def from_lifetimes(data: Lifetimes) -> Scaled:
    lower, upper, count, entry = data.lower, data.upper, data.count, data.entry
    seen, running = count > 0, upper == np.inf
    exact, bounded = seen & (lower == upper), seen & (lower < upper) & ~running
    _check_informative(data, seen)
    # Survival to time 0 is certain, and so is survival from entry to the same moment.
    right, late = (
        seen & running & (lower > entry),
        seen & (entry > 0) & ~(running & (lower == entry)),
    )
    left, interval = bounded & (lower == 0), bounded & (lower > 0)
    runs = [
        (lower[exact], count[exact]),
        (lower[right], count[right]),
        (upper[left], count[left]),
        (np.column_stack([lower[interval], upper[interval]]).ravel(), count[interval].repeat(2)),
        (entry[late], -count[late]),
    ]
    time, weight = (np.concatenate(column) for column in zip(*runs, strict=True))
    starts = np.cumsum([0, *(len(times) for times, _ in runs)])
    positive = time > 0
    log_time = np.log(np.where(positive, time, 1.0))
    typical = np.where(positive, np.maximum(weight, 0.0), 0.0)
    # Times of survivors widen the spread, which keeps the start from being far too steep.
    overall = np.average(log_time, weights=typical)
    spread = np.sqrt(np.average((log_time - overall) ** 2, weights=typical))
    failed = typical.copy()
    failed[starts[1] : starts[2]] = 0.0
    centre = np.average(log_time, weights=failed) if failed.any() else overall
    if not data.is_complete:
        spread = max(spread, (log_time[positive].max() - centre) / 3, 0.05)
    unit = np.exp(centre)
    rows = Rows(
        np.where(positive, time / unit, _ZERO)[None],
        np.where(positive, log_time - centre, np.log(_ZERO))[None],
        weight,
        starts,
    )
    return Scaled(rows, np.array([unit]), np.clip([spread], 1e-6, 100.0), not positive.all())


def _check_informative(data: Lifetimes, seen: np.ndarray) -> None:
    if not seen.any():
        raise ValueError("every count is 0, so there are no units to fit")
    if (data.upper[seen] == np.inf).all():
        raise ValueError(
            "nothing can be estimated: every unit is still running, so a longer life always "
            "fits better. At least one failure is needed"
        )
    if (data.lower[seen] == data.entry[seen]).all():
        raise ValueError(
            "nothing can be estimated: no unit is known to have survived for any time (every one "
            "is left-censored or failed at once), so a shorter life always fits better"
        )
