"""The test of fit on times that were rounded."""

import math

import numpy as np
import pytest
from scipy import stats

import compoundlife as cl

LIVES = np.random.default_rng(5).weibull(3, 200) * 10
VISITS = np.array([2, 5, 7, 10, 14, 20, 30])


def bootstrapped(times, event=None, replicates=19, seed=0):
    return cl.bootstrap_goodness_of_fit(
        cl.fit(times, "weibull", event=event), replicates=replicates, seed=seed
    )


@pytest.mark.parametrize(
    ("shape", "recorded", "stop"),
    [
        (3, np.rint, np.inf),
        (0.8, np.ceil, 20),
        (3, lambda t: VISITS[VISITS.searchsorted(t)], np.inf),
    ],
    ids=["nearest", "up and censored", "inspections"],
)
def test_a_true_models_p_values_are_uniform(shape, recorded, stop):
    tests = []
    for seed in range(40):
        lives = np.random.default_rng(seed).weibull(shape, 200) * 10
        times = np.maximum(recorded(np.minimum(lives, stop)), 1)
        tests.append(list(bootstrapped(times, lives <= stop, seed=seed).p_values.values()))
    for p_values in np.transpose(tests):
        assert stats.kstest(p_values - 0.025, "uniform").pvalue > 0.01
        assert stats.binomtest((p_values <= 0.05).sum(), 40, 0.05).pvalue > 0.01


def test_a_wrong_model_is_still_rejected():
    times = np.rint(np.random.default_rng(1).lognormal(2, 0.5, 400))
    assert max(bootstrapped(times, replicates=39).p_values.values()) <= 0.05


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (np.rint(LIVES).clip(1), 1),
        (np.ceil(LIVES) * 0.25, 0.25),
        (np.floor(LIVES) + 0.5, 1),
        (np.round(np.ceil(LIVES) / 12, 3), 1 / 12),
        (np.rint(np.ceil(LIVES) * 365.25 / 12), 30.44),
    ],
    ids=["whole", "quarters", "midpoints", "months in years", "months in days"],
)
def test_the_resolution_is_noticed_and_stated(times, step):
    test = bootstrapped(times, replicates=1)
    assert test.resolution == pytest.approx(step, rel=2e-3)
    assert f"steps of {test.resolution:.4g}" in test.message


def test_inspections_are_noticed_and_fine_rounding_is_left_alone():
    visited = bootstrapped(VISITS[VISITS.searchsorted(LIVES)], replicates=1)
    assert math.isnan(visited.resolution)
    assert "inspections" in visited.message
    fine = bootstrapped(LIVES.round(2), replicates=1)
    assert (fine.resolution, fine.message) == (0, "")


def test_fine_cells_give_nearly_the_usual_statistics():
    rounded, exact = bootstrapped(LIVES.round(1), replicates=1), bootstrapped(LIVES, replicates=1)
    assert rounded.resolution == pytest.approx(0.1)
    assert rounded.statistics == pytest.approx(exact.statistics, rel=0.15)


def test_failures_all_found_at_one_inspection_reject_nothing():
    result = cl.fit([500, 1000], "exponential", event=[1, 0], count=[12, 65])
    test = cl.bootstrap_goodness_of_fit(result, replicates=39)
    assert "too few distinct times" in test.message
    assert min(test.p_values.values()) > 0.05
