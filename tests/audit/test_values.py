import dataclasses
import math

import pytest

from compoundlife.audit.causes import Cause, RootError
from compoundlife.audit.values import MonteCarloMargins, Rival, compare


def verdicts(texts, expected):
    grid = [["n", "mean"], *([str(n), text] for n, text in enumerate(texts))]
    expectations = {(str(n),): {"mean": expected} for n in range(len(texts))}
    return [finding.verdict for finding in compare(grid, 1, expectations).findings]


def test_the_margin_has_both_studies_errors_and_grows_with_the_comparisons():
    assert MonteCarloMargins(1000, 1000, 1).of(0.01) == pytest.approx(
        1.959964 * 0.01 * math.sqrt(2)
    )
    for comparisons, verdict in ((1, "differs"), (1000, "reproduced")):
        assert verdicts(
            ["1.0500"], MonteCarloMargins(1000, 1000, comparisons).expected(1, 0.01, 1)
        ) == [verdict]


@pytest.mark.parametrize(("mcse", "far"), [(0.3, "differs"), (math.nan, "inconclusive")])
def test_a_check_that_would_pass_almost_anything_confirms_nothing(mcse, far):
    expected = MonteCarloMargins(1000, 1000, 1).expected(1, mcse, 1)
    assert verdicts(["1.00", "9.00"], expected) == ["inconclusive", far]


def test_a_simulated_cause_must_give_most_of_the_cells_that_it_is_offered():
    error = RootError((Cause.WRONG_CONSTANT,), "It is doubled.")
    rival = Rival(2, (Cause.WRONG_CONSTANT,), error, "It is doubled.", margin=0.1)
    expected = dataclasses.replace(
        MonteCarloMargins(1000, 1000, 1).expected(1, 0.01, 1), rivals=[rival]
    )
    assert verdicts(["2.01", "1.98", "3.00"], expected) == ["explained", "explained", "differs"]
    assert set(verdicts(["2.01", "1.98", "3.00", "4.00", "5.00"], expected)) == {"differs"}
