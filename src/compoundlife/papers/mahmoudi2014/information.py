"""Equations (22) to (24) as they are printed, which is how Tables 1-4 were computed."""

from collections.abc import Collection, Mapping

import numpy as np

from compoundlife.simulation import summaries
from compoundlife.simulation.design import Cell
from compoundlife.simulation.summaries import Estimate

NAMES = ("a", "b", "theta")
# Named as in `equations`. The E(Z | x) under (22) is misprinted too, but the tables use (21)'s.
MISPRINTS = ("c33", "Var(Z | x), summed", "v11", "v13", "v22")
# The LFRP tables need two more slips. They are not in the paper: a search among some hundreds of
# such slips chose them on the rows with n = 100, and they then gave the other sizes as well.
UNSQUARED_MEAN, TRUE_THETA = INFERRED = ("unsquared mean", "true theta")
SLIPS = {"lfr-geometric": MISPRINTS, "lfr-poisson": (*MISPRINTS, *INFERRED)}


def covariances(
    cell: Cell, x: np.ndarray, estimates: Mapping[str, np.ndarray], slips: Collection[str]
) -> np.ndarray:
    """The inverse of (24) for each sample. With no slips it is Louis's."""
    with np.errstate(all="ignore"):  # theta = 0 has no information
        information = _information(cell, x, estimates, slips)
        exists = np.isfinite(information).all(axis=(1, 2))
        exists[exists] = np.linalg.det(information[exists]) != 0
    inverse = np.linalg.inv(np.where(exists[:, None, None], information, np.eye(3)))
    return np.where(exists[:, None, None], inverse, np.nan)


def _series(model: str, z: np.ndarray) -> tuple[np.ndarray, ...]:
    """C and its first three derivatives."""
    if model == "lfr-geometric":
        return z / (1 - z), (1 - z) ** -2, 2 * (1 - z) ** -3, 6 * (1 - z) ** -4
    return np.expm1(z), *[np.exp(z)] * 3


def _information(
    cell: Cell, x: np.ndarray, estimates: Mapping[str, np.ndarray], slips: Collection[str]
) -> np.ndarray:
    def slip(name: str, printed: int, right: int) -> int:
        return printed if name in slips else right

    a, b, theta = (estimates[name] for name in NAMES)
    hazard = a[:, None] + b[:, None] * x
    star = theta[:, None] * np.exp(-(hazard + a[:, None]) * x / 2)
    _, first, second, third = _series(cell.model, star)
    mean = 1 + star * second / first
    square = (star**2 * third + first + 3 * star * second) / first ** slip(MISPRINTS[1], 2, 1)
    variance = square - mean ** slip(UNSQUARED_MEAN, 1, 2)
    by_power = [(x**power * variance).sum(axis=1) for power in range(5)]
    at = np.full_like(theta, cell.truth["theta"]) if TRUE_THETA in slips else theta
    c, c1, c2, _ = _series(cell.model, at)
    c33 = mean.sum(axis=1) / theta**2 + cell.n * c2 / c - slip("c33", 1, cell.n) * (c1 / c) ** 2
    j11 = (hazard**-2).sum(axis=1) - by_power[slip("v11", 1, 2)]
    j12 = (x / hazard**2).sum(axis=1) - by_power[3] / 2
    j22 = (x**2 / hazard**2).sum(axis=1) - by_power[slip("v22", 2, 4)] / 4
    j13 = slip("v13", -1, 1) * by_power[1] / theta
    j23 = by_power[2] / (2 * theta)
    j33 = c33 - by_power[0] / theta**2
    return np.array([[j11, j12, j13], [j12, j22, j23], [j13, j23, j33]]).transpose(2, 0, 1)


def averaged(matrices: np.ndarray) -> dict[str, Estimate]:
    """As in the paper, the matrices are averaged first, and the errors are roots of the average."""
    known, found = matrices[~np.isnan(matrices).any(axis=(1, 2))], {}
    for i, first in enumerate(NAMES):
        found[f"std_{first}"] = summaries.root(summaries.mean(known[:, i, i]))
        for j, second in list(enumerate(NAMES))[i + 1 :]:
            found[f"cov_{first}_{second}"] = summaries.mean(known[:, i, j])
    return found
