"""Where a search for a maximum ended: `Optimum` for one search, and `Optima` for many at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from compoundlife.estimation.diagnosis import FAILED, Diagnosis


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where one search ended, in the likelihood's coordinates, and what it met on the way."""

    point: np.ndarray
    value: float  # of the objective, which for `ml` is the log-likelihood
    status: str
    direction: np.ndarray  # in which the objective still rises, or stays level; else zeros
    largest_variance: float = 0.0  # roughly, of any coordinate: it is large at a flat peak
    converged: bool = True
    hessian: np.ndarray | None = None  # of the objective, if the search kept it
    spike: float | None = None  # a failure time at which the density can grow without bound
    is_singular: bool = False  # whether the search found nothing but that spike
    local_maximum: "Optimum | None" = None  # the highest regular peak, if this is a limit
    # With covariates: the diagnosis of the times divided by their ratios, if they have no maximum.
    adjusted: Diagnosis | None = None

    @classmethod
    def failed(cls, size: int) -> "Optimum":
        """Return the optimum of a search in so many coordinates that found nothing."""
        return cls(np.full(size, np.nan), np.nan, FAILED, np.zeros(size))

    @property
    def height(self) -> float:
        """Return the value, or minus infinity if the search failed, so that any other is higher."""
        return -np.inf if np.isnan(self.value) else self.value


class Optima(NamedTuple):
    """The first five fields of `Optimum` as arrays, with one row a search."""

    point: np.ndarray
    value: np.ndarray
    status: np.ndarray
    direction: np.ndarray
    largest_variance: np.ndarray

    @classmethod
    def of(cls, optima: Sequence[Optimum]) -> "Optima":
        """Return the table that has a row for each optimum."""
        return cls(
            np.array([optimum.point for optimum in optima]),
            np.array([optimum.value for optimum in optima]),
            np.array([optimum.status for optimum in optima], "U10"),
            np.array([optimum.direction for optimum in optima]),
            np.array([optimum.largest_variance for optimum in optima]),
        )

    @classmethod
    def joined(cls, tables: Sequence["Optima"]) -> "Optima":
        """Return one table with the rows of all of these, in order."""
        return cls(*map(np.concatenate, zip(*tables, strict=True)))

    def at(self, row: int) -> Optimum:
        """Return one search's optimum."""
        return Optimum(
            self.point[row].copy(),
            float(self.value[row]),
            str(self.status[row]),
            self.direction[row].copy(),
            float(self.largest_variance[row]),
        )

    def rows(self, chosen: Any) -> "Optima":
        """Return the table of some rows, chosen by a mask or by their numbers."""
        return Optima(*(column[chosen] for column in self))

    def put(self, chosen: Any, other: "Optima") -> None:
        """Overwrite the chosen rows with those of another table."""
        for column, replacement in zip(self, other, strict=True):
            column[chosen] = replacement

    @property
    def heights(self) -> np.ndarray:
        """Return the values, with minus infinity for each search that failed."""
        return np.where(np.isnan(self.value), -np.inf, self.value)
