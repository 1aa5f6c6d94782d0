"""Failure times that were rounded, or recorded at inspections, as counts in cells."""

import math
from dataclasses import dataclass

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.distribution import Distribution

# Where a cell ends between one recordable time and the next. No file says which it was.
DIRECTIONS = {"to the nearest": 0.5, "up": 0.0, "down": 1.0}
_MOST_CELLS = 5000
# Of sqrt(n) times the fullest cell's probability. Below it, rounding moves no p-value noticeably.
_HARMLESS = 0.1


@dataclass(frozen=True)
class Rounding:
    """Cell i holds the failures recorded as times[i]. A last cell holds all that come later."""

    times: np.ndarray
    resolution: float  # nan if the times are unevenly spaced

    def ends(self, direction: str, last_seen: float) -> np.ndarray:
        """The upper end of each cell but the last. None is past the end of observation."""
        steps = np.diff(self.times, prepend=0.0)
        gaps = np.append(steps[1:], steps[-1])
        return np.minimum(self.times + DIRECTIONS[direction] * gaps, last_seen)

    def cells(self, recorded: np.ndarray) -> np.ndarray:
        return np.searchsorted((self.times[1:] + self.times[:-1]) / 2, recorded)

    def nearest(self, times: np.ndarray) -> np.ndarray:
        """On an even grid, which goes on past the last time that was recorded."""
        steps = np.maximum(np.round((times - self.times[0]) / self.resolution), 0)
        return self.times[0] + self.resolution * steps

    def describe(self, direction: str) -> str:
        if math.isnan(self.resolution):
            return (
                f"the failures are recorded at only {self.times.size} time(s), as if at inspections"
            )
        way = "" if direction == "to the nearest" else f", seemingly {direction},"
        return f"the times are rounded{way} to steps of {self.resolution:.4g}"


def noticed(data: SurvivalData, fitted: Distribution) -> Rounding | None:
    """The rounding that tied failures betray, if it is coarse enough to matter."""
    failed = data.upper < np.inf
    times, which = np.unique(data.lower[failed], return_inverse=True)
    counts = np.bincount(which, data.count[failed])
    tied = counts @ (counts - 1)
    if not tied:
        return None
    step = _common_step(times) if times.size > 1 else 0.0
    # On a true grid, about as many pairs of failures are one step apart as are tied.
    neighbours = (counts[1:] * counts[:-1]) @ (np.diff(times) < 1.5 * step)
    is_clumped = tied - neighbours >= max(tied / 2, 3 * math.sqrt(2 * tied + neighbours))
    if is_clumped or not step:
        return Rounding(times, math.nan) if tied >= 0.5 * counts.sum() else None
    fullest = (fitted.cdf(times + step / 2) - fitted.cdf(times - step / 2)).max()
    return (
        Rounding(_filled(times, step), step) if fullest * math.sqrt(data.n) >= _HARMLESS else None
    )


def _filled(times: np.ndarray, step: float) -> np.ndarray:
    """With the grid's empty places, back to the first that is clearly after time 0."""
    below = min(max(math.floor(times[0] / step - 0.1), 0), _MOST_CELLS)
    above = min(round((times[-1] - times[0]) / step), _MOST_CELLS)
    grid = times[0] + step * np.arange(-below, above + 1)
    return np.append(grid, times[times > grid[-1] + step / 2])


def _common_step(times: np.ndarray) -> float:
    """The widest step of a grid that holds every time, or 0. Months in days are nearly a grid."""
    gaps = np.diff(times)
    for parts in range(1, 5):
        places = np.append(0.0, np.round(gaps / gaps.min() * parts).cumsum())
        step = (times[-1] - times[0]) / places[-1]
        if np.abs(times - times[0] - step * places).max() < 0.06 * step / parts:
            return float(step)
    return 0.0
