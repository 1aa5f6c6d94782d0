"""The typed facts behind a fit's message and an interval's."""

import copy
import dataclasses
import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import compoundlife as cl
from compoundlife.estimation import storage
from compoundlife.estimation.diagnosis import Obstacle
from compoundlife.inference.interval import RemarkKind, remarks_of

QUANTILES = np.linspace(0.02, 0.98, 40)
WEAR = stats.weibull_min(2.2, 10, 5).ppf(QUANTILES)
EARLY = stats.weibull_min(0.6, 10, 5).ppf(QUANTILES)
MIXED = np.random.default_rng(0).permutation(WEAR)
UNITS = {"age": np.linspace(0, 1, 40), "site": ["a", "b"] * 20, "spare": [0.0, 1.0] * 20}
REGRESSION = {"times": MIXED, "model": "weibull", "covariates": UNITS}

# The arguments of a fit, and some facts that follow from how its data were made.
CASES = {
    "regular": ({"times": WEAR, "model": "weibull"}, {"is_regular": True, "obstacle": None}),
    "all fixed": (
        {"times": WEAR, "model": "exponential", "fixed": {"rate": 0.1}},
        {"status": "interior", "is_regular": False, "is_determined": False},
    ),
    "collapsed": (
        {"times": WEAR, "model": "exponential-geometric"},
        {"status": "boundary", "edges": {"theta": 0}, "has_collapsed": True},
    ),
    "collapsed at infinity": (
        {"times": [1, 2, 3], "model": "exponential-lindley"},
        {"obstacle": "baseline-limit", "limits": {"theta": math.inf}, "has_collapsed": True},
    ),
    "runaway": (
        {"times": [3, 3, 3], "model": "lognormal"},
        {"status": "no-maximum", "obstacle": "runaway", "limits": {"sigma": 0}},
    ),
    "spike elsewhere": (
        {"times": WEAR, "model": "shifted-weibull"},
        {"spike": pytest.approx(WEAR[0]), "is_singular": False, "is_regular": False},
    ),
    "singular": (
        {"times": EARLY, "model": "shifted-weibull"},
        {"spike": pytest.approx(EARLY[0]), "is_singular": True, "status": "no-maximum"},
    ),
    "threshold at the data": (
        {"times": EARLY, "model": "shifted-exponential"},
        {"status": "boundary", "ends_at_data": ("threshold",), "edges": {}},
    ),
    "no failures": (
        {"times": [5, 6], "model": "exponential", "event": [0, 0]},
        {"obstacle": "no-failures", "limits": {"rate": 0}},
    ),
    "regular regression": ({**REGRESSION, "formula": "age"}, {"is_regular": True, "terms": ()}),
    "level without failures": (
        {**REGRESSION, "formula": "site", "event": [1, 0] * 20},
        {"obstacle": "level-without-failures", "levels_without_failures": {"site": ("b",)}},
    ),
    "separation": (
        {**REGRESSION, "formula": "spare", "event": [1, 0] * 20},
        {"obstacle": "separation", "terms": ("spare",)},
    ),
    "separation by a small coefficient": (
        {**REGRESSION, "model": "lognormal", "formula": "spare", "event": [1, 0] * 20},
        {"obstacle": "separation", "terms": ("spare",)},
    ),
    "one effect twice": (
        {**REGRESSION, "formula": {"time": "age", "scale": "age"}},
        {"status": "interior", "terms": ("age", "scale: age"), "is_determined": False},
    ),
}


def reloaded(result):
    """Return the fit after a trip through JSON, in which its message is replaced."""
    record = json.loads(json.dumps(storage.to_record(result)))
    return storage.from_record(record | {"message": "noise"})


@pytest.mark.parametrize("case", CASES)
def test_a_diagnosis_has_the_facts_and_a_loaded_fit_finds_them_without_its_message(case):
    arguments, facts = CASES[case]
    result = cl.fit(**arguments)
    assert {name: getattr(result.diagnosis, name) for name in facts} == facts
    assert result.diagnosis.status == result.status
    loaded = pickle.loads(pickle.dumps(reloaded(result)))
    assert (loaded.message, loaded.diagnosis) == ("noise", result.diagnosis)


def test_unidentifiable_parameters_are_those_without_standard_errors():
    result = cl.fit(WEAR, "exponentiated-frechet")
    without = tuple(name for name, error in result.standard_errors.items() if math.isnan(error))
    assert result.diagnosis.unidentifiable == without != ()
    assert not result.diagnosis.is_regular


def test_a_refusal_is_told_from_a_failed_search_until_it_is_saved():
    refused = cl.compare([0, 1, 2, 4], ["exponential", "lognormal"]).fits[-1]
    assert (refused.status, refused.diagnosis.obstacle) == ("failed", Obstacle.REFUSED)
    with pytest.raises(cl.FitError, match="has no distribution"):
        _ = refused.distribution
    loaded = reloaded(refused).diagnosis
    assert (loaded.status, loaded.obstacle, loaded.is_complete) == ("failed", None, False)


def test_a_diagnosis_is_frozen_and_stays_out_of_a_fits_fields():
    result = cl.fit(WEAR, "exponential-geometric")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.diagnosis.status = "interior"
    with pytest.raises(TypeError):
        result.diagnosis.edges["rate"] = 0
    assert "diagnosis" not in [*vars(result), *storage.to_record(result)]


def test_an_intervals_remarks_are_typed_and_stay_out_of_its_fields():
    interval = cl.confidence_intervals(cl.fit(WEAR, "exponential-geometric"), "wald")["theta"]
    remarks = remarks_of(interval)
    kinds = [RemarkKind.MISSING_LIMIT, RemarkKind.DOUBT, RemarkKind.DOUBT]
    assert [remark.kind for remark in remarks] == kinds
    assert interval.message == "; ".join(remark.text for remark in remarks)
    names = ["estimate", "lower", "upper", "lower_open", "upper_open", "method", "level", "message"]
    assert list(vars(interval)) == list(dataclasses.asdict(interval)) == names
    for same in (copy.deepcopy(interval), pickle.loads(pickle.dumps(interval))):
        assert remarks_of(same) == remarks


def test_an_array_of_predictions_has_each_remark_once():
    interval = cl.predict(cl.fit([3, 3, 3], "lognormal"), "survival", [1, 2, 3])
    assert [remark.kind for remark in remarks_of(interval)] == [RemarkKind.NO_ESTIMATE]
