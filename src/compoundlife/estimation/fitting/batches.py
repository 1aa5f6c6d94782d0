"""Maximum likelihood for many samples at once."""

import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions.charts import Frame
from compoundlife.distributions.models import by_name
from compoundlife.distributions.names import parse
from compoundlife.estimation.fitting import confounding, maximiser, scaled
from compoundlife.estimation.fitting.results import FrozenDict
from compoundlife.estimation.fitting.single import fit_record
from compoundlife.estimation.fitting.space import Space, bounds
from compoundlife.lifetimes.record import check_times, lifetimes, numbers


@dataclass(frozen=True, eq=False, kw_only=True)
class Fits:
    """What `fit_many` found: one entry a sample, and nan where the status is `failed`."""

    model: str
    parameters: dict[str, np.ndarray]
    loglik: np.ndarray
    status: np.ndarray


def fit_many(samples: ArrayLike, model: str, start: Mapping[str, float] | None = None) -> Fits:
    """Fit a model to each row of complete failure times, as `fit` would.

    >>> many = fit_many([[1, 2, 3], [2, 4, 6]], "exponential")
    >>> print(many.parameters["rate"])
    [0.5  0.25]
    """
    parsed, table = parse(model), as_samples(samples)
    values = np.empty((len(parsed.domains), len(table)))
    loglik, status = np.empty(len(table)), np.empty(len(table), "U10")
    for part in portions(len(table), 200_000 // table.shape[1], f"Fitting {parsed.name}"):
        rows, with_zero = table[part], []
        if rows.min() == 0:  # these go one at a time, below
            with_zero = list(np.flatnonzero(rows.min(axis=1) == 0) + part.start)
            rows = np.where(rows > 0, rows, 1.0)
        data = scaled.from_samples(rows)
        frames = data.frames(parsed.chart.is_anchored)
        space = confounding.reduced(Space(parsed, bounds(parsed)), Frame(1.0))
        if start is None:
            found = maximiser.highest_of_each(data, space)
        else:
            found = maximiser.nearest(data, Space(parsed, bounds(parsed)), by_name(start))
        for column, estimates in zip(
            values, parsed.parameters(frames, found.point.T).values(), strict=True
        ):
            column[part] = estimates
        loglik[part], status[part] = found.loglik, found.status
        for row in with_zero:
            try:
                one = fit_record(lifetimes(table[row]), parsed, start)
            except ValueError as error:
                raise ValueError(f"samples[{row}]: {error}") from None
            values[:, row] = list(one.parameters.values())
            loglik[row], status[row] = one.loglik, one.status
    return Fits(
        model=parsed.name,
        parameters=named(parsed.domains, values),
        loglik=result(loglik),
        status=result(status),
    )


def as_samples(samples: ArrayLike, allow_one: bool = False) -> np.ndarray:
    is_ready = type(samples) is np.ndarray and samples.dtype == float  # a copy costs 8% of a fit
    table = np.ascontiguousarray(samples if is_ready else numbers("samples", samples))
    if table.size == 0 or table.ndim not in ((1, 2) if allow_one else (2,)):
        raise ValueError(f"samples must be a table with one row a sample; got shape {table.shape}")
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
