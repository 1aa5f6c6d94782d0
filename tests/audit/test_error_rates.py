from planted import rates


def test_no_false_alarms_few_misses_and_few_false_causes():
    tally = rates(56, seed=1)
    assert tally["correct cells"] > 1500
    assert tally["false alarms"] == 0
    assert tally["planted"] > 200
    assert tally["flagged"] >= 0.95 * tally["planted"]
    assert tally["false causes"] <= 0.02 * tally["slips"]
    assert tally["neighbours condemned"] <= 0.02 * tally["slips"]
