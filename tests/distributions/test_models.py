"""The typed facts of a model, and the kinds of its errors."""

import math
import pickle

import pytest

import compoundlife as cl
from compoundlife.distributions import counts, validity
from compoundlife.distributions.definitions import from_record
from compoundlife.distributions.names import parse
from compoundlife.distributions.parts import make_part
from compoundlife.distributions.refusals import ModelRefusal


def test_only_lfr_and_its_poisson_series_system_are_known_to_have_one_ridge():
    models = [
        f"{component}{system}{cure}"
        for component in ("lfr", "glfr", "weibull", "lomax", "exponentiated-lfr")
        for system in ("", "-poisson", "-poisson-parallel", "-poisson-k2", "-geometric")
        for cure in ("", "-cure")
    ]
    assert [name for name in models if parse(name).has_one_ridge] == ["lfr", "lfr-poisson"]


def test_a_binomial_law_knows_its_trials():
    assert counts.count_law("binomial5").trials == 5
    assert counts.POISSON.trials is None


def test_a_pickled_model_keeps_its_built_in_parts():
    model = parse("kumaraswamy-weibull-binomial3-cure")
    restored = pickle.loads(pickle.dumps(model))
    assert restored == model
    assert restored.has_cure
    assert not validity.is_user_defined(restored)


def test_a_repeated_generator_numbers_its_parameters():
    names = list(parse("exponentiated-exponentiated-exponentiated-exponential").domains)
    assert names == ["rate", "a", "exponentiated_a", "exponentiated2_a"]


def test_a_bad_parameter_can_be_reported_without_the_models_name():
    with pytest.raises(ModelRefusal) as refusal:
        cl.distribution("exponential", rate=-1)
    assert refusal.value.wording("it") == "it: rate must be in (0, inf); got -1.0"


@pytest.mark.parametrize(
    "call",
    [
        lambda: cl.distribution("exponential", rate=1).sf("soon"),
        lambda: cl.distribution("normal", mu=0, sigma=1).sf("soon"),
        lambda: counts.GEOMETRIC.theta_coordinate(1.0),
        lambda: counts.tabulated("empty", [], 1.0),
        lambda: counts.tabulated("negative", [0.0, 0.0], -2.0),
        lambda: from_record("narrow", {"cdf": "1 - 1/x", "domains": {"x": (1e306, "inf")}}),
    ],
)
def test_bad_input_that_a_library_would_refuse_is_an_input_error(call):
    with pytest.raises(cl.InputError):
        call()


def test_a_change_of_time_that_is_not_built_in_is_refused_without_a_crash():
    moved = make_part("moved", "gap", time="x - gap", back="x + gap", support=("gap", math.inf))
    with pytest.raises(cl.InputError, match="moved: the time must run from 0 to infinity"):
        validity.check_estimate(parse("moved-exponential", {"moved": moved}), {"rate": 1, "gap": 5})


def test_information_that_a_model_cannot_give_is_a_fit_error():
    with pytest.raises(cl.FitError, match="cured fraction"):
        cl.expected_information(cl.distribution("exponential-cure", rate=1, cured=0.2))


def test_a_distribution_has_the_released_attributes_and_documents_each():
    d = cl.distribution("exponential", rate=1)
    public = {name for name in dir(d) if not name.startswith("_")}
    assert public == {
        *("model", "parameters", "pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard"),
        *("loghazard", "cumhazard", "logcumhazard", "ppf", "isf", "median", "interval", "support"),
        *("rvs", "moment", "mean", "std", "var", "stats", "mgf", "entropy", "renyi_entropy"),
        *("mean_residual_life", "mode", "mean_components", "order_statistic"),
    }
    assert all(getattr(cl.Distribution, name).__doc__ for name in public)
