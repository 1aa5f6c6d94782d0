"""The typed facts behind an analysis: extrapolation, nesting, refusals and missing parts."""

import pickle

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from scipy import stats

import compoundlife as cl
from compoundlife.data.survival_data import as_survival_data
from compoundlife.data.survival_files import SurvivalFile
from compoundlife.distributions.names import parse
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.inference import goodness, residuals
from compoundlife.inference.analysis import Analysis, Unavailable
from compoundlife.inference.extrapolation import Beyond, Extrapolation, extrapolations
from compoundlife.inference.interval import RemarkKind, remarks_of
from compoundlife.inference.nesting import Restrictions, restrictions
from compoundlife.inference.nonparametric import kaplan_meier
from compoundlife.inference.predictor import AnalysisRequest

TIMES = np.array([2.0, 3, 5, 8, 9, 12, 15, 15])
EVENT = TIMES < 15


@pytest.mark.parametrize(
    ("quantity", "at", "estimate", "expected"),
    [
        ("survival", 10, 0.4, []),
        ("survival", 16, 0.1, [Extrapolation(Beyond.LAST_OBSERVATION, 15)]),
        ("mean", None, 9, [Extrapolation(Beyond.LAST_OBSERVATION, 15)]),
        ("quantile", 0.01, 0.5, [Extrapolation(Beyond.FIRST_FAILURE, 2)]),
    ],
)
def test_an_extrapolation_says_what_it_goes_beyond(quantity, at, estimate, expected):
    fit = cl.fit(TIMES, "weibull", event=EVENT)
    assert extrapolations(fit, quantity, at, estimate) == expected


def test_a_covariate_outside_its_range_is_an_extrapolation():
    fit = cl.fit(TIMES, "weibull", event=EVENT, covariates={"load": [4, 2, 3, 1, 4, 2, 1, 3]})
    assert extrapolations(fit, "survival", 5, 0.5, {"load": 4}) == []
    assert extrapolations(fit, "survival", 5, 0.5, {"load": 5}) == [
        Extrapolation(Beyond.COVARIATE_RANGE, covariate="load")
    ]


def test_an_averaged_prediction_beyond_the_data_has_a_remark_of_that_kind():
    ranking = cl.compare(TIMES, ["weibull", "lognormal"], event=EVENT)
    for time, is_beyond in ((10, False), (20, True)):
        kinds = {remark.kind for remark in remarks_of(cl.predict(ranking, "survival", time))}
        assert (RemarkKind.EXTRAPOLATION in kinds) == is_beyond


@pytest.mark.parametrize(
    ("small", "large", "expected"),
    [
        ("exponential", "weibull", Restrictions(interior=1, on_edge=0)),
        ("exponential", "lfr", Restrictions(interior=0, on_edge=1)),
        ("exponential", "glfr-geometric", Restrictions(interior=1, on_edge=2)),
        ("gamma", "weibull", None),
        ("weibull", "weibull", None),
        ("weibull-poisson", "weibull-geometric", None),
    ],
)
def test_the_restrictions_that_make_one_model_another(small, large, expected):
    assert restrictions(parse(small), parse(large)) == expected


def test_models_refused_for_one_reason_share_a_remark():
    ranking = cl.compare([0, 1, 2, 4], ["exponential", "weibull", "gamma"])
    (remark,) = [remark for remark in ranking.remarks if "weibull" in remark]
    assert (remark.count("weibull"), remark.count("gamma")) == (1, 1)


def test_a_refusal_can_be_sent_to_another_process():
    received = pickle.loads(pickle.dumps(ModelRefusal("gamma", lambda name: f"not {name}")))
    assert (type(received), str(received)) == (cl.InputError, "not gamma")


def test_a_test_that_cannot_be_made_leaves_the_rest_of_the_analysis():
    file = SurvivalFile("late.csv", as_survival_data(TIMES, EVENT, entry=TIMES / 4), {}, [])
    analysis = Analysis(file, AnalysisRequest(models=["weibull"], interval="wald"))
    assert isinstance(analysis.goodness_of_fit, Unavailable)
    assert isinstance(analysis.goodness_of_fit.error, cl.InputError)
    assert [each.quantity for each in analysis.pooled.headline] == ["quantile", "quantile", "mean"]


def test_complete_data_have_the_same_statistics_against_their_kaplan_meier_estimate():
    times = np.sort(np.random.default_rng(3).gamma(2, 2, 40))
    fitted = cl.fit(times, "weibull").distribution
    data = as_survival_data(times)
    assert goodness.kaplan_meier_statistics(data, fitted) == pytest.approx(
        goodness.complete_statistics(times, fitted)
    )
    scores = stats.zscore(stats.norm.ppf(fitted.cdf(times)), ddof=1)
    corrected = goodness.kaplan_meier_statistics(data, fitted, corrected=True)
    assert corrected.cramer_von_mises == pytest.approx(
        stats.cramervonmises(scores, "norm").statistic * (1 + 0.5 / 40)
    )


@pytest.mark.parametrize("times", [TIMES, np.append(0, TIMES)], ids=["ties", "a failure at 0"])
def test_the_survival_curve_and_its_limits_agree_with_lifelines(times):
    with np.errstate():  # lifelines changes NumPy's handling of errors
        theirs = KaplanMeierFitter().fit(times)
    expected = [theirs.timeline, theirs.survival_function_, theirs.confidence_interval_]
    np.testing.assert_allclose(np.column_stack(kaplan_meier(times)), np.column_stack(expected))


def test_a_failed_fit_has_no_residuals():
    failed = cl.compare([0, 1, 2], ["exponential", "weibull"]).fits[1]
    with pytest.raises(cl.FitError):
        residuals.cox_snell(failed)


def test_labels_that_are_lists_are_bad_input():
    with pytest.raises(cl.InputError):
        cl.compare_groups([1, 2], [[1], [1, 2]])
