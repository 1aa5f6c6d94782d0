import pytest

from compoundlife.audit.claims import agreed, at_most
from compoundlife.audit.equations import PrintedFormula, Restated, check


@pytest.mark.parametrize(
    ("restated", "in_numbers", "expected"),
    [
        (None, None, ("inconclusive", "undecided")),
        (None, "Table 1 uses it.", ("fails", "own numbers")),
        (Restated.in_second_extraction(), None, ("fails", "both texts")),
        (Restated("(2)", "x + x"), None, ("fails", "repeated")),
        (Restated.in_second_extraction("x**2"), None, ("holds", "extraction")),
        (Restated("(2)", "x**2"), None, ("inconclusive", "undecided")),
    ],
)
def test_a_wrong_formula_fails_only_if_it_is_confirmed(restated, in_numbers, expected):
    formula = PrintedFormula("(1)", "Square", "2*x", "x*x", "x**2", restated=restated)
    found = check(formula, {"x": 3}, "", in_numbers)
    assert (found["verdict"], found["basis"]) == expected


def test_a_claim_is_decided_only_if_every_fair_reading_agrees():
    assert [at_most(figure, 1, 10) for figure in (0.5, 2, 20)] == [True, None, False]
    pairs = ((True, True), (False, False), (True, False), (True, None))
    assert [agreed(*pair) for pair in pairs] == [True, False, None, None]
