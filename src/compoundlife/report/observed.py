"""Failure data as curves to draw, whatever their censoring."""

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.inference import nonparametric
from compoundlife.inference.nonparametric import Steps

_MOST_POINTS = 1500


class Observed:
    """With late entries, the data speak only of units that reached the earliest one."""

    def __init__(self, data: SurvivalData, steps: Steps | None = None) -> None:
        self._all = steps = steps or nonparametric.estimate(data)
        self.first, self.failures = float(data.entry[data.count > 0].min()), data.failures
        self.last = float(max(data.lower.max(), steps.end.max()))
        self.cutoff = np.inf if data.cutoff is None else float(data.cutoff[data.count > 0].max())
        self.given = f", given survival to {self.first:g}" * (self.first > 0)
        kept = np.unique(np.linspace(0, steps.end.size - 1, _MOST_POINTS).round().astype(int))
        self.middles = (steps.cdf - steps.masses / 2)[kept]  # of each step's rise
        self.steps = Steps(steps.start[kept], steps.end[kept], steps.cdf[kept], steps.name)
        self.times = (self.steps.start + self.steps.end) / 2

    def cdf_line(self, steps: Steps | None = None) -> tuple[np.ndarray, np.ndarray]:
        steps = steps or self.steps
        times = np.column_stack([steps.start, steps.end]).ravel()
        levels = np.append(0.0, steps.cdf.repeat(2))
        return np.concatenate([[self.first], times, [self.last]]), np.append(0.0, levels)

    def edges(self) -> np.ndarray:
        bins = int(np.clip(np.sqrt(self.failures) + 1, 3, 30))
        return np.linspace(self.first, self.last, bins + 1)

    def densities(self, edges: np.ndarray) -> np.ndarray:
        """A bin holds its lower edge, and the last its upper one too."""
        ends = np.append(edges[1:-1] * (1 - 1e-12), np.inf)
        return np.diff(np.interp(ends, *self.cdf_line(self._all)), prepend=0.0) / np.diff(edges)

    @np.errstate(divide="ignore", invalid="ignore")
    def rates(self, edges: np.ndarray) -> np.ndarray:
        """Failures over the time at risk, in bins of one width."""
        fine = np.linspace(edges[0], edges[-1], 100 * (edges.size - 1) + 1)
        alive = 1 - np.interp((fine[1:] + fine[:-1]) / 2, *self.cdf_line(self._all))
        rates = self.densities(edges) / alive.reshape(-1, 100).mean(axis=1)
        return np.where(np.isfinite(rates), rates, np.nan)

    @np.errstate(invalid="ignore")
    def time_on_test(self) -> tuple[np.ndarray, np.ndarray]:
        """Aarset's transform, scaled to the last failure, which is all that censored data show."""
        times, cdf = (column[:-1] for column in self.cdf_line())
        spent = np.append(0.0, (np.diff(times) * (1 - (cdf[1:] + cdf[:-1]) / 2)).cumsum())
        return cdf[::2] / cdf[-1], spent[::2] / spent[-1]
