"""The curves that survival data give without a model, whatever their censoring, ready to draw."""

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.inference import nonparametric
from compoundlife.inference.nonparametric import StepEstimate

MOST_POINTS = 1500  # that are drawn of one data set
_POINTS_PER_BIN = 100  # at which survival is averaged, for the time at risk


def thinned(size: int, most: int = MOST_POINTS) -> np.ndarray:
    """Return at most `most` evenly spaced indices below `size`, with the first and the last."""
    return np.unique(np.linspace(0, size - 1, most).round().astype(int))


def plotting_positions(steps: StepEstimate) -> np.ndarray:
    """Return the probability halfway up each step. For complete data it is (i - 1/2) / n."""
    return steps.cdf - steps.masses / 2


def observed_window(data: SurvivalData) -> tuple[float, float]:
    """Return the earliest entry and the latest cutoff, outside which no failure could be seen."""
    is_present = data.count > 0
    cutoff = np.inf if data.cutoff is None else float(data.cutoff[is_present].max())
    return float(data.entry[is_present].min()), cutoff


class ObservedCurves:
    """The distribution function, histogram, failure rate and time on test of a data set.

    All come from its nonparametric estimate, which may be passed in as `steps`. With left
    truncation, they describe only the units that survived to the earliest entry.

    Attributes
    ----------
    first, cutoff
        The earliest entry, and the latest time of right truncation or infinity.
    last
        The last time that the data say anything about.
    failures
        The number of failures.
    steps
        The estimate, thinned to as many steps as are worth drawing.
    times, probabilities
        The middle of each of those steps, in time and in probability.
    """

    def __init__(self, data: SurvivalData, steps: StepEstimate | None = None) -> None:
        if steps is None:
            steps = nonparametric.estimate_cdf(data)
        self._all_steps = steps
        self.first, self.cutoff = observed_window(data)
        self.last = float(max(data.lower.max(), steps.end.max()))
        self.failures = data.failures
        kept = thinned(steps.end.size)
        self.steps = StepEstimate(steps.start[kept], steps.end[kept], steps.cdf[kept], steps.name)
        self.times = (self.steps.start + self.steps.end) / 2
        self.probabilities = plotting_positions(steps)[kept]

    def conditional(self, label: str) -> str:
        """Return an axis's label, with the condition that left truncation puts on it, if any."""
        return f"{label}, given survival to {self.first:g}" if self.first > 0 else label

    def cdf_line(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the times and heights of the corners of the distribution function's steps."""
        return self._corners(self.steps)

    def bin_edges(self) -> np.ndarray:
        """Return the edges of 3 to 30 equal bins, about as many as the root of the failures."""
        bins = int(np.clip(np.sqrt(self.failures) + 1, 3, 30))
        return np.linspace(self.first, self.last, bins + 1)

    def densities(self, edges: np.ndarray) -> np.ndarray:
        """Return the density in each bin. Each holds its lower edge, and the last both edges."""
        ends = np.append(edges[1:-1] * (1 - 1e-12), np.inf)
        cdf = np.interp(ends, *self._corners(self._all_steps))
        return np.diff(cdf, prepend=0.0) / np.diff(edges)

    @np.errstate(divide="ignore", invalid="ignore")
    def rates(self, edges: np.ndarray) -> np.ndarray:
        """Return the failures per time at risk in equal bins, or nan where no unit is at risk."""
        fine = np.linspace(edges[0], edges[-1], _POINTS_PER_BIN * (edges.size - 1) + 1)
        survival = 1 - np.interp((fine[1:] + fine[:-1]) / 2, *self._corners(self._all_steps))
        rates = self.densities(edges) / survival.reshape(-1, _POINTS_PER_BIN).mean(axis=1)
        return np.where(np.isfinite(rates), rates, np.nan)

    @np.errstate(invalid="ignore")
    def time_on_test(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the share of the failures, and Aarset's scaled total time on test, at each step.

        Both are scaled to 1 at the last failure, since censored data show nothing beyond it.
        """
        times, cdf = (corners[:-1] for corners in self.cdf_line())
        total = np.append(0.0, (np.diff(times) * (1 - (cdf[1:] + cdf[:-1]) / 2)).cumsum())
        return cdf[::2] / cdf[-1], total[::2] / total[-1]

    def _corners(self, steps: StepEstimate) -> tuple[np.ndarray, np.ndarray]:
        times = np.column_stack([steps.start, steps.end]).ravel()
        heights = np.append([0.0, 0.0], steps.cdf.repeat(2))
        return np.concatenate([[self.first], times, [self.last]]), heights
