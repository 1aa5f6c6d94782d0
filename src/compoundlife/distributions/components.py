"""One component's lifetime: a chain's links, put together and compiled."""

import math
from typing import NamedTuple

from compoundlife.distributions import links
from compoundlife.distributions.transforms import FIRST, LAST, UNIT, ParameterTransform
from compoundlife.formulas.calculus import jet
from compoundlife.formulas.functions import log, logistic, positive, select, softplus
from compoundlife.formulas.graph import ZERO, Node, constant
from compoundlife.kernels.block import LOG_ZERO
from compoundlife.kernels.programs import ProgramWriter, Place, Program, load_program

# What a block is for.
VALUES = "values"  # log f, log h and the tails
JETS = "jets"  # those, and the derivatives of log f and of the logit, row by row
ALONE = "alone"  # the likelihood of a single component
WITH_U = "with u"  # of a system whose density needs u, but not its log
WITH_LOGS = "with logs"


class Component(NamedTuple):
    logit: Node
    log_density: Node
    log_hazard: Node
    margins: list[tuple[Node, bool]]

    def within(self, node: Node, before: float, after: float) -> Node:
        """With other values before and after the support."""
        for margin, is_start in reversed(self.margins):
            node = select(margin, node, constant(before if is_start else after))
        return node


def compose(transform: ParameterTransform) -> Component:
    baseline, x = transform.parts[0], transform.baseline_time
    low, high = links.ends(baseline, transform.scaled[0])
    is_forward = sum(part.reverses for part in transform.parts) % 2 == 0
    gaps = [(x - low, is_forward)] if low else []
    gaps += [(high - x, not is_forward)] if high else []
    logs = [log(positive(gap)) for gap, _ in gaps]
    if low and high:
        v, log_stretch = logs[0] - logs[1], log(high - low) - logs[0] - logs[1]
    else:
        v, log_stretch = (logs[0] if low else -logs[0], -logs[0]) if logs else (x, ZERO)
    log_slope, log_density = transform.log_stretch + log_stretch, ZERO
    for part, parameters in zip(transform.parts, transform.scaled, strict=True):
        if part.changes_time:
            v = -v if part.reverses else v
            continue
        found = links.link(part, v, parameters)
        v, log_density = found.logit, log_slope + found.log_density
        log_slope += found.log_slope
    margins = [*transform.margins, *(gap for gap in gaps if not gap[0].range.is_positive)]
    return Component(v, log_density, log_slope - softplus(-v), margins)


def compiled(transform: ParameterTransform, use: str) -> Program:
    return load_program(use + transform.key, lambda module: _write(module, transform, use))


def _write(module: ProgramWriter, transform: ParameterTransform, use: str) -> None:
    one, size = compose(transform), len(transform.symbols)
    places: dict[Node, Place] = {own: ("point", j) for j, own in enumerate(transform.symbols)}
    places |= {own: ("time_scale", j) for j, own in enumerate((UNIT, FIRST, LAST, log(UNIT)))}
    places[transform.time] = "time", 0
    if transform.time.range.is_positive:
        places[log(transform.time)] = "log_time", 0

    def floored(node: Node) -> Node:
        return select(LOG_ZERO - node, constant(LOG_ZERO), node)

    t, variables = one.logit, [] if use == VALUES else transform.symbols
    density = jet(one.within(one.log_density, LOG_ZERO, LOG_ZERO), variables)
    plain = {
        ("logit", row): node for row, node in enumerate(jet(one.within(t, 0, 0), variables)) if row
    }
    plain["u", 0], plain["s", 0] = one.within(logistic(t), 0, 1), one.within(logistic(-t), 1, 0)
    tails = plain | {
        ("log_u", 0): one.within(floored(-softplus(-t)), LOG_ZERO, 0),
        ("log_s", 0): one.within(floored(-softplus(t)), 0, LOG_ZERO),
    }
    if use in (VALUES, JETS):
        rows = tails | {("log_density", row): node for row, node in enumerate(density)}
        rows["log_density", 0] = select(
            -LOG_ZERO - density[0], density[0], constant(LOG_ZERO)
        )  # overflow
        rows["log_hazard", 0] = one.within(one.log_hazard, LOG_ZERO, math.inf)
        module.add("row_pass", places, rows)
        return
    unread = dict.fromkeys([("log_u", 0), ("log_s", 0)], ZERO)  # but multiplied by 0
    module.add("density_pass", places, {ALONE: {}, WITH_U: plain | unread}.get(use, tails), density)
    module.add("row_pass", places, tails)
    module.add_outer(size)
