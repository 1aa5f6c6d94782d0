"""One component's lifetime: the parts of a chain, composed and compiled."""

import math
from typing import NamedTuple

from compoundlife.distributions import logit_maps
from compoundlife.distributions.transforms import (
    FIRST,
    LAST,
    UNIT,
    ParameterTransform,
    SupportMargin,
)
from compoundlife.formulas.calculus import jet
from compoundlife.formulas.functions import log, logistic, positive, select, softplus
from compoundlife.formulas.graph import ZERO, Node, constant
from compoundlife.kernels.block import LOG_ZERO
from compoundlife.kernels.programs import Place, Program, ProgramWriter, load_program

# What a block is used for. Each use has passes that compute no more than it needs.
VALUES = "values"  # log f, log h and the tails
JETS = "jets"  # those, and the derivatives of log f and of the logit, row by row
ALONE = "alone"  # the likelihood of a single component
WITH_U = "with_u"  # the likelihood of a system whose density needs u, but not its log
WITH_LOGS = "with_logs"  # the likelihood of any other system


class ComponentFormulas(NamedTuple):
    """A component's functions of scaled time, which hold within its support."""

    logit: Node
    log_density: Node
    log_hazard: Node
    margins: list[SupportMargin]

    def extended(self, node: Node, before: float, after: float) -> Node:
        """Return a node that has these values before the support starts and after it ends."""
        for distance, is_start in reversed(self.margins):
            node = select(distance, node, constant(before if is_start else after))
        return node


def compose(transform: ParameterTransform) -> ComponentFormulas:
    """Return a chain's formulas in its coordinates, by applying each part to the one within."""
    v, log_stretch, margins = _baseline_input(transform)
    log_slope = transform.log_stretch + log_stretch
    log_density = ZERO
    for part, parameters in zip(transform.parts, transform.scaled, strict=True):
        if part.reverses:
            v = -v
        if part.changes_time:  # the baseline's time has the change already
            continue
        output = logit_maps.apply(part, v, parameters)
        v = output.logit
        log_density = log_slope + output.log_density
        log_slope += output.log_slope
    log_hazard = log_slope - softplus(-v)
    return ComponentFormulas(v, log_density, log_hazard, [*transform.margins, *margins])


def compiled(transform: ParameterTransform, use: str) -> Program:
    """Return the machine code of a chain's passes, for one of the uses above."""
    return load_program(use + transform.key, lambda writer: _write_passes(writer, transform, use))


def _baseline_input(transform: ParameterTransform) -> tuple[Node, Node, list[SupportMargin]]:
    """Return the baseline's time x stretched to v, log(dv / dx), and the margins that x needs."""
    x = transform.baseline_time
    low, high = logit_maps.support_ends(transform.parts[0], transform.scaled[0])
    is_forward = sum(part.reverses for part in transform.parts) % 2 == 0
    margins = []
    if low:
        margins.append(SupportMargin(x - low, is_forward))
    if high:
        margins.append(SupportMargin(high - x, not is_forward))
    logs = [log(positive(margin.distance)) for margin in margins]
    needed = [margin for margin in margins if not margin.distance.range.is_positive]
    if low and high:
        return logs[0] - logs[1], log(high - low) - logs[0] - logs[1], needed
    if low:
        return logs[0], -logs[0], needed
    if high:
        return -logs[0], -logs[0], needed
    return x, ZERO, needed


def _symbol_places(transform: ParameterTransform) -> dict[Node, Place]:
    """Return where in a block the value of each symbol is."""
    places: dict[Node, Place] = {symbol: ("point", j) for j, symbol in enumerate(transform.symbols)}
    for j, node in enumerate((UNIT, FIRST, LAST, log(UNIT))):
        places[node] = "time_scale", j
    places[transform.time] = "time", 0
    if transform.time.range.is_positive:
        places[log(transform.time)] = "log_time", 0
    return places


def _floored(log_value: Node) -> Node:
    return select(LOG_ZERO - log_value, constant(LOG_ZERO), log_value)


def _write_passes(writer: ProgramWriter, transform: ParameterTransform, use: str) -> None:
    """Add the passes that one use of a block needs."""
    component = compose(transform)
    places = _symbol_places(transform)
    variables = [] if use == VALUES else transform.symbols
    t, extended = component.logit, component.extended

    density = jet(extended(component.log_density, LOG_ZERO, LOG_ZERO), variables)
    logit = jet(extended(t, 0, 0), variables)
    without_logs = {("logit", row): logit[row] for row in range(1, len(logit))}
    without_logs["u", 0] = extended(logistic(t), 0, 1)
    without_logs["s", 0] = extended(logistic(-t), 1, 0)
    tails = without_logs | {
        ("log_u", 0): extended(_floored(-softplus(-t)), LOG_ZERO, 0),
        ("log_s", 0): extended(_floored(-softplus(t)), 0, LOG_ZERO),
    }

    if use in (VALUES, JETS):
        rows = tails | {("log_density", row): node for row, node in enumerate(density)}
        # A log density that has overflowed, or is nan, is taken for a density of 0.
        rows["log_density", 0] = select(-LOG_ZERO - density[0], density[0], constant(LOG_ZERO))
        rows["log_hazard", 0] = extended(component.log_hazard, LOG_ZERO, math.inf)
        writer.add("row_pass", places, rows)
        return

    if use == ALONE:
        for_count = {}
    elif use == WITH_U:  # the count's pass multiplies the logs by 0, so they must be finite
        for_count = without_logs | {("log_u", 0): ZERO, ("log_s", 0): ZERO}
    else:
        for_count = tails
    writer.add("density_pass", places, for_count, density)
    writer.add("row_pass", places, tails)
    writer.add_outer(len(transform.symbols))
