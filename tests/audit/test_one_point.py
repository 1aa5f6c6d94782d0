"""A cause is one computation, at one point. The rows here are computed by SciPy."""

import re

import numpy as np
import pytest
from audit.fit_rows import AIR, audit, verdicts
from project import dataset
from scipy import stats

from compoundlife.audit.verdicts import root_errors

SHORT = ("explained", "short-of-maximum")
HEADER = "Model\tshape\tscale\tloglik\tK-S\tCM\nWeibull\t"


def statistics(shape, scale):
    fitted = stats.weibull_min(shape, scale=scale)
    ks, cm = stats.kstest(AIR, fitted.cdf), stats.cramervonmises(AIR, fitted.cdf)
    return fitted.logpdf(AIR).sum(), ks.statistic, cm.statistic


def row(estimates, values):
    return audit(HEADER + "\t".join([*estimates, *(f"{value:.4f}" for value in values)]))


def test_a_row_computed_short_of_the_maximum_is_given_by_the_point_that_the_audit_names():
    found = row(["0.83", "52"], statistics(0.8327, 52.31))
    assert verdicts(found) == [SHORT] * 5
    (point,) = {re.search(r"at \((.*?)\)", f.detail)[1] for f in found.findings}
    named = [float(text) for text in point.split(",")]
    alternatives = [finding.alternative for finding in found.findings]
    assert alternatives == pytest.approx([*named, *statistics(*named)], rel=1e-6)
    assert [extent.cells for extent in root_errors(found.findings)] == [5]


def test_statistics_from_different_points_of_the_rounding_box_are_not_all_explained():
    first, second = statistics(0.826, 51.6), statistics(0.834, 52.4)
    assert verdicts(row(["0.83", "52"], [second[0], second[1], first[2]]))[-1] == "differs"


def test_the_error_that_makes_the_difference_is_the_cause():
    loglik, ks, cm = statistics(0.8536, 54.68)
    found = row(["0.8536", "54.68"], [loglik, ks, cm + 1 / 12 - 1 / 360]).findings
    assert (found[-1].cause, found[-1].severity) == ("wrong-constant", "material")
    assert found[-1].alternative == pytest.approx(cm + 1 / 12 - 1 / 360, abs=1e-4)


def test_estimates_that_the_data_reject_did_not_stop_early():
    found = row(["0.300", "900.0"], statistics(0.3, 900))
    assert verdicts(found) == ["differs"] * 2 + [("explained", "carried-over")] * 3
    (extent,) = root_errors(found.findings)
    gap = statistics(0.85359, 54.613)[0] - statistics(0.3, 900)[0]
    assert f"{gap:.3g} below the maximum" in extent.error.text


@pytest.mark.parametrize(("shape", "severity"), [(0.845, "minor"), (0.8, "material")])
def test_stopping_short_is_minor_within_a_hundredth_of_the_maximum(shape, severity):
    found = row([f"{shape:.4f}", "54.000"], statistics(shape, 54))
    assert {(f.cause, f.severity) for f in found.findings} == {("short-of-maximum", severity)}


@pytest.mark.parametrize(
    ("column", "text", "severity"),
    [
        ("AIC", "307.87", "none"),
        ("AIC", "307.86", "minor"),
        ("AIC", "307.2", "material"),
        ("K-S", "0.1537", "minor"),
        ("K-S", "0.3", "material"),
    ],
)
def test_a_last_digit_is_minor_unless_it_is_most_of_the_number(column, text, severity):
    assert audit(f"Model\t{column}\nWeibull\t{text}").findings[0].severity == severity


def test_only_the_cell_that_changes_the_winner_changes_a_conclusion():
    found = audit("Model\tAIC\tBIC\nWeibull\t307.87\t310.68\nGamma\t301.33\t304.14")
    assert [f.severity for f in found.findings] == ["none", "none", "conclusion", "material"]
    assert [(e.severity, e.cells) for e in root_errors(found.findings)] == [("conclusion", 2)]


def test_a_standard_error_on_an_edge_cannot_be_judged():
    times = stats.weibull_min(3).ppf((np.arange(40) + 0.5) / 40)
    found = audit(f"Model\tθ\tSE\trate\nEG\t0.000\t0.000\t{1 / times.mean():.3f}", times)
    assert verdicts(found) == ["reproduced", "inconclusive", "reproduced"]


def test_a_wrong_p_value_is_compared_in_the_convention_of_its_neighbours():
    gamma = stats.gamma(*stats.gamma.fit(AIR, floc=0))
    exact = stats.kstest(AIR, gamma.cdf, method="exact").pvalue
    found = audit("Model\tK-S\tp\nWeibull\t0.1534\t0.4372\nGamma\t0.1694\t0.9")
    assert found.findings[-1].computed == pytest.approx(exact, rel=1e-4)


def test_each_row_reports_its_best_fit():
    known, unknown = audit("Model\tAIC\nWeibull\t307.87\nOurs\t300.1").record()["rows"]
    loglik = pytest.approx(statistics(0.85359, 54.613)[0])
    assert known == {"row": "Weibull", "model": "weibull", "loglik": loglik, "status": "interior"}
    assert unknown == {"row": "Ours", "model": None, "loglik": None, "status": None}


def test_a_fit_left_at_one_component_is_not_taken_for_the_other_system():
    rate, loglik = 1 / AIR.mean(), stats.expon.logpdf(AIR, scale=AIR.mean()).sum()
    ks = stats.kstest(AIR, stats.expon(scale=AIR.mean()).cdf).statistic
    found = audit(f"Model\trate\tθ\tloglik\tK-S\nEP\t{rate:.5f}\t0.0001\t{loglik:.3f}\t{ks:.4f}")
    assert verdicts(found) == [SHORT] * 4


def test_a_wrong_sign_does_not_make_the_worst_model_the_winner():
    found = audit("Model\t-log L\nWeibull\t-151.937\nExponential\t-152.630")
    assert (verdicts(found), found.conclusions) == ([("explained", "wrong-constant")] * 2, [])


def test_estimates_cannot_be_judged_where_there_is_no_maximum():
    times = dataset("product_d2").times
    loglik = stats.fisk.logpdf(times, *stats.fisk.fit(times, floc=0)).sum()
    text = f"Model\tα\tβ\tθ\tloglik\ngenexp-geometric\t4.2168\t0.0000\t1.0000\t{loglik:.2f}"
    assert verdicts(audit(text, times)) == ["inconclusive"] * 3 + ["reproduced"]


def test_standard_errors_break_a_tie_between_estimates():
    times = stats.expon.ppf((np.arange(40) + 0.5) / 40)
    for pair in ("1.0 (0.1)\t1.0 (0.2)", "1.0 (0.2)\t1.0 (0.1)"):
        assert verdicts(audit(f"Model\tα\tβ\nWeibull\t{pair}", times)) == ["reproduced"] * 4


def test_a_criterion_computed_from_the_rounded_likelihood_is_minor():
    (_, bic) = audit(f"Model\t-log L\tBIC\nWeibull\t151.9\t{303.8 + 2 * np.log(30):.2f}").findings
    assert (bic.cause, bic.severity) == ("carried-over", "minor")
