"""A fit as JSON. docs/fitting.md describes the format."""

import dataclasses
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.distributions import counts
from compoundlife.distributions.domains import NearOne, gap_text
from compoundlife.distributions.models import parse
from compoundlife.estimation import scaled
from compoundlife.estimation.fitting import Fit, assemble
from compoundlife.estimation.maximiser import STATUSES
from compoundlife.estimation.space import restricted
from compoundlife.lifetimes.record import lifetimes

FORMAT, FORMAT_VERSION = "compoundlife-fit", 1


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
    )
    theta = fit.parameters.get("theta")
    exact = {"theta_exact": gap_text(theta, 13)} if isinstance(theta, NearOne) else {}
    return plain({name: getattr(fit, name) for name in names} | exact)


def save_fit(fit: Fit, path: str | Path) -> None:
    """Write a fit with its data, so that `load_fit` gives it back whole."""
    Path(path).write_text(json.dumps(to_record(fit), allow_nan=False) + "\n", encoding="utf-8")


def to_record(fit: Fit) -> dict[str, Any]:
    record = {"format": FORMAT, "format_version": FORMAT_VERSION, **summary(fit)}
    record["coordinates"] = {"unit": fit._unit, "point": fit._point}
    law = fit._model.count
    if law is not None and counts.is_added(law):
        record["count_law"] = {
            "name": law.name,
            "log_coefficients": law.log_coefficients,
            "largest_theta": law.domain.upper,
        }
    record["data"] = vars(fit._data)
    return plain(record)


def load_fit(path: str | Path) -> Fit:
    """Read what `save_fit` wrote. A count law from `power_series` is added again if absent."""
    try:
        record = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise ValueError(f"{path} is not a fit saved by compoundlife")
    if record.get("format_version") != FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {record.get('format_version')!r}, and this release reads "
            f"version {FORMAT_VERSION}; upgrade compoundlife"
        )
    try:
        return from_record(record)
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise ValueError(f"{path} is damaged: {type(error).__name__}: {error}") from None


def from_record(record: dict[str, Any]) -> Fit:
    law = None
    if saved := record.get("count_law"):
        logs = [-math.inf if value is None else float(value) for value in saved["log_coefficients"]]
        law = counts.tabulated(saved["name"], logs, saved["largest_theta"] or math.inf)
        if counts.count_law(law.name) is None:
            counts.add(law)
    model = parse(record["model"])
    model = dataclasses.replace(model, count=law) if law else model
    columns = {name: np.array(values, dtype=float) for name, values in record["data"].items()}
    data = lifetimes(columns["lower"], None, columns["count"], columns["upper"], columns["entry"])
    exact = {"theta": record["theta_exact"]} if "theta_exact" in record else {}
    held = {name: exact.get(name, value) for name, value in {**record["fixed"]}.items()}
    sample, fixed = scaled.from_lifetimes(data), model.check(held, partial=True)
    if record["status"] not in STATUSES or not math.isclose(
        sample.unit[0], record["coordinates"]["unit"]
    ):
        raise ValueError("its status or its data do not belong to this fit")
    point = np.array(record["coordinates"]["point"], dtype=float).reshape(4)
    loglik = math.nan if record["loglik"] is None else float(record["loglik"])
    space = restricted(model, sample, fixed)
    fit = assemble(data, sample, space, fixed, point, loglik, record["status"], record["message"])
    for name, value in record["parameters"].items():
        if value is not None and not math.isclose(value, fit.parameters[name], rel_tol=1e-9):
            raise ValueError(f"{name} does not agree with the saved coordinates")
    return fit
