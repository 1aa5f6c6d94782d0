"""From a count law's three formulas to any term of a series, parallel or k-th failure system.

A law gives, for the k-th failure among N >= k components,

    weight = log(f / f0)      lower = log(F / u)      upper = log(S / s)

each as a sum of positive terms, so that both tails are accurate. The last failure is the first
one with time reversed: u and s change places, and so do F and S.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, Block, each, store
from compoundlife.kernels.compilation import choose, expanded, inlined
from compoundlife.kernels.jets import Jet, chain, log_complement, variables

Law = TypeVar("Law")


class ComponentTails(NamedTuple):
    """The component at one time, as jets in t."""

    u: Jet
    s: Jet
    log_u: Jet
    log_s: Jet
    # 0 when only weight - upper is wanted. A law multiplies by it any large term that they share.
    shared: float


@inlined
def theta_coordinate(block: Block) -> Jet:
    """Return theta's coordinate as a jet. It is 0 where N is always k, and rises with E N."""
    return variables(0.0, block.point[block.theta_index])[1]


@inlined
def _component(block: Block, i: int, parallel: bool, shared: float) -> ComponentTails:
    """Return the component's tails at the i-th time, exchanged if the system is parallel."""
    t = variables(0.0, 0.0)[0]
    u, s, log_u, log_s = block.u[i], block.s[i], block.log_u[i], block.log_s[i]
    # `choose` is no branch, so the density's loop over the times can be vectorised.
    u, s = choose(parallel, s, u), choose(parallel, u, s)
    sign = choose(parallel, -1.0, 1.0)
    log_u, log_s = choose(parallel, log_s, log_u), choose(parallel, log_u, log_s)
    spread = u * s
    return ComponentTails(
        chain(t, u, sign * spread, spread * (s - u)),
        chain(t, s, -sign * spread, spread * (u - s)),
        chain(t, log_u, sign * s, -spread),
        chain(t, log_s, -sign * u, -spread),
        shared,
    )


@expanded
def fill(
    block: Block,
    law: Law,
    weight: Callable[[Law, ComponentTails], Jet],
    lower: Callable[[Law, ComponentTails], Jet],
    upper: Callable[[Law, ComponentTails], Jet],
) -> None:
    """Write the block's term to `outer` at each of its times, from a law's three formulas."""
    parallel, term = block.parallel, block.term
    shared = 0.0 if term == HAZARD and not parallel else 1.0
    if term in (DENSITY, HAZARD):
        for i in each(block):
            store(block.outer, i, weight(law, _component(block, i, parallel, shared)))
    if term == DENSITY:
        return
    for i in range(block.size):
        c = _component(block, i, parallel, shared)
        if term == HAZARD:
            block.outer[0, i] -= (lower(law, c) if parallel else upper(law, c)).value
            continue
        # The smaller tail comes from its formula, and the larger from the smaller.
        small = lower(law, c) + c.log_u
        is_lower = small.value < -math.log(2.0)
        if not is_lower:
            small = upper(law, c) + c.log_s
        wants_lower = (term == DISTRIBUTION) != parallel
        store(block.outer, i, small if is_lower == wants_lower else log_complement(small))


def single(block: Block) -> None:
    """Write the block's term for a single component: the count pass of a model with no count."""
    term = block.term
    for i in each(block):
        c = _component(block, i, False, 1.0)
        tail = c.log_u if term == DISTRIBUTION else c.log_s
        store(block.outer, i, tail * (0.0 if term in (DENSITY, HAZARD) else 1.0))
