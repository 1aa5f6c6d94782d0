"""Substitution into nodes, and their symbolic derivatives."""

from collections.abc import Callable, Mapping, Sequence

from compoundlife.formulas import functions
from compoundlife.formulas.functions import exp, logistic, select
from compoundlife.formulas.graph import ONE, ZERO, Node, add, constant, make, multiply, total, walk
from compoundlife.formulas.tails import LOGIT, SLOPE

# The operations that have a rewriting function, which new arguments may allow to simplify.
_REWRITES: dict[str, Callable[..., Node]] = {
    "exp": functions.exp,
    "expm1": functions.expm1,
    "log": functions.log,
    "softplus": functions.softplus,
    "log_softplus": functions.log_softplus,
    "log_softplus_slope": functions.log_softplus_slope,
    "logit_at": functions.logit_at,
    "logit_at_slope": functions.logit_at_slope,
    "logaddexp": functions.logaddexp,
    "positive": functions.positive,
    "select": functions.select,
}


def substitute(roots: Sequence[Node], values: Mapping[Node, Node]) -> list[Node]:
    """Return the roots with some of their nodes replaced by others, simplified again."""
    replaced = dict(values)
    for node in walk(roots, values):
        args = tuple(replaced[arg] for arg in node.args)
        if args == node.args:
            replaced[node] = node
        elif node.op == "sum":
            replaced[node] = add(zip(node.data, (ONE, *args), strict=True))
        elif node.op == "product":
            replaced[node] = multiply(zip(args, node.data, strict=True))
        elif node.op in _REWRITES:
            replaced[node] = _REWRITES[node.op](*args)
        else:
            replaced[node] = make(node.op, args, node.data, node.range)
    return [replaced[root] for root in roots]


def derivatives(roots: Sequence[Node], variable: Node) -> list[Node]:
    """Return the derivative of each root with respect to a symbol."""
    derivative_of = {variable: ONE}
    for node in walk(roots, {variable}):
        slopes = [derivative_of[arg] for arg in node.args]
        moving = [(i, slope) for i, slope in enumerate(slopes) if slope is not ZERO]
        if node.op == "select":
            derivative_of[node] = select(node.args[0], *slopes[1:])
        elif node.op == "sum":
            derivative_of[node] = add((node.data[i + 1], slope) for i, slope in moving)
        else:
            derivative_of[node] = total(_partial(node, i) * slope for i, slope in moving)
    return [derivative_of[root] for root in roots]


def jet(root: Node, variables: Sequence[Node]) -> list[Node]:
    """Return a node, its gradient, and its Hessian's upper triangle column by column."""
    gradient = [derivatives([root], variable)[0] for variable in variables]
    hessian = []
    for k, variable in enumerate(variables):
        hessian += derivatives(gradient[: k + 1], variable)
    return [root, *gradient, *hessian]


# The derivative of each function of one argument, from the node f = f(z) and its argument z.
_DERIVATIVES: dict[str, Callable[[Node, Node], Node]] = {
    "exp": lambda f, z: f,
    "positive": lambda f, z: ONE,
    "expm1": lambda f, z: exp(z),
    "log": lambda f, z: ONE / z,
    "softplus": lambda f, z: logistic(z),
    "log_softplus": lambda f, z: exp(functions.log_softplus_slope(z)),
    "log_softplus_slope": lambda f, z: logistic(-z) - exp(f),
    "logit_at": lambda f, z: exp(functions.logit_at_slope(z)),
    "logit_at_slope": lambda f, z: 1 - exp(f) * exp(-exp(z)),
    "log_exprel": lambda f, z: make(f.op, f.args, f.data + 1),
    "stirling": lambda f, z: make(f.op, f.args, f.data + 1),
    "sin": lambda f, z: make("cos", f.args),
    "cos": lambda f, z: -make("sin", f.args),
    "asin": lambda f, z: functions.power(1 - z * z, constant(-0.5)),
    "atan": lambda f, z: ONE / (1 + z * z),
}


def _partial(node: Node, i: int) -> Node:
    """Return a node's partial derivative in its i-th argument."""
    match node.op:
        case "product":
            return node / node.args[i] * node.data[i]
        case "logaddexp":
            return logistic(node.args[i] - node.args[1 - i])
        case "tail":
            return _tail_partial(node, i)
    return _DERIVATIVES[node.op](node, *node.args)


def _tail_partial(node: Node, i: int) -> Node:
    """Return the partial derivative of a node of `tails`. Argument 0 is v, and the rest shapes."""
    family, row = node.data
    args = node.args
    if row == SLOPE:  # it is the log density, less log u and log s
        t = family.at(args)
        in_symbols = derivatives([family.log_density], family.symbols[i])
        (density,) = substitute(in_symbols, dict(zip(family.symbols, args, strict=True)))
        return density + (logistic(t) - logistic(-t)) * _tail_partial(t, i)
    if i:
        return family.at(args, tuple(sorted((*row, i - 1))))
    slope = family.at(args, SLOPE)
    if row == LOGIT:
        return exp(slope)
    return exp(slope) * _tail_partial(slope, row[0] + 1)
