"""One model, fitted to many samples at once in one compiled call."""

import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.data.survival_data import as_survival_data, check_times, numeric_argument
from compoundlife.distributions.models import Model, parameters_by_name
from compoundlife.distributions.names import parse
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import FitError, InputError
from compoundlife.estimation import (
    covariance,
    global_search,
    identifiability,
    methods,
    objectives,
    scaled,
)
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.methods import ML, MPS
from compoundlife.estimation.mle import fit_without_covariates
from compoundlife.estimation.parameter_bounds import unrestricted
from compoundlife.estimation.read_only import read_only, read_only_by_name
from compoundlife.estimation.results import Fit

_TIMES_IN_A_PORTION = 200_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Fits:
    """What `fit_many` returns: arrays with one entry a sample, and nan where a fit `failed`."""

    model: str
    parameters: dict[str, np.ndarray]
    loglik: np.ndarray
    status: np.ndarray


class Batch(NamedTuple):
    """Many fits as arrays. The last axis is the samples; any before it is the parameters."""

    values: np.ndarray
    errors: np.ndarray
    loglik: np.ndarray
    status: np.ndarray

    @classmethod
    def failed(cls, model: Model, size: int) -> "Batch":
        """Return a batch of so many failed fits, to be overwritten."""
        values, errors = np.full((2, len(model.domains), size), np.nan)
        return cls(values, errors, np.full(size, np.nan), np.full(size, FAILED, "U10"))

    def put(self, chosen: Any, other: Iterable[Any]) -> None:
        """Overwrite the chosen samples' fits with those of another batch."""
        for column, replacement in zip(self, other, strict=True):
            column[..., chosen] = replacement

    def put_one(self, row: int, fit: Fit) -> None:
        """Overwrite one sample's fit."""
        values, errors = list(fit.parameters.values()), list(fit.standard_errors.values())
        self.put(row, [values, errors, fit.loglik, fit.status])


def fit_many(
    samples: ArrayLike, model: str, start: Mapping[str, float] | None = None, *, method: str = ML
) -> Fits:
    """Return a model's fit to each of many complete samples, as `fit` would give it but faster.

    Parameters
    ----------
    samples : array_like
        A table of failure times, with one row a sample.
    model : str
        The model's name.
    start : mapping, optional
        A value for each parameter. Each fit is then the local maximum to which these lead.
    method : str, default "ml"
        The estimator, as for `fit`.

    Returns
    -------
    Fits
        `parameters` (by name), `loglik` and `status`, as arrays with one entry a sample.

    Examples
    --------
    >>> many = fit_many([[1, 2, 3], [2, 4, 6]], "exponential")
    >>> print(many.parameters["rate"])
    [0.5  0.25]
    """
    parsed = parse(model)
    table = as_samples(samples)
    method = methods.check(method)
    batch = Batch.failed(parsed, len(table))
    portion = _TIMES_IN_A_PORTION // table.shape[1]
    for part in portions(len(table), portion, f"Fitting {parsed.name}"):
        rows = table[part]
        is_apart = needs_separate_fit(rows, method)
        if is_apart.any():  # harmless times keep their places in the batch
            rows = np.where(is_apart[:, None], np.arange(1.0, 1 + rows.shape[1]), rows)
        batch.put(part, fit_together(scaled.from_samples(rows), parsed, start, method))
        for row in np.flatnonzero(is_apart) + part.start:
            try:
                fit = fit_without_covariates(
                    as_survival_data(table[row]), parsed, start, method=method
                )
            except InputError as error:
                raise InputError(f"samples[{row}]: {error}") from None
            except FitError as error:
                raise FitError(f"samples[{row}]: {error}") from None
            batch.put_one(row, fit)
    return Fits(
        model=parsed.name,
        parameters=read_only_by_name(parsed.domains, batch.values),
        loglik=read_only(batch.loglik),
        status=read_only(batch.status),
    )


@np.errstate(divide="ignore", invalid="ignore")
def needs_separate_fit(samples: np.ndarray, method: str) -> np.ndarray:
    """Return whether each row cannot join a batch: it has a time 0, or ties among its spacings."""
    has_zero = samples.min(axis=1) == 0 if samples.min() == 0 else np.zeros(len(samples), bool)
    return has_zero | objectives.has_ties(samples) if method == MPS else has_zero


def fit_together(
    samples: scaled.ScaledData,
    model: Model,
    start: Mapping[str, float] | None,
    method: str,
    with_errors: bool = False,
) -> Batch:
    """Return the fits to samples that share a pattern of censoring, by any method.

    The standard errors are nan unless they are asked for.
    """
    bounds = unrestricted(model)
    arranged = samples.for_method(method)
    if start is None:
        bounds = identifiability.reduced(bounds, TimeScale(1.0))
        optima = global_search.global_maxima(arranged, bounds)
    else:
        optima = global_search.nearest_maxima(arranged, bounds, parameters_by_name(start))
    parameters = model.parameters(samples.time_scales(model), optima.point.T)
    loglik = optima.value
    if method != ML:
        loglik = covariance.curvatures(samples, model, optima.point)[0]
        loglik[optima.status == FAILED] = np.nan
    errors = np.array(np.nan)
    if with_errors:
        errors = covariance.standard_errors(samples, method, bounds, optima.point)
        errors[:, (optima.status == FAILED) | (optima.status == NO_MAXIMUM)] = np.nan
    return Batch(np.array(list(parameters.values())), errors, loglik, optima.status)


def as_samples(samples: ArrayLike, allow_one: bool = False) -> np.ndarray:
    """Return a caller's samples as a checked table of times, with one row a sample.

    With `allow_one`, a single sample becomes a table of one row.
    """
    is_ready = type(samples) is np.ndarray and samples.dtype == float  # a copy costs 8% of a fit
    table = np.ascontiguousarray(samples if is_ready else numeric_argument("samples", samples))
    if table.size == 0 or table.ndim not in ((1, 2) if allow_one else (2,)):
        raise InputError(f"samples must be a table with one row a sample; got shape {table.shape}")
    check_times("samples", table)
    return np.atleast_2d(table)


def portions(total: int, size: int, description: str) -> Iterator[slice]:
    """Yield slices that cover range(total). After a second, a terminal shows a progress bar."""
    size = max(size, 1)
    began = time.monotonic()
    parts = (slice(start, min(start + size, total)) for start in range(0, total, size))
    for part in parts:
        yield part
        is_slow = part.stop < total and time.monotonic() - began > 1
        if is_slow and sys.stderr and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress

            with Progress(console=Console(stderr=True), transient=True) as progress:
                task = progress.add_task(description, total=total, completed=part.stop)
                for later in parts:
                    yield later
                    progress.update(task, completed=later.stop)
