"""A manuscript's simulation: every estimator is tried on the same samples."""

import contextlib
from typing import Any

import numpy as np

from compoundlife.data.survival_data import as_survival_data
from compoundlife.distributions import validity
from compoundlife.distributions.distribution import at_parameters
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation import batches, diagnosis, identifiability, scaled
from compoundlife.estimation.batches import Batch
from compoundlife.estimation.mle import fit_record
from compoundlife.estimation.newton import NO_MAXIMUM
from compoundlife.estimation.parameter_bounds import ParameterBounds, search_limits
from compoundlife.simulation import summaries
from compoundlife.simulation.censoring import draw_censored
from compoundlife.simulation.design import Cell, Study, truth_text


def check(design: dict[str, Any]) -> None:
    """Refuse a study whose samples could not be fitted, or whose biases would mean nothing."""
    model = parse(design["model"])
    if names := identifiability.reduced(
        ParameterBounds(model, search_limits(model)), TimeScale(1.0)
    ).confounded:
        why = diagnosis.confounded(names).partition(", so")[0]
        raise InputError(f"{model.name} has no estimates to study: {why}")
    for truth in design["truths"]:
        validity.check_estimate(model, truth)
        curve = at_parameters(model, truth)
        if (early := curve.cdf(0)) > 1e-12:
            raise InputError(f"{curve!r} gives a share {early:.2g} of times below 0")
        stopped = design["censored"] * (design["censoring"] == "type1")
        if model.has_cure and 0 < curve.sf(np.inf) >= stopped:
            raise InputError(
                f"some units of {curve!r} never fail, so the censoring must be type1, with "
                "`censored` above that share"
            )


def replicate(
    study: Study, cell: Cell, replicates: range, design: dict[str, Any]
) -> dict[str, np.ndarray]:
    times, failures = draw_censored(
        study, cell, replicates, design["censored"], design["censoring"]
    )
    start, columns = cell.truth if design["peak"] == "nearest" else None, {"failures": failures}
    for method in design["estimators"]:
        found = _estimate(parse(cell.model), times, failures, start, method)
        own = {"values": found.values.T, "errors": found.errors.T, "status": found.status}
        columns |= {f"{method}_{key}": column for key, column in own.items()}
    return columns


def _estimate(
    model: Model,
    times: np.ndarray,
    failures: np.ndarray,
    start: dict[str, float] | None,
    method: str,
) -> Batch:
    """A sample that cannot be fitted, such as one with a time beyond a float, counts as failed."""
    found, is_finite = Batch.failed(model, len(times)), np.isfinite(times).all(axis=1)
    found.status[failures == 0] = NO_MAXIMUM
    apart, usable = batches.needs_own_fit(times, method), is_finite & (failures > 0)
    for count in np.unique(failures[usable & ~apart]).tolist():
        rows = np.flatnonzero(usable & ~apart & (failures == count))
        data = scaled.from_samples(times[rows], count)
        found.put(rows, batches.fit_together(data, model, start, method, with_errors=True))
    for row in np.flatnonzero(usable & apart).tolist():
        with contextlib.suppress(ValueError):
            sample = as_survival_data(times[row], np.arange(times.shape[1]) < failures[row])
            found.put_one(row, fit_record(sample, model, start, method=method))
    return found


@np.errstate(over="ignore", invalid="ignore")
def summarise(cell: Cell, records: np.ndarray, design: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each estimator and parameter."""
    rows = []
    for method in design["estimators"]:
        status = records[f"{method}_status"]
        used = records[summaries.has_estimate(status)]
        for at, name in enumerate(parse(cell.model).domains):
            values, errors = (used[f"{method}_{key}"][:, at] for key in ("values", "errors"))
            truth = cell.truth[name]
            covers = np.abs(values - truth) <= summaries.Z95 * np.nan_to_num(errors, posinf=np.inf)
            rows.append(
                {
                    "truth": truth_text(cell.truth),
                    "n": cell.n,
                    "estimator": method,
                    "parameter": name,
                }
                | {"true_value": truth}
                | summaries.bias(values, truth).entries("bias")
                | summaries.mean_squared_error(values, truth).entries("mse")
                | summaries.mean(covers).entries("coverage")
                | summaries.median(np.abs(values - truth)).entries("median_absolute_error")
                | {"replicates": len(records), **summaries.outcomes(status)}
                | {"no_standard_error": int(np.isnan(errors).sum())}
                | summaries.mean(1 - records["failures"] / cell.n).entries("censored")
            )
    return rows
