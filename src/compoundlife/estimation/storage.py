"""A fit as JSON, with its data. docs/fitting.md describes the format.

A record holds a fit's point and its message, but not its diagnosis. On loading, the standard errors
are computed again, and the diagnosis is made from the data when it is first read.
"""

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.distributions import counts, definitions
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.domains import NearOne, gap_text
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import DEFINED, parse
from compoundlife.distributions.parts import Part
from compoundlife.distributions.transforms import TimeScale
from compoundlife.documents.quoting import listing
from compoundlife.errors import FitError, InputError
from compoundlife.estimation import (
    flat_peaks,
    global_search,
    identifiability,
    methods,
    objectives,
    scaled,
)
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM, STATUSES, Diagnosis
from compoundlife.estimation.fitting import Fitter
from compoundlife.estimation.likelihood import Likelihood, PlainLikelihood, diagnose_point
from compoundlife.estimation.methods import ML
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.parameter_bounds import ParameterBounds, restricted
from compoundlife.estimation.results import Fit, Solution, fit_at, solution, with_message

FORMAT, FORMAT_VERSION = "compoundlife-fit", 4
_SUMMARY_KEYS = (
    "model",
    "status",
    "message",
    "parameters",
    "standard_errors",
    "fixed",
    "loglik",
    "aic",
    "aicc",
    "bic",
    "coefficients",
    "coefficient_errors",
    "time_ratios",
    "method",
)


