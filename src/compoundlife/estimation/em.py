"""The EM algorithm, with standard errors by Louis's method."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions.distribution import at_parameters
from compoundlife.distributions.domains import NON_NEGATIVE, whole_number
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.errors import InputError
from compoundlife.estimation.batches import as_samples, portions
from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, INTERIOR
from compoundlife.estimation.mle import check_zero_allowed
from compoundlife.estimation.read_only import read_only, read_only_by_name
from compoundlife.kernels import em, em_lanes
from compoundlife.kernels.block import LANES

_COLUMNS = {"a": 0, "rate": 0, "b": 1, "theta": 2}


@dataclass(frozen=True, eq=False, kw_only=True)
class EMFit:
    """Where EM stopped. For a table of samples, each field gains a first axis."""

    model: str
    parameters: dict[str, Any]
    standard_errors: dict[str, Any]
    information: np.ndarray  # Louis's, in the order of `parameters`
    covariance: np.ndarray  # nan for a parameter on its edge, and throughout if there is none
    iterations: Any
    status: Any


def fit_em(
    samples: ArrayLike,
    model: str,
    start: Mapping[str, float],
    *,
    tolerance: float = 1e-5,
    max_iterations: int = 1_000_000,
) -> EMFit:
    """Run EM on one complete sample, or on each row of a table, until no parameter moves by
    `tolerance` (in the data's own unit). `failed` means that the iterations ran out first.

    EM is slow on these likelihoods and may stop well short of the maximum that `fit` finds.
    """
    parsed, table = parse(model), as_samples(samples, allow_one=True)
    scheme = _scheme(parsed)
    tolerance = NON_NEGATIVE.check("tolerance", tolerance)
    most = whole_number("max_iterations", max_iterations, 1)
    first = at_parameters(parsed, start).parameters
    if table.min() == 0:
        check_zero_allowed(parsed)
        if first.get("a") == 0:
            raise InputError("the start a = 0 gives a failure at time 0 no density")
    size, columns = table.shape[1], [_COLUMNS[name] for name in first]
    found, information = np.zeros((len(table), 7)), np.empty((len(table), 3, 3))
    found[:, columns] = list(first.values())
    padding = -size % LANES
    weight = np.pad(np.ones(size), (0, padding))
    for part in portions(len(table), 50_000 // size, f"EM for {parsed.name}"):
        padded = np.pad(table[part], ((0, 0), (0, padding)), mode="maximum")
        lanes, survivals = np.ones((em_lanes.FIELDS, LANES)), np.empty((LANES, weight.size))
        room = lanes.ravel(), lanes, survivals
        em_lanes.iterate(scheme, padded, weight, tolerance, most, found[part], *room)
        information[part] = _louis(scheme, table[part], found[part])
    estimates, information = found[:, columns], information[:, columns][:, :, columns]
    covariance = _invert(information, free=estimates > 0)
    stopped = (found[:, 4] == 1) & np.isfinite(estimates).all(axis=1)
    status = np.select([~stopped, (estimates == 0).any(axis=1)], [FAILED, BOUNDARY], INTERIOR)
    one = np.ndim(samples) == 1
    return EMFit(
        model=parsed.name,
        parameters=read_only_by_name(first, estimates.T, one),
        standard_errors=read_only_by_name(first, np.sqrt(np.einsum("sii->is", covariance)), one),
        information=read_only(information, one),
        covariance=read_only(covariance, one),
        iterations=read_only(found[:, 3].astype(int), one),
        status=read_only(status, one),
    )


def _scheme(model: Model) -> em.Scheme:
    baseline, count, k = model.component_name, model.count.name if model.count else "", model.k
    laws = {
        "geometric": (em.GEOMETRIC, k + 1.0, 1.0),
        "poisson": (em.POISSON, 1.0, 0.0),
        "logarithmic": (em.LOGARITHMIC, float(k), 1.0),
    }
    if count.startswith("binomial") and count[8:].isdigit() and int(count[8:]) > 1 and k == 1:
        laws[count] = (em.BINOMIAL, int(count[8:]) - 1.0, -1.0)
    baselines = ("exponential",) if k > 1 else ("exponential", "rayleigh", "lfr")
    if model.parallel or count not in laws or baseline not in baselines:
        raise InputError(
            f"there is no EM for {model.name}. It covers series systems of lfr, exponential or "
            "rayleigh components with a geometric, poisson, logarithmic or binomial count, and "
            "the k-th failure of exponential components with one of the first three"
        )
    law, kappa, alpha = laws[count]
    return em.Scheme(law, k, kappa, alpha, baseline != "rayleigh", baseline != "exponential")


def _louis(scheme: em.Scheme, x: np.ndarray, found: np.ndarray) -> np.ndarray:
    """Complete-data information less the variance of the complete-data score, in (a, b, theta)."""
    a, b, theta = found[:, 0:1], found[:, 1:2], found[:, 2:3]
    with np.errstate(all="ignore"):  # theta = 0 has no information
        s = np.exp(-a * x - b * x * x / 2)
        gap = 1 - scheme.alpha * theta * s
        spare, variance = scheme.kappa * theta * s / gap, scheme.kappa * theta * s / gap**2
        hazard_score = np.stack([np.ones_like(x), x, np.zeros_like(x)]) / (a + b * x)
        complete = np.einsum("isn,jsn->sij", hazard_score, hazard_score)
        if scheme.k > 1:
            complete[:, 0, 0] += (scheme.k - 1) * (x * x * s / np.expm1(-a * x) ** 2).sum(axis=1)
        prior_mean, prior_variance = found[:, 5], found[:, 6]
        by_theta = spare.sum(axis=1) + x.shape[1] * (prior_variance - prior_mean)
        complete[:, 2, 2] = by_theta / theta[:, 0] ** 2
        per_component = np.stack([-x, -x * x / 2, np.ones_like(x) / theta])
        return complete - np.einsum("isn,jsn->sij", per_component * variance, per_component)


def _invert(information: np.ndarray, free: np.ndarray) -> np.ndarray:
    identity, both = np.eye(free.shape[1]), free[:, :, None] & free[:, None, :]
    part = np.where(both, information, identity)
    with np.errstate(all="ignore"):
        scale = np.sqrt(np.einsum("sii->si", part))
        scales = scale[:, :, None] * scale[:, None, :]
        part = part / scales
        exists = np.isfinite(part).all(axis=(1, 2))
        exists[exists] = np.linalg.eigvalsh(part[exists])[:, 0] > 1e-12
        inverse = np.linalg.inv(np.where(exists[:, None, None], part, identity)) / scales
    return np.where(both & exists[:, None, None], inverse, np.nan)
