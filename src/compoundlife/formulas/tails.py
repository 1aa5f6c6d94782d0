"""Distribution functions that are known by their densities: normal, gamma, beta, or any other.

Each is a node for the logit t of the integral up to v, which runs over the whole line. A routine
gives t, log(dt / dv), and t's derivatives in the shapes. The rest follows from the log density.
"""

import math
from typing import NamedTuple

from compoundlife.formulas import functions
from compoundlife.formulas.functions import exp, softplus
from compoundlife.formulas.graph import Node, make, symbol

# The rows of a routine's results: t, and log(dt / dv). The others are (j,) and (j, k), for t's
# derivatives in the shapes.
LOGIT = ()
SLOPE = (-1,)


class DensityFamily(NamedTuple):
    """A family of densities in v, with the compiled routine that integrates them."""

    routine: str  # its name in `kernels.integrals`
    symbols: tuple[Node, ...]  # v, then the shapes
    log_density: Node

    def __repr__(self) -> str:
        # A node's rank, and so the order of sums and their rounding, comes from this.
        return f"{self.routine}{self.log_density.rank}"

    def at(self, args: tuple[Node, ...], row: tuple[int, ...] = LOGIT) -> Node:
        """Return the node of one row of the routine's results, at values of v and the shapes."""
        return make("tail", args, (self, row))


def stirling(log_a: Node) -> Node:
    """Return the node of Stirling's error, log Gamma(a) - (a - 1/2) log a + a - log(2 pi) / 2.

    The node's data is its order of derivative in log a.
    """
    return make("stirling", (log_a,), 0)


_V, _A, _B = symbol("v", varies=True), symbol("log a"), symbol("log b")
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def log_gamma(a: Node) -> Node:
    """Return the node of log Gamma(a), as Stirling's formula plus its error."""
    log_a = functions.log(a)
    return stirling(log_a) + (a - 0.5) * log_a - a + _LOG_ROOT_TWO_PI


def _beta_log_density() -> Node:
    """Return the log density of a beta's logit, measured from the mode to suit large shapes."""
    both = functions.logaddexp(_A, _B)
    by_a = exp(_A) * (softplus(_B - _A) - softplus(-_V))
    by_b = exp(_B) * (softplus(_A - _B) - softplus(_V))
    body = by_a + by_b
    return (
        body
        + (_A + _B - both) / 2
        - _LOG_ROOT_TWO_PI
        - stirling(_A)
        - stirling(_B)
        + stirling(both)
    )


NORMAL = DensityFamily("normal", (_V,), -(_V**2) / 2 - _LOG_ROOT_TWO_PI)
GAMMA = DensityFamily(  # v = log z
    "gamma",
    (_V, _A),
    exp(_A) * (_V - _A - functions.expm1(_V - _A)) + _A / 2 - stirling(_A) - _LOG_ROOT_TWO_PI,
)
BETA = DensityFamily("beta", (_V, _A, _B), _beta_log_density())  # v = logit z
