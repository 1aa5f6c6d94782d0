"""Distribution functions that are known by their densities: normal, gamma, beta, or any other.

Each is a node for the logit t of the integral up to v, which runs over the whole line. A routine
gives t, log(dt / dv), and t's derivatives in the shapes. The rest follows from the log density.
"""

import math
from typing import NamedTuple

from compoundlife.formulas import functions
from compoundlife.formulas.functions import exp, softplus
from compoundlife.formulas.graph import Node, make, symbol

LOGIT, SLOPE = (), (-1,)  # rows; the others are (j,) and (j, k), for derivatives in the shapes


class Family(NamedTuple):
    routine: str
    symbols: tuple[Node, ...]  # v, then the shapes
    log_density: Node

    def __repr__(self) -> str:
        return f"{self.routine}{self.log_density.rank}"

    def at(self, args: tuple[Node, ...], row: tuple[int, ...] = LOGIT) -> Node:
        return make("tail", args, (self, row))


def stirling(log_a: Node) -> Node:
    """log Gamma(a) - (a - 1/2) log a + a - log(2 pi) / 2. Its data is the order of derivative."""
    return make("stirling", (log_a,), 0)


_V, _A, _B = symbol("v", varies=True), symbol("log a"), symbol("log b")
_LOG_ROOT = math.log(2 * math.pi) / 2


def log_gamma(a: Node) -> Node:
    log_a = functions.log(a)
    return stirling(log_a) + (a - 0.5) * log_a - a + _LOG_ROOT


def _beta() -> Node:
    """Measured from the mode, so that large shapes lose nothing."""
    both = functions.logaddexp(_A, _B)
    body = exp(_A) * (softplus(_B - _A) - softplus(-_V)) + exp(_B) * (
        softplus(_A - _B) - softplus(_V)
    )
    return body + (_A + _B - both) / 2 - _LOG_ROOT - stirling(_A) - stirling(_B) + stirling(both)


NORMAL = Family("normal", (_V,), -(_V**2) / 2 - _LOG_ROOT)
GAMMA = Family(  # v = log z
    "gamma",
    (_V, _A),
    exp(_A) * (_V - _A - functions.expm1(_V - _A)) + _A / 2 - stirling(_A) - _LOG_ROOT,
)
BETA = Family("beta", (_V, _A, _B), _beta())  # v = logit z
