"""Louis's observed information, by equations (22) to (24), with or without the paper's slips.

The EM.std and EM.Cov columns of Tables 1-4 were computed with the slips. Z is a unit's unobserved
number of components, and C the count law's series function.
"""

from collections.abc import Collection, Mapping
from enum import StrEnum
from itertools import combinations_with_replacement

import numpy as np

from compoundlife.simulation import summaries
from compoundlife.simulation.sampling_plan import Cell
from compoundlife.simulation.summaries import Estimate

PARAMETERS = ("a", "b", "theta")


class InformationSlip(StrEnum):
    """An error in the information matrix. A misprint's value is its name in `equations`."""

    C33 = "c33"
    VARIANCE = "Var(Z | x), summed"
    V11 = "v11"
    V13 = "v13"
    V22 = "v22"
    UNSQUARED_MEAN = "unsquared-mean"
    TRUE_THETA = "true-theta"


# The E(Z | x) under (22) is misprinted too, but the tables use that of (21).
MISPRINTS = (
    InformationSlip.C33,
    InformationSlip.VARIANCE,
    InformationSlip.V11,
    InformationSlip.V13,
    InformationSlip.V22,
)
# The LFRP tables need two more slips. They are not in the paper: a search among some hundreds of
# such slips chose them on the rows with n = 100, and they then gave the other sizes as well.
INFERRED = (InformationSlip.UNSQUARED_MEAN, InformationSlip.TRUE_THETA)
SLIPS = {"lfr-geometric": MISPRINTS, "lfr-poisson": (*MISPRINTS, *INFERRED)}


def covariances(
    cell: Cell, x: np.ndarray, estimates: Mapping[str, np.ndarray], slips: Collection[str]
) -> np.ndarray:
    """Return the inverse of (24) for each row of `x`, or a matrix of nan where there is none.

    `estimates` has each parameter's value in every sample. With no `slips`, the result is Louis's.
    """
    with np.errstate(all="ignore"):  # at theta = 0 the information is not finite
        information = _information(cell, x, estimates, slips)
        exists = np.isfinite(information).all(axis=(1, 2))
        exists[exists] = np.linalg.det(information[exists]) != 0
    inverse = np.linalg.inv(np.where(exists[:, None, None], information, np.eye(3)))
    return np.where(exists[:, None, None], inverse, np.nan)


def average_covariances(matrices: np.ndarray) -> dict[str, Estimate]:
    """Return the average covariances ("cov_a_b") and the roots of the average variances ("std_a").

    As in the paper, the matrices are averaged before the roots are taken.
    """
    known = matrices[~np.isnan(matrices).any(axis=(1, 2))]
    averages = {}
    for i, j in combinations_with_replacement(range(len(PARAMETERS)), 2):
        mean = summaries.mean(known[:, i, j])
        if i == j:
            averages[f"std_{PARAMETERS[i]}"] = summaries.root(mean)
        else:
            averages[f"cov_{PARAMETERS[i]}_{PARAMETERS[j]}"] = mean
    return averages


def _information(
    cell: Cell, x: np.ndarray, estimates: Mapping[str, np.ndarray], slips: Collection[str]
) -> np.ndarray:
    """Return (24) for each sample: the complete-data information less the missing information."""

    def either(slip: InformationSlip, printed: int, right: int) -> int:
        return printed if slip in slips else right

    a, b, theta = (estimates[name] for name in PARAMETERS)
    hazard = a[:, None] + b[:, None] * x
    tilted = theta[:, None] * np.exp(-(hazard + a[:, None]) * x / 2)  # θ times a component's S(x)

    # The mean and variance of Z given x, and the sums over the sample of x**power * Var(Z | x).
    _, first, second, third = _series_function(cell.model, tilted)
    mean = 1 + tilted * second / first
    mean_square = tilted**2 * third + first + 3 * tilted * second
    mean_square /= first ** either(InformationSlip.VARIANCE, 2, 1)
    variance = mean_square - mean ** either(InformationSlip.UNSQUARED_MEAN, 1, 2)
    sums = [(x**power * variance).sum(axis=1) for power in range(5)]

    theta_in_c33 = theta
    if InformationSlip.TRUE_THETA in slips:
        theta_in_c33 = np.full_like(theta, cell.truth["theta"])
    c, c1, c2, _ = _series_function(cell.model, theta_in_c33)
    c33 = mean.sum(axis=1) / theta**2 + cell.n * c2 / c
    c33 -= either(InformationSlip.C33, 1, cell.n) * (c1 / c) ** 2

    j11 = (hazard**-2).sum(axis=1) - sums[either(InformationSlip.V11, 1, 2)]
    j12 = (x / hazard**2).sum(axis=1) - sums[3] / 2
    j22 = (x**2 / hazard**2).sum(axis=1) - sums[either(InformationSlip.V22, 2, 4)] / 4
    j13 = either(InformationSlip.V13, -1, 1) * sums[1] / theta
    j23 = sums[2] / (2 * theta)
    j33 = c33 - sums[0] / theta**2
    return np.array([[j11, j12, j13], [j12, j22, j23], [j13, j23, j33]]).transpose(2, 0, 1)


def _series_function(model: str, z: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return C(z) and its first three derivatives, for the geometric or the Poisson count."""
    if model == "lfr-geometric":
        return z / (1 - z), (1 - z) ** -2, 2 * (1 - z) ** -3, 6 * (1 - z) ** -4
    derivative = np.exp(z)
    return np.expm1(z), derivative, derivative, derivative
