import ast

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compoundlife.errors import InputError
from compoundlife.formulas import arithmetic, calculus, dimensions, numerics, syntax
from compoundlife.formulas.graph import POSITIVE, symbol
from compoundlife.formulas.translation import translate
from compoundlife.kernels import programs

X, A, B = symbol("x", POSITIVE, varies=True), symbol("a", POSITIVE), symbol("b", POSITIVE)
quick = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("2**3^2", 512),
        ("1 − 2 - 3", -4),
        ("8/2/2", 2),
        ("2*[1 + {3}]", 8),
        (".5e1 + cos(pi)", 4),
        ("lambda*gamma*gamma(4)", 36),
    ],
)
def test_precedence_is_that_of_mathematics(text, value):
    assert arithmetic.evaluate(syntax.parse(text), {"lambda": 2, "gamma": 3}) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 - exp(-a*x", "at the end.*expected '\\)'"),
        ("1 - * x", "at character 5"),
        ("2x", "at character 2.*write \\* for a product"),
        ("ln(x)", "ln is not a function. Did you mean log"),
        ("q(1 + x)", "For a product, write q\\*"),
        ("gammainc(x)", "takes 2 argument"),
        ("__import__('os')", "at character 1"),
        ("x.real", "'.' does not belong"),
        ("1e999*x", "too large"),
        ("", "at the end"),
        ("x + " * 300 + "x", "at most 1,000 characters"),
        ("(" * 400 + "x" + ")" * 400, "at most 30 deep"),
        ("x" + "+x" * 40, "at most 30 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_text_gets_one_message(text, message):
    with pytest.raises(InputError, match=message):
        syntax.parse(text)


PIECES = [*"xab012.e+-*/^(),[]  ", "**", "exp(", "log(", "betainc(", "pi", "'", "θ", "\0", "²"]


@settings(quick, max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=20))
def test_any_text_is_refused_or_reads_back(text):
    try:
        tree = syntax.parse(text)
    except InputError:
        return
    assert ast.dump(syntax.parse(ast.unparse(tree))) == ast.dump(tree)


def expressions(functions):
    def larger(inner):
        pairs = st.tuples(inner, st.sampled_from("+-*/^"), inner).map(
            lambda p: "({} {} {})".format(*p)
        )
        return pairs | st.tuples(st.sampled_from(functions), inner).map(lambda p: p[0].format(p[1]))

    return st.recursive(
        st.sampled_from(["x", "x", "a", "b", "1", "2", "0.5"]), larger, max_leaves=7
    )


ELEMENTARY = ["exp(-{})", "log({})", "log1p({})", "expm1({})", "sqrt({})", "tanh({})", "(1 - {})"]
SPECIAL = [f"{name}({{}})" for name in ("sin", "cos", "tan", "atan", "sinh", "cosh", "erf", "Phi")]
SPECIAL += ["gammainc(a, {})", "betainc(a, b, exp(-{}))", "asin(exp(-{}))", "(gamma(b)*{})"]
AT = {"x": np.array([0.37, 0.81, 1.9]), "a": 0.7, "b": 1.6}


def assert_same_with_slope(text, evaluate):
    tree = syntax.parse(text)
    below, value, above = (arithmetic.evaluate(tree, AT | {"a": 0.7 + h}) for h in (-1e-6, 0, 1e-6))
    parts = [arithmetic.evaluate(node, AT) for node in syntax.walk(tree)]
    if not all(np.all((np.abs(part) > 1e-3) & (np.abs(part) < 30)) for part in parts):
        return  # only where the plain computation is sound
    node = translate(tree, {"x": X, "a": A, "b": B})
    np.testing.assert_allclose(evaluate(node), value + 0 * AT["x"], rtol=1e-8)
    slope = evaluate(calculus.derivatives([node], A)[0])
    np.testing.assert_allclose(slope, (above - below) / 2e-6 + 0 * AT["x"], rtol=1e-4, atol=1e-6)


@settings(quick, max_examples=600)
@given(expressions(ELEMENTARY))
def test_rewriting_keeps_the_value_and_the_derivative(text):
    known = {X: AT["x"], A: np.float64(0.7), B: np.float64(1.6)}
    assert_same_with_slope(text, lambda node: numerics.evaluate([node], known)[0] + 0 * AT["x"])


@quick
@given(expressions(ELEMENTARY + SPECIAL))
def test_compiling_keeps_them_too(text):
    assert_same_with_slope(
        text,
        lambda node: programs.evaluate_compiled(
            f"test {node.rank}", node, X, {A: 0.7, B: 1.6}, AT["x"]
        ),
    )


@pytest.mark.parametrize(
    ("text", "powers"),
    [
        ("exp(-a*x - b*x^2)", {"a": -1, "b": -2}),
        ("exp(-a*x^b)", {"a": -1.6, "b": 0}),
        ("(a/(a + sqrt(x)))^b", {"a": 0.5, "b": 0}),
        ("(1 + a*x/(1 + a))*exp(-a*x*b)", None),
    ],
)
def test_the_units_of_parameters_are_inferred(text, powers):
    inferred = dimensions.infer([(syntax.parse(text), 0)], "x", {"a": A, "b": B})
    if powers is None:
        assert inferred is None
    else:
        assert {n: numerics.evaluate([inferred[n].power], {B: 1.6})[0] for n in inferred} == powers