def as_json_value(value: Any) -> Any:
    """Return a value as strict JSON can hold it: dataclasses as dicts, and nan or inf as None."""
    if dataclasses.is_dataclass(value):
        return as_json_value(vars(value))
    if isinstance(value, dict):
        return {key: as_json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [as_json_value(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def summary(fit: Fit) -> dict[str, Any]:
    """Return a fit's results, without its data, as JSON can hold them."""
    results = {name: getattr(fit, name) for name in _SUMMARY_KEYS}
    theta = fit.parameters.get("theta")
    if isinstance(theta, NearOne):
        results["theta_exact"] = gap_text(theta, 13)
    return as_json_value(results)


def to_record(fit: Fit) -> dict[str, Any]:
    """Return all that `from_record` needs to make the fit again, as JSON can hold it."""
    inside = solution(fit)
    record = {"format": FORMAT, "format_version": FORMAT_VERSION, **summary(fit)}
    record["coordinates"] = {"unit": inside.time_scale.unit, "point": inside.point}
    law = inside.model.count
    if law is not None and counts.is_registered(law):
        record["count_law"] = {
            "name": law.name,
            "log_coefficients": law.log_coefficients,
            "largest_theta": law.domain.upper,
        }
    if defined := [part for part in inside.model.parts if BUILT_IN.get(part.name) is not part]:
        record["definitions"] = {part.name: definitions.as_record(part) for part in defined}
    columns = vars(inside.data).items()
    record["data"] = {name: column for name, column in columns if column is not None}
    if inside.design:
        from compoundlife.estimation.regression import covariates

        record["regression"] = {
            "formula": inside.design.formulas,
            "covariates": covariates.as_record(inside.design.covariates),
            "point": inside.optimum.point,
        }
    return as_json_value(record)


def load_fit(path: str | Path, group: str | None = None) -> Fit:
    """Return the fit that `save_fit` wrote to a file, by this release or an earlier one.

    A baseline, generator or count law that the fit took from `define` or `power_series` is added
    to this process, if it is absent.

    Parameters
    ----------
    path : str or Path
        The JSON file.
    group : str, optional
        If groups or modes were saved, the one whose fit to return. By default it is the whole's.

    Returns
    -------
    Fit
        With its data, so that it gives intervals and predictions as the original did.

    Examples
    --------
    >>> import compoundlife, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     compoundlife.save_fit(compoundlife.fit([1, 2, 3], "exponential"), f"{folder}/fit.json")
    ...     print(f"{load_fit(f'{folder}/fit.json').parameters['rate']:.2f}")
    0.50
    """
    text = Path(path).read_bytes()
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f"{path} is not a fit saved by compoundlife")
    if record.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {record.get('format_version')!r}, and this release reads "
            f"up to version {FORMAT_VERSION}; upgrade compoundlife"
        )
    if group is not None:
        groups = record["groups"] if isinstance(record.get("groups"), dict) else {}
        if str(group) not in groups:
            known = listing(list(groups)) or "none"
            raise InputError(f"{path} has no group {group!r}; it has {known}")
        record = groups[str(group)]
    try:
        return from_record(record)
    except (InputError, FitError) as error:
        raise InputError(f"{path} is damaged: ValueError: {error}") from None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        # This is the decoder's catch: any key may be missing, or hold a value of any type.
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from None


def from_record(record: dict[str, Any]) -> Fit:
    """Return the fit that a record holds, after checking that its parts agree with each other."""
    model, parts = _saved_model(record)
    data = _saved_data(record["data"])
    saved_fixed = {**record["fixed"]}
    if "theta" in saved_fixed and "theta_exact" in record:
        saved_fixed["theta"] = record["theta_exact"]
    sample = scaled.from_survival_data(data, needs_failures=False)
    fixed = model.check(saved_fixed, partial=True)
    is_same_unit = math.isclose(sample.unit[0], record["coordinates"]["unit"])
    if record["status"] not in STATUSES or not is_same_unit:
        raise InputError("its status or its data do not belong to this fit")

    method = methods.check(record.get("method", ML))
    objectives.check_data(method, data)
    if "regression" in record:
        likelihood, optimum = _saved_regression(record, data, model, fixed)
        method = ML
    else:
        likelihood, optimum = _saved_plain_fit(record, sample, model, fixed)
    fit = fit_at(data, likelihood, optimum, fixed, method)
    for kind in ("parameters", "coefficients"):
        computed = getattr(fit, kind)
        for name, value in record.get(kind, {}).items():
            if value is not None and not math.isclose(value, computed[name], rel_tol=1e-9):
                raise InputError(f"{name} does not agree with the saved coordinates")
    if not isinstance(record["message"], str):
        raise InputError("its message is not text")
    for name, part in parts.items():
        DEFINED.setdefault(name, part)
    return with_message(fit, record["message"] or fit.message, _diagnose_loaded)


def _saved_model(record: dict[str, Any]) -> tuple[Model, dict[str, Part]]:
    """Return the record's model, and the parts of it that a user had defined."""
    law = None
    if saved := record.get("count_law"):
        logs = [-math.inf if value is None else float(value) for value in saved["log_coefficients"]]
        law = counts.tabulated(saved["name"], logs, saved["largest_theta"] or math.inf)
        if counts.count_law(law.name) is None:
            counts.register_count_law(law)
    parts = {
        name: definitions.from_record(name, definition)
        for name, definition in {**record.get("definitions", {})}.items()
    }
    model = parse(record["model"], parts)
    return dataclasses.replace(model, count=law) if law else model, parts


def _saved_data(saved: dict[str, Any]) -> SurvivalData:
    columns = {name: np.array(values, dtype=float) for name, values in saved.items()}
    upper, entry = columns["upper"], columns["entry"]
    weights, cutoff = columns["count"], columns.get("cutoff")
    return as_survival_data(columns["lower"], None, None, upper, entry, weights, cutoff)


def _saved_optimum(record: dict[str, Any], point: np.ndarray) -> Optimum:
    """Return the optimum at a point. Its direction was not saved, so it is taken as outwards."""
    loglik = math.nan if record["loglik"] is None else float(record["loglik"])
    direction = point if record["status"] == NO_MAXIMUM else np.zeros(point.size)
    return Optimum(point, loglik, record["status"], direction)


def _saved_plain_fit(
    record: dict[str, Any], sample: scaled.ScaledData, model: Model, fixed: Mapping[str, float]
) -> tuple[Likelihood, Optimum]:
    """Return the likelihood and the optimum of a saved fit without covariates."""
    bounds = restricted(model, sample, fixed)
    point = np.array(record["coordinates"]["point"], float)
    if record["format_version"] == 1:
        point = _from_version_1(point.reshape(4), model, bounds, sample.time_scale)
    point = point.reshape(model.size)
    bounds = identifiability.reduced(bounds, sample.time_scale, point)
    return PlainLikelihood(sample, bounds), _saved_optimum(record, point)


def _from_version_1(
    old: np.ndarray, model: Model, bounds: ParameterBounds, time_scale: TimeScale
) -> np.ndarray:
    """Return today's point for one of version 1.

    That had four coordinates whatever the model, and the same ones whatever was fixed.
    """
    used = [0, 2] if model.baseline.name == "genexp" else range(model.size - 1)
    point = old[[*used, 3]]
    if bounds.model.held:
        point[:-1] = bounds.model.transform.locate(time_scale, model.values(time_scale, point))
    return np.where(bounds.free | np.isnan(point), point, bounds.box[0])


def _saved_regression(
    record: dict[str, Any], data: SurvivalData, model: Model, fixed: Mapping[str, float]
) -> tuple[Likelihood, Optimum]:
    """Return a regression's likelihood and optimum. Its formula is checked again, as new input."""
    from compoundlife.estimation.regression import covariates
    from compoundlife.estimation.regression.design import design_of
    from compoundlife.estimation.regression.likelihood import regression_data, regression_likelihood

    saved = record["regression"]
    columns = covariates.from_record(saved["covariates"])
    design = design_of(columns, saved["formula"], data.lower.size)
    if design is None:
        raise InputError("its formula has no terms")
    likelihood = regression_likelihood(regression_data(data, design), design, model, fixed)
    point = np.array(saved["point"], float).reshape(likelihood.box.shape[1])
    optimum = _saved_optimum(record, point)
    here = likelihood.objective()(point[None])
    if abs(here.value[0] - optimum.value) > 1e-3 + 1e-9 * abs(optimum.value):
        raise InputError("its covariates do not belong to this fit")
    return likelihood, dataclasses.replace(optimum, hessian=here.hessian[0])


@np.errstate(all="ignore")
def _diagnose_loaded(loaded: Solution) -> Diagnosis:
    """Return a loaded fit's diagnosis, from its data and its point and never from its message.

    Where the search could have seen more than the point shows, it is run again. If it does not
    lead to the saved point, as when the fit was made from a start, the diagnosis is incomplete.
    """
    optimum = loaded.optimum
    at_point = diagnose_point(loaded.likelihood, optimum, loaded.fixed, loaded.root.size > 0)
    if _is_told_by_point(loaded):
        return at_point
    if optimum.status != FAILED:
        fitter = Fitter(loaded.data, loaded.design, loaded.method)
        try:
            again = solution(fitter.fit(loaded.model.holding(()), None, loaded.fixed))
        except (InputError, FitError):
            pass
        else:
            is_same_point = np.allclose(again.optimum.point, optimum.point, rtol=1e-6, atol=1e-6)
            if is_same_point and again.optimum.status == optimum.status:
                return again.diagnosis
    return dataclasses.replace(at_point, obstacle=None, is_complete=False)


def _is_told_by_point(loaded: Solution) -> bool:
    """Return whether a fit is at a peak of which a search would report nothing more."""
    if loaded.optimum.status in (NO_MAXIMUM, FAILED):
        return False
    if loaded.design:
        return bool(loaded.root.size and (loaded.root**2).sum(axis=1).max() < flat_peaks.FLAT)
    return global_search.is_scan_enough(loaded.sample, loaded.bounds)
