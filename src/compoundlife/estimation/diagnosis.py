"""What a fit found, in words."""

import math
from collections.abc import Mapping

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.estimation.methods import ML
from compoundlife.estimation.multistart import Highest
from compoundlife.estimation.newton import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.parameter_bounds import ParameterBounds

ORDINARY = "the maximum is inside the parameters' domain"
UNBOUNDED, ONLY_A_SPIKE = "the likelihood grows without bound", "has no regular maximum"


def _subject(method: str) -> str:
    return "the likelihood" if method == ML else "the objective"


def edges(model: Model, parameters: Mapping[str, float]) -> list[str]:
    return [name for name, value in parameters.items() if model.domains[name].has_edge(value)]


def describe(
    space: ParameterBounds,
    point: np.ndarray,
    status: str,
    estimates: dict[str, float],
    has_errors: bool,
    method: str = ML,
) -> str:
    model = space.model
    if status == FAILED:
        return f"the search found no point from which {_subject(method)} could be climbed to a peak"
    if not estimates:
        return "every parameter is fixed"
    message = ORDINARY
    if status == BOUNDARY:
        on_edge = [name for name in edges(model, estimates) if name not in space.confounded]
        places = [f"{name} = {estimates[name]:g}" for name in on_edge]
        places += [f"where {name} meets the data" for name in hugging(model, point)]
        message = f"the maximum is on the edge {' and '.join(places)}".rstrip()
        if "theta" in on_edge and model.count and model.count.least(model.k) == 1:
            message += f"; the model has collapsed to its baseline, {model.component_name}"
    return message if has_errors else f"{message}, but the data do not determine every parameter"


def hugging(model: Model, point: np.ndarray) -> list[str]:
    """The ends of the support that have come up to the data."""
    rows = zip(model.chart.owners, model.chart.coordinates, point, strict=False)
    return [
        name for name, own, at in rows if own.kind == coordinates.END and at == coordinates.HUGGING
    ]


def confounded(names: tuple[str, ...]) -> str:
    if len(names) == 1:
        return f"{names[0]} has no effect on the distribution"
    return (
        f"no data can tell {', '.join(names[:-1])} and {names[-1]} apart, so these values are one "
        "choice among many, with no standard errors"
    )


def beyond(model: Model, frame: TimeScale, best: Highest, method: str = ML) -> tuple[str, str]:
    """Where the likelihood rises, if it has no maximum; and a remark, if it has no bound."""
    found, rise = best.found, ""
    spike = f"as the density becomes a spike at the failure time {best.spike or 0:g}"
    if best.is_spike:
        return f"{UNBOUNDED} {spike}, and {ONLY_A_SPIKE}", ""
    if found.status[0] == NO_MAXIMUM:
        rise = limit(model, frame, found.point[0], found.direction[0], method)
    if best.regular:
        values = model.values(frame, best.regular.point[0])
        where = ", ".join(f"{name} = {value:.4g}" for name, value in values.items())
        rise += f"; a lower, regular peak is at {where}"
        rise += f", with log L = {best.regular.loglik[0]:.3f}" * (method == ML)
    if best.spike is None:
        return rise, ""
    local = "" if rise else "this is the regular local maximum: "
    return rise, f"{local}elsewhere {UNBOUNDED}, {spike}"


def limit(
    model: Model, frame: TimeScale, point: np.ndarray, direction: np.ndarray, method: str = ML
) -> str:
    """Say which parameters run away, and to where."""
    if (
        model.count is LINDLEY
        and point[THETA_COORDINATE] == 0
        and not direction[:THETA_COORDINATE].any()
    ):
        name = model.component_name
        return (
            f"{_subject(method)} rises as theta tends to infinity, where the model is plain {name}"
        )
    if model.count and point[THETA_COORDINATE] > 5 and direction[THETA_COORDINATE] > 0:
        runaway = {"theta": 0.0 if model.count is LINDLEY else model.count.domain.upper}
    else:
        runaway = _runaway(model, frame, point, direction)
    limits = " and ".join(f"{name} tends to {end:g}" for name, end in runaway.items())
    limits = limits.replace("inf", "infinity") or "the parameters move along a ridge"
    return f"{_subject(method)} keeps rising as {limits}"


@np.errstate(all="ignore")
def _runaway(
    model: Model, frame: TimeScale, point: np.ndarray, direction: np.ndarray
) -> dict[str, float]:
    """Those that move fastest, against their distance from the nearer end of their domain."""
    if not direction @ point > 0:  # on a plateau the last step is noise, but the way there is not
        direction = point * (np.abs(point) >= min(np.abs(point).max(), 5))
    step = 1e-3 * direction / np.abs(direction / (1 + np.abs(point))).max()
    here, there = (model.parameters(frame, at) for at in (point, point + step))
    rates, ends = {}, {}
    for name, domain in model.domains.items():
        room = min(here[name] - domain.lower, domain.upper - here[name])
        rate = (there[name] - here[name]) / (room if room < math.inf else 1 + abs(here[name]))
        ends[name] = domain.upper if rate > 0 else domain.lower
        if math.isfinite(rate):
            rates[name] = abs(rate)
        elif not domain.has_edge(here[name]) and (room == 0 or math.isinf(here[name])):
            rates[name], ends[name] = math.inf, float(here[name])  # it has overflowed already
    fastest = max((rate for rate in rates.values() if rate < math.inf), default=0.0)
    return {name: ends[name] for name, rate in rates.items() if rate > min(0.2 * fastest, 5e-4)}
