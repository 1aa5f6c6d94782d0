"""Substitution and differentiation."""

from collections.abc import Callable, Mapping, Sequence

from compoundlife.formulas import functions
from compoundlife.formulas.functions import exp, logistic, select
from compoundlife.formulas.graph import ONE, ZERO, Node, add, constant, make, multiply, total, walk
from compoundlife.formulas.tails import LOGIT, SLOPE


def substitute(roots: Sequence[Node], values: Mapping[Node, Node]) -> list[Node]:
    found = dict(values)
    for node in walk(roots, values):
        args = tuple(found[arg] for arg in node.args)
        if args == node.args:
            found[node] = node
        elif node.op == "sum":
            found[node] = add(zip(node.data, (ONE, *args), strict=True))
        elif node.op == "product":
            found[node] = multiply(zip(args, node.data, strict=True))
        elif rewrite := getattr(functions, node.op, None):
            found[node] = rewrite(*args)
        else:
            found[node] = make(node.op, args, node.data, node.range)
    return [found[root] for root in roots]


def derivatives(roots: Sequence[Node], variable: Node) -> list[Node]:
    found = {variable: ONE}
    for node in walk(roots, {variable}):
        slopes = [found[arg] for arg in node.args]
        moving = [(i, slope) for i, slope in enumerate(slopes) if slope is not ZERO]
        if node.op == "select":
            found[node] = select(node.args[0], *slopes[1:])
        elif node.op == "sum":
            found[node] = add((node.data[i + 1], slope) for i, slope in moving)
        else:
            found[node] = total(_partial(node, i) * slope for i, slope in moving)
    return [found[root] for root in roots]


def jet(root: Node, variables: Sequence[Node]) -> list[Node]:
    """The value, the gradient, and the Hessian's upper triangle column by column."""
    gradient = [derivatives([root], variable)[0] for variable in variables]
    columns = (derivatives(gradient[: k + 1], variable) for k, variable in enumerate(variables))
    return [root, *gradient, *(entry for column in columns for entry in column)]


_SLOPES: dict[str, Callable[[Node, Node], Node]] = {  # from f(z) and z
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
    """In the i-th argument."""
    match node.op:
        case "product":
            return node / node.args[i] * node.data[i]
        case "logaddexp":
            return logistic(node.args[i] - node.args[1 - i])
        case "tail":
            return _tail_partial(node, i)
    return _SLOPES[node.op](node, *node.args)


def _tail_partial(node: Node, i: int) -> Node:
    (family, row), args = node.data, node.args
    if row == SLOPE:  # it is the log density, less log u and log s
        t, own = family.at(args), derivatives([family.log_density], family.symbols[i])
        (density,) = substitute(own, dict(zip(family.symbols, args, strict=True)))
        return density + (logistic(t) - logistic(-t)) * _tail_partial(t, i)
    if i:
        return family.at(args, tuple(sorted((*row, i - 1))))
    slope = family.at(args, SLOPE)
    return exp(slope) if row == LOGIT else exp(slope) * _tail_partial(slope, row[0] + 1)
