"""Failure times that were rounded, or recorded at inspections, as counts in cells."""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.distribution import Distribution

_MAX_CELLS = 5000  # on either side of the first failure
# Rounding moves no p-value noticeably if sqrt(n) times the fullest cell's probability is less.
_HARMLESS = 0.1


class RoundingDirection(Enum):
    """How times were rounded, which no file says.

    The value is where a cell ends, as a fraction of the way from its recorded time to the next.
    """

    NEAREST = 0.5
    UP = 0.0
    DOWN = 1.0


@dataclass(frozen=True)
class RoundingGrid:
    """The times at which a failure could be recorded.

    Cell i holds the failures recorded as times[i]. A last cell holds all that come later.
    """

    times: np.ndarray
    resolution: float  # the step between the times; nan if they are unevenly spaced

    @property
    def is_even(self) -> bool:
        """Return whether the times have a common step, unlike irregular inspections."""
        return not math.isnan(self.resolution)

    def cell_ends(self, direction: RoundingDirection, last_seen: float) -> np.ndarray:
        """Return the upper end of each cell but the last. None is past the end of observation."""
        steps = np.diff(self.times, prepend=0.0)
        to_next = np.append(steps[1:], steps[-1])
        return np.minimum(self.times + direction.value * to_next, last_seen)

    def cells(self, recorded: np.ndarray) -> np.ndarray:
        """Return the index of the cell that holds each recorded time."""
        return np.searchsorted((self.times[1:] + self.times[:-1]) / 2, recorded)

    def nearest(self, times: np.ndarray) -> np.ndarray:
        """Return the times rounded to an even grid, which goes on past the last one recorded."""
        steps = np.maximum(np.round((times - self.times[0]) / self.resolution), 0)
        return self.times[0] + self.resolution * steps

    def describe(self, direction: RoundingDirection) -> str:
        """Return a clause that tells a reader how the times were recorded."""
        if not self.is_even:
            return (
                f"the failures are recorded at only {self.times.size} time(s), as if at inspections"
            )
        how = {
            RoundingDirection.NEAREST: "",
            RoundingDirection.UP: ", seemingly up,",
            RoundingDirection.DOWN: ", seemingly down,",
        }[direction]
        return f"the times are rounded{how} to steps of {self.resolution:.4g}"


def detect_rounding(data: SurvivalData, fitted: Distribution) -> RoundingGrid | None:
    """Return the grid that tied failures betray, or None if none is coarse enough to matter."""
    failed = data.upper < np.inf
    times, time_index = np.unique(data.lower[failed], return_inverse=True)
    counts = np.bincount(time_index, data.count[failed])
    tied = counts @ (counts - 1)  # ordered pairs of failures
    if not tied:
        return None
    step = _common_step(times) if times.size > 1 else 0.0
    # On a true grid, about as many pairs of failures are one step apart as are tied.
    neighbours = (counts[1:] * counts[:-1]) @ (np.diff(times) < 1.5 * step)
    is_clumped = tied - neighbours >= max(tied / 2, 3 * math.sqrt(2 * tied + neighbours))
    if is_clumped or not step:
        return RoundingGrid(times, math.nan) if tied >= 0.5 * counts.sum() else None
    fullest_cell = (fitted.cdf(times + step / 2) - fitted.cdf(times - step / 2)).max()
    if fullest_cell * math.sqrt(data.n) >= _HARMLESS:
        return RoundingGrid(_whole_grid(times, step), step)
    return None


def _whole_grid(times: np.ndarray, step: float) -> np.ndarray:
    """Return the times with the grid's empty places, back to the first that is clearly after 0."""
    below = min(max(math.floor(times[0] / step - 0.1), 0), _MAX_CELLS)
    above = min(round((times[-1] - times[0]) / step), _MAX_CELLS)
    grid = times[0] + step * np.arange(-below, above + 1)
    return np.append(grid, times[times > grid[-1] + step / 2])


def _common_step(times: np.ndarray) -> float:
    """Return the widest step of a grid that holds every time, or 0 if there is none.

    A time may be a little off the grid, so that months counted in days are on one.
    """
    gaps = np.diff(times)
    for steps_in_least_gap in range(1, 5):
        places = np.append(0.0, np.round(gaps / gaps.min() * steps_in_least_gap).cumsum())
        step = (times[-1] - times[0]) / places[-1]
        if np.abs(times - times[0] - step * places).max() < 0.06 * step / steps_in_least_gap:
            return float(step)
    return 0.0
