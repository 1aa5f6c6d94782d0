import math
from pathlib import Path

import numpy as np
import pytest
from drafts import study
from scipy import special, stats

import compoundlife as cl
from compoundlife.distributions.names import parse
from compoundlife.estimation.methods import TITLES
from compoundlife.papers.manuscript.study import ManuscriptStudy
from compoundlife.pipeline import progress
from compoundlife.simulation.sampling import QuantileTable, draw_censored
from compoundlife.simulation.sampling_plan import Cell

Z = stats.norm.ppf(0.975)


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("n", "failures"), [(10, 10), (30, 30), (20, 15)])
def test_the_exponential_has_its_known_bias_error_and_coverage(n, failures):
    """Under type II censoring the estimate is r over a gamma variable, for r failures."""
    design = {"sizes": [n], "replicates": 20_000, "censored": 1 - failures / n}
    (row,), r = study("exponential", {"rate": 2}, censoring="type2", **design), failures
    known = {
        "bias": 2 / (r - 1),
        "mse": 4 * (r + 2) / ((r - 1) * (r - 2)),
        "coverage": np.diff(stats.gamma.cdf(r + Z * math.sqrt(r) * np.array([-1, 1]), r))[0],
    }
    for key, value in known.items():
        assert abs(row[key] - value) < 3 * row[f"{key}_mcse"]
    deviation = 2 * r / (r - 1) / math.sqrt(r - 2)
    assert row["bias_mcse"] == pytest.approx(deviation / math.sqrt(20_000), rel=0.05)
    assert (row["interior"], row["censored"]) == (20_000, pytest.approx(1 - r / n))


@pytest.mark.parametrize("scheme", ["type1", "type2", "random"])
def test_a_censored_sample_is_fitted_as_fit_would(scheme):
    cell = Cell("weibull-geometric", {"shape": 2.0, "scale": 5.0, "theta": 0.5}, 40)
    design = {"censored": 0.3, "censoring": scheme, "peak": "nearest", "estimators": ["ml"]}
    design |= {"model": cell.model, "truths": [cell.truth], "sizes": [40], "replicates": 1000}
    censored = ManuscriptStudy("any", design, 1)
    times, failures = draw_censored(censored.plan, cell, range(1000), 0.3, scheme)
    assert 1 - failures.mean() / 40 == pytest.approx(0.3, abs=0.01)
    found = censored.replicate(cell, range(6))
    for row in range(6):
        one = cl.fit(times[row], cell.model, event=np.arange(40) < failures[row], start=cell.truth)
        assert found["ml_status"][row] == one.status
        for key, own in (("values", one.parameters), ("errors", one.standard_errors)):
            expected = pytest.approx(list(own.values()), rel=1e-4, nan_ok=True)
            assert found[f"ml_{key}"][row] == expected


def test_samples_with_no_failure_are_counted_and_left_out():
    (row,) = study("exponential", {"rate": 1}, sizes=[3], replicates=4000, censored=0.7)
    assert abs(row["no_maximum"] - 4000 * 0.7**3) < 3 * math.sqrt(4000 * 0.343 * 0.657)
    assert row["interior"] + row["no_maximum"] == 4000


@pytest.mark.parametrize("peak", ["nearest", "highest"])
def test_any_split_gives_the_same_bytes(peak):
    design = {"sizes": [12, 140], "replicates": 7, "estimators": list(TITLES), "peak": peak}
    written = set()
    for size in (1, 5, 100):
        study(
            "weibull-poisson", {"shape": 2, "scale": 1, "theta": 1}, samples_per_job=size, **design
        )
        written.add(Path("summary.csv").read_bytes())
    assert len(written) == 1


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        ("gamma", {"shape": 0.02, "scale": 1}),
        ("shifted-weibull", {"shape": 3, "scale": 1, "threshold": 2}),
        ("weibull-cure", {"shape": 1, "scale": 1, "cured": 0.3}),
    ],
)
def test_a_table_of_quantiles_gives_the_roots(model, truth):
    curve, shares = cl.distribution(model, **truth), special.expit(np.linspace(-30, 30, 2001))
    np.testing.assert_allclose(
        QuantileTable(curve)(shares), curve.ppf(shares), rtol=1e-9, atol=1e-300
    )


@pytest.mark.parametrize(
    ("model", "truth", "cause"),
    [
        ("normal", {"mean": 1, "sd": 1}, "times below 0"),
        ("weibull-cure", {"shape": 1, "scale": 1, "cured": 0.3}, "never fail"),
        ("exponentiated-frechet", {"shape": 1, "scale": 1, "a": 2}, "no data can tell"),
    ],
)
def test_a_study_that_would_mean_nothing_is_refused(model, truth, cause):
    names = parse(model).domains
    with pytest.raises(ValueError, match=cause):
        study(model, dict(zip(names, truth.values(), strict=True)))


def test_the_estimate_of_time_is_no_shorter_than_the_longest_job():
    said = progress.time_estimate("mine", [6000], 0.1, 8)
    assert said.endswith("6,000 samples to fit, and will take about 10 minutes on 1 core.")
    assert "about 17 hours in all, over 100 jobs" in progress.time_estimate(
        "mine", [6000] * 100, 0.1, 0
    )
