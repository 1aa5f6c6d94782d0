"""One model, fitted to many samples at once."""

import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.data.survival_data import as_survival_data, check_times, numbers
from compoundlife.distributions.models import Model, by_name
from compoundlife.distributions.names import parse
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation import (
    covariance,
    global_search,
    identifiability,
    methods,
    objectives,
    scaled,
)
from compoundlife.estimation.methods import ML, MPS
from compoundlife.estimation.mle import fit_record
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.parameter_bounds import ParameterBounds, search_limits
from compoundlife.estimation.results import Fit, FrozenDict


@dataclass(frozen=True, eq=False, kw_only=True)
class Fits:
    """What `fit_many` found: one entry a sample, and nan where the status is `failed`."""

    model: str
    parameters: dict[str, np.ndarray]
    loglik: np.ndarray
    status: np.ndarray


class Batch(NamedTuple):
    """The last axis is the samples; before it, if there is one, are the parameters."""

    values: np.ndarray
    errors: np.ndarray
    loglik: np.ndarray
    status: np.ndarray

    @classmethod
    def failed(cls, model: Model, size: int) -> "Batch":
        values, spreads = np.full((2, len(model.domains), size), np.nan)
        return cls(values, spreads, np.full(size, np.nan), np.full(size, FAILED, "U10"))

    def put(self, chosen: Any, other: Iterable[Any]) -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[..., chosen] = theirs

    def put_one(self, row: int, fit: Fit) -> None:
        columns = ([*own.values()] for own in (fit.parameters, fit.standard_errors))
        self.put(row, [*columns, fit.loglik, fit.status])


def fit_many(
    samples: ArrayLike, model: str, start: Mapping[str, float] | None = None, *, method: str = ML
) -> Fits:
    """Fit a model to each row of complete failure times, as `fit` would.

    >>> many = fit_many([[1, 2, 3], [2, 4, 6]], "exponential")
    >>> print(many.parameters["rate"])
    [0.5  0.25]
    """
    parsed, table, method = parse(model), as_samples(samples), methods.check(method)
    found = Batch.failed(parsed, len(table))
    for part in portions(len(table), 200_000 // table.shape[1], f"Fitting {parsed.name}"):
        rows = table[part]
        if (apart := needs_own_fit(rows, method)).any():
            rows = np.where(apart[:, None], np.arange(1.0, 1 + rows.shape[1]), rows)
        found.put(part, fit_together(scaled.from_samples(rows), parsed, start, method))
        for row in np.flatnonzero(apart) + part.start:
            try:
                found.put_one(
                    row, fit_record(as_survival_data(table[row]), parsed, start, method=method)
                )
            except ValueError as error:
                raise InputError(f"samples[{row}]: {error}") from None
    return Fits(
        model=parsed.name,
        parameters=named(parsed.domains, found.values),
        loglik=result(found.loglik),
        status=result(found.status),
    )


@np.errstate(divide="ignore", invalid="ignore")
def needs_own_fit(samples: np.ndarray, method: str) -> np.ndarray:
    """Those with a time 0, or with ties among their spacings."""
    apart = samples.min(axis=1) == 0 if samples.min() == 0 else np.zeros(len(samples), bool)
    return apart | objectives.has_ties(samples) if method == MPS else apart


def fit_together(
    data: scaled.ScaledData,
    model: Model,
    start: Mapping[str, float] | None,
    method: str,
    with_errors: bool = False,
) -> Batch:
    space, searched = ParameterBounds(model, search_limits(model)), data.for_method(method)
    if start is None:
        space = identifiability.reduced(space, TimeScale(1.0))
        found = global_search.global_maxima(searched, space)
    else:
        found = global_search.nearest(searched, space, by_name(start))
    frames, loglik = data.frames(model.chart.is_anchored), found.loglik
    values = np.array([*model.parameters(frames, found.point.T).values()])
    if method != ML:
        loglik = covariance.curvatures(data, model, found.point)[0]
        loglik[found.status == FAILED] = np.nan
    spreads = np.array(np.nan)
    if with_errors:
        spreads = covariance.of_each(data, method, space, found.point)
        spreads[:, (found.status == FAILED) | (found.status == NO_MAXIMUM)] = np.nan
    return Batch(values, spreads, loglik, found.status)


def as_samples(samples: ArrayLike, allow_one: bool = False) -> np.ndarray:
    is_ready = type(samples) is np.ndarray and samples.dtype == float  # a copy costs 8% of a fit
    table = np.ascontiguousarray(samples if is_ready else numbers("samples", samples))
    if table.size == 0 or table.ndim not in ((1, 2) if allow_one else (2,)):
        raise InputError(f"samples must be a table with one row a sample; got shape {table.shape}")
    check_times("samples", table)
    return np.atleast_2d(table)


def result(values: np.ndarray, one: bool = False) -> Any:
    """Read-only, and without the axis of samples if the caller gave one sample alone."""
    values.flags.writeable = False
    if not one:
        return values
    return values[0].item() if values.ndim == 1 else values[0]


def named(names: Iterable[str], rows: np.ndarray, one: bool = False) -> dict[str, Any]:
    return FrozenDict({name: result(row, one) for name, row in zip(names, rows, strict=True)})


def portions(total: int, size: int, description: str) -> Iterator[slice]:
    """Slices that cover range(total). After a second, a terminal shows a progress bar."""
    size, began = max(size, 1), time.monotonic()
    parts = (slice(start, min(start + size, total)) for start in range(0, total, size))
    for part in parts:
        yield part
        if (
            part.stop < total
            and time.monotonic() - began > 1
            and sys.stderr
            and sys.stderr.isatty()
        ):
            from rich.console import Console
            from rich.progress import Progress

            with Progress(console=Console(stderr=True), transient=True) as progress:
                task = progress.add_task(description, total=total, completed=part.stop)
                for later in parts:
                    yield later
                    progress.update(task, completed=later.stop)
