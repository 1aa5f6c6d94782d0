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
from compoundlife.errors import FitError, InputError
from compoundlife.estimation import batches, identifiability, scaled
from compoundlife.estimation.batches import Batch
from compoundlife.estimation.diagnosis import NO_MAXIMUM, cannot_tell_apart
from compoundlife.estimation.mle import fit_without_covariates
from compoundlife.estimation.parameter_bounds import unrestricted
from compoundlife.simulation import summaries
from compoundlife.simulation.sampling import draw_censored
from compoundlife.simulation.sampling_plan import Cell, truth_text
from compoundlife.simulation.study import Columns, Study


class ManuscriptStudy(Study):
    """The bias, error and coverage of each estimator, at each true setting and sample size."""

    def cells(self) -> list[Cell]:
        """Return a cell for each true setting at each sample size."""
        design = self.design
        return [
            Cell(design["model"], truth, n) for truth in design["truths"] for n in design["sizes"]
        ]

    def check(self) -> None:
        """Refuse a study whose samples could not be fitted, or whose biases would mean nothing."""
        model = parse(self.design["model"])
        _require_identifiable(model)
        outlasting = self.design["censored"] if self.design["censoring"] == "type1" else 0.0
        for truth in self.design["truths"]:
            validity.check_estimate(model, truth)
            lifetime = at_parameters(model, truth)
            if (negative := lifetime.cdf(0)) > 1e-12:
                raise InputError(f"{lifetime!r} gives a share {negative:.2g} of times below 0")
            if model.has_cure and 0 < lifetime.sf(np.inf) >= outlasting:
                raise InputError(
                    f"some units of {lifetime!r} never fail, so the censoring must be type1, with "
                    "`censored` above that share"
                )

    def replicate(self, cell: Cell, replicates: range) -> Columns:
        """Return each sample's failures, and each estimator's estimates, errors and status."""
        design = self.design
        times, failures = draw_censored(
            self.plan, cell, replicates, design["censored"], design["censoring"]
        )
        start = cell.truth if design["peak"] == "nearest" else None
        columns = {"failures": failures}
        for method in design["estimators"]:
            fits = _fit_samples(parse(cell.model), times, failures, start, method)
            columns[f"{method}_values"] = fits.values.T
            columns[f"{method}_errors"] = fits.errors.T
            columns[f"{method}_status"] = fits.status
        return columns

    @np.errstate(over="ignore", invalid="ignore")
    def summarise(self, cell: Cell, records: np.ndarray) -> list[dict[str, Any]]:
        """Return a row for each estimator and parameter."""
        rows = []
        for method in self.design["estimators"]:
            status = records[f"{method}_status"]
            used = records[summaries.has_estimate(status)]
            for place, name in enumerate(parse(cell.model).domains):
                values = used[f"{method}_values"][:, place]
                errors = used[f"{method}_errors"][:, place]
                truth = cell.truth[name]
                distances = np.abs(values - truth)
                covers = distances <= summaries.Z95 * np.nan_to_num(errors, posinf=np.inf)
                row = {"truth": truth_text(cell.truth), "n": cell.n, "estimator": method}
                row |= {"parameter": name, "true_value": truth}
                row |= summaries.bias(values, truth).entries("bias")
                row |= summaries.mean_squared_error(values, truth).entries("mse")
                row |= summaries.mean(covers).entries("coverage")
                row |= summaries.median(distances).entries("median_absolute_error")
                row |= {"replicates": len(records), **summaries.outcomes(status)}
                row |= {"no_standard_error": int(np.isnan(errors).sum())}
                row |= summaries.mean(1 - records["failures"] / cell.n).entries("censored")
                rows.append(row)
        return rows

    def time_limit(self, samples: int) -> int:
        """Return an hour: a job takes about 20 s, but some formulas are a hundred times slower."""
        return 60

    @property
    def values_per_batch(self) -> int:
        """Return a small size, whose memory is reused, unless censoring will split each batch."""
        return 500_000 if self.design["censored"] else 100_000


def _require_identifiable(model: Model) -> None:
    """Raise InputError if no data could estimate some of the model's parameters."""
    names = identifiability.reduced(unrestricted(model), TimeScale(1.0)).unidentifiable
    if names:
        raise InputError(f"{model.name} has no estimates to study: {cannot_tell_apart(names)}")


def _fit_samples(
    model: Model,
    times: np.ndarray,
    failures: np.ndarray,
    start: dict[str, float] | None,
    method: str,
) -> Batch:
    """Return the fit of each row of times, whose first `failures` are failures.

    A sample that cannot be fitted, such as one with a time beyond a float, counts as failed.
    """
    fits = Batch.failed(model, len(times))
    fits.status[failures == 0] = NO_MAXIMUM
    is_usable = np.isfinite(times).all(axis=1) & (failures > 0)
    is_apart = batches.needs_separate_fit(times, method)
    for count in np.unique(failures[is_usable & ~is_apart]).tolist():
        rows = np.flatnonzero(is_usable & ~is_apart & (failures == count))
        data = scaled.from_samples(times[rows], count)
        fits.put(rows, batches.fit_together(data, model, start, method, with_errors=True))
    for row in np.flatnonzero(is_usable & is_apart).tolist():
        with contextlib.suppress(InputError, FitError):
            sample = as_survival_data(times[row], np.arange(times.shape[1]) < failures[row])
            fits.put_one(row, fit_without_covariates(sample, model, start, method=method))
    return fits
