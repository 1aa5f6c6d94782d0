"""A fit as JSON. docs/fitting.md describes the format."""

import dataclasses
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.data.survival_data import as_survival_data
from compoundlife.distributions import counts, definitions
from compoundlife.distributions.domains import NearOne, gap_text
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import BUILT_IN, DEFINED, parse
from compoundlife.distributions.transforms import TimeScale
from compoundlife.documents.quoting import listing
from compoundlife.errors import InputError
from compoundlife.estimation import identifiability, methods, objectives, scaled
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import STATUSES
from compoundlife.estimation.parameter_bounds import ParameterBounds, restricted
from compoundlife.estimation.results import Fit, assemble, solution
from compoundlife.inference.groups import Groups, Modes

FORMAT, FORMAT_VERSION = "compoundlife-fit", 4


def plain(value: Any) -> Any:
    """Strict JSON has no nan or infinity, so both become null."""
    if dataclasses.is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def summary(fit: Fit) -> dict[str, Any]:
    names = (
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
    theta = fit.parameters.get("theta")
    exact = {"theta_exact": gap_text(theta, 13)} if isinstance(theta, NearOne) else {}
    return plain({name: getattr(fit, name) for name in names} | exact)


def save_fit(fit: Fit | Groups | Modes, path: str | Path) -> None:
    """Write a fit with its data, so that `load_fit` gives it back whole.

    Of groups or modes, it is the best fit of the whole, and that of each one.
    """
    if isinstance(fit, Groups | Modes):
        each = {name: to_record(ranking.fits[0]) for name, ranking in fit.rankings.items()}
        record = to_record(fit.whole.fits[0]) | {"groups": each}
    else:
        record = to_record(fit)
    Path(path).write_text(json.dumps(record, allow_nan=False) + "\n", encoding="utf-8")


def to_record(fit: Fit) -> dict[str, Any]:
    record = {"format": FORMAT, "format_version": FORMAT_VERSION, **summary(fit)}
    own = solution(fit)
    record["coordinates"] = {"unit": own.frame.unit, "point": own.point}
    law = own.model.count
    if law is not None and counts.is_added(law):
        record["count_law"] = {
            "name": law.name,
            "log_coefficients": law.log_coefficients,
            "largest_theta": law.domain.upper,
        }
    if defined := [part for part in own.model.parts if BUILT_IN.get(part.name) is not part]:
        record["definitions"] = {part.name: definitions.as_record(part) for part in defined}
    record["data"] = {name: column for name, column in vars(own.data).items() if column is not None}
    if fit.coefficients:
        from compoundlife.estimation.regression import records

        record["regression"] = records.to_record(fit)
    return plain(record)


def load_fit(path: str | Path, group: str | None = None) -> Fit:
    """Read what `save_fit` wrote: the whole's fit, or that of one `group` or mode.

    What `define` and `power_series` added is added if absent.
    """
    try:
        record = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f"{path} is not a fit saved by compoundlife")
    if record.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {record.get('format_version')!r}, and this release reads "
            f"up to version {FORMAT_VERSION}; upgrade compoundlife"
        )
    groups = record["groups"] if isinstance(record.get("groups"), dict) else {}
    if group is not None and str(group) not in groups:
        raise InputError(f"{path} has no group {group!r}; it has {listing(list(groups)) or 'none'}")
    try:
        return from_record(record if group is None else groups[str(group)])
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from None


def from_record(record: dict[str, Any]) -> Fit:
    law = None
    if saved := record.get("count_law"):
        logs = [-math.inf if value is None else float(value) for value in saved["log_coefficients"]]
        law = counts.tabulated(saved["name"], logs, saved["largest_theta"] or math.inf)
        if counts.count_law(law.name) is None:
            counts.add(law)
    parts = {
        name: definitions.from_record(name, saved)
        for name, saved in {**record.get("definitions", {})}.items()
    }
    model = parse(record["model"], parts)
    model = dataclasses.replace(model, count=law) if law else model
    columns = {name: np.array(values, dtype=float) for name, values in record["data"].items()}
    ends = columns["upper"], columns["entry"]
    data = as_survival_data(
        columns["lower"], None, None, *ends, columns["count"], columns.get("cutoff")
    )
    exact = {"theta": record["theta_exact"]} if "theta_exact" in record else {}
    held = {name: exact.get(name, value) for name, value in {**record["fixed"]}.items()}
    sample, fixed = scaled.from_survival_data(data, False), model.check(held, partial=True)
    if record["status"] not in STATUSES or not math.isclose(
        sample.unit[0], record["coordinates"]["unit"]
    ):
        raise InputError("its status or its data do not belong to this fit")
    loglik = math.nan if record["loglik"] is None else float(record["loglik"])
    space, point = restricted(model, sample, fixed), np.array(record["coordinates"]["point"], float)
    if record["format_version"] == 1:
        point = _from_version_1(point.reshape(4), model, space, sample.frame)
    if "regression" in record:
        from compoundlife.estimation.regression import records

        fit: Fit = records.from_record(record, data, model, fixed)
    else:
        space = identifiability.reduced(space, sample.frame, point.reshape(model.size))
        if (method := methods.check(record.get("method", ML))) != ML:
            objectives.check_data(method, data)
        fit = assemble(
            data,
            sample,
            space,
            fixed,
            point,
            loglik,
            record["status"],
            record["message"],
            method=method,
        )
    for kind in ("parameters", "coefficients"):
        for name, value in record.get(kind, {}).items():
            if value is not None and not math.isclose(
                value, getattr(fit, kind)[name], rel_tol=1e-9
            ):
                raise InputError(f"{name} does not agree with the saved coordinates")
    for name, part in parts.items():
        DEFINED.setdefault(name, part)
    return fit


def _from_version_1(
    old: np.ndarray, model: Model, space: ParameterBounds, frame: TimeScale
) -> np.ndarray:
    """It had four coordinates whatever the model, and the same ones whatever was fixed."""
    used = [0, 2] if model.baseline.name == "genexp" else range(model.size - 1)
    point = old[[*used, 3]]
    if space.model.held:
        point[:-1] = space.model.chart.locate(frame, model.values(frame, point))
    return np.where(space.free, point, space.box[0] + 0 * point)
