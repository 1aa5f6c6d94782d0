"""The EM algorithm of mahmoudi2014, with standard errors by Louis's method.

The missing data are the numbers of components. `kernels.em` has the steps, for the linear failure
rate a + b x, of which the exponential and the Rayleigh are the cases b = 0 and a = 0.
"""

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

# The columns of the kernel's table of outcomes. The last two are the moments of N - k at theta.
_A, _B, _THETA, _ITERATIONS, _CONVERGED, _PRIOR_MEAN, _PRIOR_VARIANCE = range(7)
_PARAMETER_COLUMNS = {"a": _A, "rate": _A, "b": _B, "theta": _THETA}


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
    """Return the point at which the EM algorithm stops, for one complete sample or for many.

    EM is slow on these likelihoods, and may stop well short of the maximum that `fit` finds.

    Parameters
    ----------
    samples : array_like
        Failure times: one sample, or a table with one row a sample.
    model : str
        A series system of lfr, exponential or rayleigh components, with a geometric, poisson,
        logarithmic or binomial count; or the k-th failure of exponential components, with one of
        the first three counts.
    start : mapping
        A value for each parameter.
    tolerance : float, default 1e-5
        EM stops when no parameter moves by this much, in the data's own unit of time.
    max_iterations : int, default 1,000,000
        The status is `failed` if these run out first.

    Returns
    -------
    EMFit
        The estimates, Louis's information and its inverse, the iterations and the status.

    Examples
    --------
    >>> times = [1, 2, 3, 5, 8, 13, 40, 90]
    >>> result = fit_em(times, "exponential-geometric", {"rate": 0.05, "theta": 0.5})
    >>> print(result.status, f"{result.parameters['theta']:.1f}")
    interior 0.9
    """
    parsed = parse(model)
    table = as_samples(samples, allow_one=True)
    scheme = _scheme(parsed)
    tolerance = NON_NEGATIVE.check("tolerance", tolerance)
    max_iterations = whole_number("max_iterations", max_iterations, 1)
    start = at_parameters(parsed, start).parameters
    if table.min() == 0:
        check_zero_allowed(parsed)
        if start.get("a") == 0:
            raise InputError("the start a = 0 gives a failure at time 0 no density")

    columns = [_PARAMETER_COLUMNS[name] for name in start]
    outcomes = np.zeros((len(table), _PRIOR_VARIANCE + 1))
    outcomes[:, columns] = list(start.values())
    information = np.empty((len(table), 3, 3))
    for part in portions(len(table), 50_000 // table.shape[1], f"EM for {parsed.name}"):
        _iterate(scheme, table[part], tolerance, max_iterations, outcomes[part])
        information[part] = _louis_information(scheme, table[part], outcomes[part])

    estimates = outcomes[:, columns]
    information = information[:, columns][:, :, columns]
    covariance = _inverses(information, free=estimates > 0)
    errors = np.sqrt(np.einsum("sii->is", covariance))
    has_converged = (outcomes[:, _CONVERGED] == 1) & np.isfinite(estimates).all(axis=1)
    status = np.select([~has_converged, (estimates == 0).any(axis=1)], [FAILED, BOUNDARY], INTERIOR)
    is_single = np.ndim(samples) == 1
    return EMFit(
        model=parsed.name,
        parameters=read_only_by_name(start, estimates.T, is_single),
        standard_errors=read_only_by_name(start, errors, is_single),
        information=read_only(information, is_single),
        covariance=read_only(covariance, is_single),
        iterations=read_only(outcomes[:, _ITERATIONS].astype(int), is_single),
        status=read_only(status, is_single),
    )


def _scheme(model: Model) -> em.EMScheme:
    """Return the constants of a model's E-step, or raise `InputError` if it has no EM."""
    baseline, count, k = model.component_name, model.count, model.k
    laws = {
        "geometric": (em.GEOMETRIC, k + 1.0, 1.0),
        "poisson": (em.POISSON, 1.0, 0.0),
        "logarithmic": (em.LOGARITHMIC, float(k), 1.0),
    }
    if count and count.trials is not None and count.trials > 1 and k == 1:
        laws[count.name] = (em.BINOMIAL, count.trials - 1.0, -1.0)
    baselines = ("exponential",) if k > 1 else ("exponential", "rayleigh", "lfr")
    if model.parallel or count is None or count.name not in laws or baseline not in baselines:
        raise InputError(
            f"there is no EM for {model.name}. It covers series systems of lfr, exponential or "
            "rayleigh components with a geometric, poisson, logarithmic or binomial count, and "
            "the k-th failure of exponential components with one of the first three"
        )
    law, kappa, alpha = laws[count.name]
    return em.EMScheme(law, k, kappa, alpha, baseline != "rayleigh", baseline != "exponential")


def _iterate(
    scheme: em.EMScheme,
    samples: np.ndarray,
    tolerance: float,
    max_iterations: int,
    outcomes: np.ndarray,
) -> None:
    """Run EM on each sample from its row of `outcomes`, and overwrite that row."""
    size = samples.shape[1]
    padding = -size % LANES  # times of weight 0 fill the last vector
    weight = np.pad(np.ones(size), (0, padding))
    padded = np.pad(samples, ((0, 0), (0, padding)), mode="maximum")
    lanes = np.ones((em_lanes.FIELDS, LANES))
    scratch = lanes.ravel(), lanes, np.empty((LANES, weight.size))
    em_lanes.iterate(scheme, padded, weight, tolerance, max_iterations, outcomes, *scratch)


@np.errstate(all="ignore")  # theta = 0 has no information
def _louis_information(scheme: em.EMScheme, x: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """Return each sample's observed information in (a, b, theta).

    It is the complete-data information, less the variance of the complete-data score.
    """
    a, b, theta = (outcomes[:, column, None] for column in (_A, _B, _THETA))
    survival = np.exp(-a * x - b * x * x / 2)
    gap = 1 - scheme.alpha * theta * survival
    # The mean and the variance of N - k, given a failure at x.
    mean = scheme.kappa * theta * survival / gap
    variance = scheme.kappa * theta * survival / gap**2
    hazard_score = np.stack([np.ones_like(x), x, np.zeros_like(x)]) / (a + b * x)
    complete = np.einsum("isn,jsn->sij", hazard_score, hazard_score)
    if scheme.k > 1:
        earlier_failures = (x * x * survival / np.expm1(-a * x) ** 2).sum(axis=1)
        complete[:, _A, _A] += (scheme.k - 1) * earlier_failures
    prior = outcomes[:, _PRIOR_VARIANCE] - outcomes[:, _PRIOR_MEAN]
    complete[:, _THETA, _THETA] = (mean.sum(axis=1) + x.shape[1] * prior) / theta[:, 0] ** 2
    per_component = np.stack([-x, -x * x / 2, np.ones_like(x) / theta])
    return complete - np.einsum("isn,jsn->sij", per_component * variance, per_component)


@np.errstate(all="ignore")
def _inverses(information: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Return the inverse of each matrix's free part, with nan elsewhere and if it is singular."""
    identity = np.eye(free.shape[1])
    both_free = free[:, :, None] & free[:, None, :]
    matrices = np.where(both_free, information, identity)
    scale = np.sqrt(np.einsum("sii->si", matrices))
    scales = scale[:, :, None] * scale[:, None, :]
    matrices = matrices / scales
    exists = np.isfinite(matrices).all(axis=(1, 2))
    exists[exists] = np.linalg.eigvalsh(matrices[exists])[:, 0] > 1e-12
    inverses = np.linalg.inv(np.where(exists[:, None, None], matrices, identity)) / scales
    return np.where(both_free & exists[:, None, None], inverses, np.nan)
