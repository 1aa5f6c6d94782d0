"""A smooth function's value, gradient and Hessian, at many points of any number of coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from compoundlife.formulas.complex_step import complex_step


@dataclass(frozen=True)
class Derivatives:
    """One row a point: the value, then the gradient, then the Hessian row by row.

    `value`, `gradient` and `hessian` are views, so writing to them changes the rows.
    """

    rows: np.ndarray

    @classmethod
    def of(cls, value: np.ndarray, gradient: np.ndarray, hessian: np.ndarray) -> Self:
        """Return the derivatives made of three arrays, whose first axis is the points."""
        return cls(np.hstack([value[:, None], gradient, hessian.reshape(len(value), -1)]))

    @classmethod
    def zeros(cls, points: int, size: int) -> Self:
        """Return those of the function 0, at so many points of `size` coordinates."""
        return cls(np.zeros((points, 1 + size * (1 + size))))

    @property
    def size(self) -> int:
        """Return the number of coordinates."""
        return math.isqrt(self.rows.shape[1] - 1)

    @property
    def value(self) -> np.ndarray:
        """Return the function's value at each point."""
        return self.rows[:, 0]

    @property
    def gradient(self) -> np.ndarray:
        """Return the first derivatives, with a row for each point."""
        return self.rows[:, 1 : 1 + self.size]

    @property
    def hessian(self) -> np.ndarray:
        """Return the second derivatives, with a matrix for each point."""
        return self.rows[:, 1 + self.size :].reshape(-1, self.size, self.size)

    def __add__(self, other: "Derivatives") -> "Derivatives":
        return Derivatives(self.rows + other.rows)

    def __sub__(self, other: "Derivatives") -> "Derivatives":
        return Derivatives(self.rows - other.rows)

    def __mul__(self, factor: float) -> "Derivatives":
        return Derivatives(self.rows * factor)

    def chain(self, value: np.ndarray, first: Any, second: Any) -> "Derivatives":
        """Return the derivatives of f of this function, given f, f' and f'' at its values."""
        rows = self.rows * np.reshape(first, (-1, 1))
        products = outer(self.gradient * np.reshape(second, (-1, 1)), self.gradient)
        rows[:, 0] = value
        rows[:, 1 + self.size :] += products.reshape(len(rows), -1)
        return Derivatives(rows)

    def plus(self, constant: Any) -> "Derivatives":
        """Return the derivatives of this function plus a constant, or one for each point."""
        rows = self.rows.copy()
        rows[:, 0] += constant
        return Derivatives(rows)

    def log(self) -> "Derivatives":
        """Return the derivatives of this function's natural logarithm."""
        relative = Derivatives(self.rows / self.rows[:, :1])  # so that no square overflows
        return relative.chain(np.log(self.value), 1.0, -1.0)

    def replaced(self, chosen: np.ndarray, other: "Derivatives") -> "Derivatives":
        """Return the other's derivatives at the chosen points, and these at the rest."""
        return Derivatives(np.where(chosen[:, None], other.rows, self.rows))


# A smooth function of points, given one a row. A value of nan means that it cannot be computed.
Objective = Callable[[np.ndarray], Derivatives]


def outer(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the outer product of each row of one table with the same row of another."""
    return first[:, :, None] * second[:, None, :]


def over_free(objective: Objective, free: np.ndarray) -> Objective:
    """Return the objective with its derivatives in held coordinates set to 0.

    They may be infinite there, and are of no use.
    """
    held = ~free

    def masked(points: np.ndarray) -> Derivatives:
        result = objective(points)
        result.gradient[:, held] = result.hessian[:, held] = result.hessian[:, :, held] = 0.0
        return result

    return masked


def differentiated(function: Callable[[np.ndarray], np.ndarray], box: np.ndarray) -> Objective:
    """Return an analytic function, whose last axis is the coordinates, as an objective.

    The gradient is by the complex step, and the Hessian by differences of it inside the box.
    """
    identity = np.eye(box.shape[1])

    def objective(points: np.ndarray) -> Derivatives:
        below, above = points - box[0], box[1] - points
        room = np.minimum(below, above)  # the function may be singular on a bound
        steps = np.where(below <= above, 1e-6, -1e-6) * np.where(room > 0, room.clip(1e-8, 1), 1)
        moved = points[:, None] + np.pad(steps[:, :, None] * identity, ((0, 0), (1, 0), (0, 0)))
        gradients = complex_step(function, moved[:, :, None], identity, step=1e-40)
        hessian = (gradients[:, 1:] - gradients[:, :1]) / steps[:, :, None]
        return Derivatives.of(function(points), gradients[:, 0], (hessian + hessian.mT) / 2)

    return objective
