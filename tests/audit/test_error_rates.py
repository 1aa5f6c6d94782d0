import pytest
from planted import CATALOGUE, COMPOUND, ERRORS, rates

MODELS = sorted({*CATALOGUE[::4], *COMPOUND})


@pytest.mark.study
def test_no_false_alarms_few_misses_and_few_false_causes():
    tally = rates(range(64), MODELS)
    assert tally["correct cells"] > 1500
    assert tally["false alarms"] == tally["not confirmed"] == 0
    assert tally["planted"] > 200
    assert tally["flagged"] >= 0.95 * tally["planted"]
    assert tally["false causes"] <= 0.02 * tally["slips"]
    assert tally["neighbours condemned"] <= 0.02 * tally["slips"]


def test_one_table_with_each_kind_of_planted_error_raises_no_false_alarm():
    tally = rates(range(len(ERRORS)), ["exponential", "weibull", "gamma", "lognormal", "eg", "ep"])
    assert tally["correct cells"] > 150
    assert tally["false alarms"] == tally["not confirmed"] == 0
    assert tally["planted"] > 2 * len(ERRORS)
    assert tally["flagged"] >= 0.95 * tally["planted"]
