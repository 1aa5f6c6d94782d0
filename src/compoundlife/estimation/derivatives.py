"""A smooth function's value, gradient and Hessian, at many points of any number of coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np


@dataclass(frozen=True)
class Derivatives:
    """One row a point: the value, then the gradient, then the Hessian row by row."""

    rows: np.ndarray

    @classmethod
    def of(cls, value: np.ndarray, gradient: np.ndarray, hessian: np.ndarray) -> Self:
        return cls(np.hstack([value[:, None], gradient, hessian.reshape(len(value), -1)]))

    @property
    def size(self) -> int:
        return math.isqrt(self.rows.shape[1] - 1)

    @property
    def value(self) -> np.ndarray:
        return self.rows[:, 0]

    @property
    def gradient(self) -> np.ndarray:
        return self.rows[:, 1 : 1 + self.size]

    @property
    def hessian(self) -> np.ndarray:
        return self.rows[:, 1 + self.size :].reshape(-1, self.size, self.size)

    def __add__(self, other: "Derivatives") -> "Derivatives":
        return Derivatives(self.rows + other.rows)

    def __sub__(self, other: "Derivatives") -> "Derivatives":
        return Derivatives(self.rows - other.rows)

    def __mul__(self, factor: float) -> "Derivatives":
        return Derivatives(self.rows * factor)

    def chain(self, value: np.ndarray, first: Any, second: Any) -> "Derivatives":
        """f of this, given f, f' and f'' at each of its values."""
        rows, gradient = self.rows * np.reshape(first, (-1, 1)), self.gradient
        products = outer(gradient * np.reshape(second, (-1, 1)), gradient)
        rows[:, 0] = value
        rows[:, 1 + self.size :] += products.reshape(len(rows), -1)
        return Derivatives(rows)

    def plus(self, constant: Any) -> "Derivatives":
        rows = self.rows.copy()
        rows[:, 0] += constant
        return Derivatives(rows)

    def log(self) -> "Derivatives":
        relative = Derivatives(self.rows / self.rows[:, :1])  # so that no square overflows
        return relative.chain(np.log(self.value), 1.0, -1.0)

    def replaced(self, chosen: np.ndarray, other: "Derivatives") -> "Derivatives":
        return Derivatives(np.where(chosen[:, None], other.rows, self.rows))


# From points, one a row. A value of nan means that it cannot be computed there.
Surface = Callable[[np.ndarray], Derivatives]


def outer(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[:, :, None] * second[:, None, :]


def differentiated(function: Callable[[np.ndarray], np.ndarray], box: np.ndarray) -> Surface:
    """For a function of complex points: the gradient by the complex step, and its differences."""
    size = box.shape[1]
    eye = np.eye(size)

    def surface(points: np.ndarray) -> Derivatives:
        below, above = points - box[0], box[1] - points
        room = np.minimum(below, above)  # the function may be singular on a bound
        steps = np.where(below <= above, 1e-6, -1e-6) * np.where(room > 0, room.clip(1e-8, 1), 1)
        moved = points[:, None] + np.pad(steps[:, :, None] * eye, ((0, 0), (1, 0), (0, 0)))
        gradients = function(moved[:, :, None] + 1e-40j * eye).imag / 1e-40
        hessian = (gradients[:, 1:] - gradients[:, :1]) / steps[:, :, None]
        return Derivatives.of(function(points), gradients[:, 0], (hessian + hessian.mT) / 2)

    return surface
