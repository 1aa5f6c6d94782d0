from dataclasses import replace

import numpy as np
import pytest
from drafts import summarised
from project import config
from scipy import stats

from compoundlife.papers.registry import all_papers
from compoundlife.pipeline import settings
from compoundlife.report.csv_files import read_csv
from compoundlife.simulation import summaries
from compoundlife.simulation.sampling import draw, uniforms
from compoundlife.simulation.sampling_plan import Cell, SamplingPlan
from compoundlife.simulation.study import records_by_cell

PAPERS = all_papers(settings.check(config()))
STUDIES = {name: paper.study for name, paper in PAPERS.items() if paper.study}


def run(folder, paper, samples_per_job, **changes):
    study = replace(STUDIES[paper], design=STUDIES[paper].design | changes)
    return summarised(study, samples_per_job, folder)


def test_the_default_studies_have_the_papers_sizes():
    sizes = {paper: study.plan.size for paper, study in STUDIES.items()}
    assert sizes == {"gitifar2016": 910_000, "mahmoudi2014": 96_000, "rahmouni2018": 27_000}


@pytest.mark.parametrize("paper", STUDIES)
def test_any_split_into_jobs_gives_the_same_bytes(tmp_path, paper):
    small = {"replicates": 9, "sizes": [13, 30]}
    whole = run(tmp_path, paper, 10_000, **small).read_bytes()
    assert run(tmp_path, paper, 7, **small).read_bytes() == whole


def test_a_replicate_depends_on_seed_study_cell_and_number_alone():
    cell = Cell("lfr-poisson", {"a": 1, "b": 1, "theta": 1}, 11)
    study = SamplingPlan("one", [cell], 500, seed=1)
    everything = draw(study, cell, range(500))
    assert (
        draw(SamplingPlan("one", [], 3, seed=1), cell, range(137, 140)) == everything[137:140]
    ).all()
    others = [
        draw(SamplingPlan("one", [cell], 500, seed=2), cell, range(500)),
        draw(SamplingPlan("two", [cell], 500, seed=1), cell, range(500)),
        draw(study, Cell(cell.model, cell.truth, 12), range(500)),
    ]
    assert np.unique(everything).size == everything.size
    assert not np.isin(everything, np.concatenate(others, axis=1)).any()
    assert stats.kstest(uniforms(study, cell, range(500)).ravel(), "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    "summary",
    [
        summaries.mean,
        summaries.variance,
        summaries.standard_deviation,
        summaries.median,
        lambda values: summaries.mean_squared_error(values, 1.0),
        lambda values: summaries.covariance(values, np.sqrt(values)),
    ],
)
def test_monte_carlo_errors_match_the_spread_of_repeated_studies(summary):
    values, errors = np.array(
        [summary(row) for row in np.random.default_rng(2).gamma(2, size=(800, 2000))]
    ).T
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.1)


def test_gitifar2016s_lambda_has_the_largest_error_not_the_smallest(tmp_path):
    climb, highest = read_csv(run(tmp_path, "gitifar2016", 10_000, sizes=[100]))
    assert climb["lambda_mse"] == pytest.approx(2, abs=0.3)
    assert (climb["beta_mse"], climb["gamma_mse"]) == pytest.approx((0.2, 0.2), abs=0.05)
    assert highest["lambda_mse"] > 100
    assert highest["interior"] + highest["boundary"] == 10_000
    assert highest["climb_higher"] == 0


def test_mahmoudi2014s_printed_means_are_within_monte_carlo_error(tmp_path):
    changes = {"sizes": [100], "geometric": [(0.3, 0.3, 0.8)], "poisson": [(0.3, 0.3, 0.8)]}
    row = read_csv(run(tmp_path, "mahmoudi2014", 10_000, **changes))[0]
    for name, printed in {"a": 0.3762, "b": 0.2976, "theta": 0.7413}.items():
        assert abs(row[f"ae_{name}"] - printed) < 4 * np.sqrt(2) * row[f"ae_{name}_mcse"]
    assert row["em_std_theta"] > row["sim_std_theta"]  # the paper prints a fourteenth of it


def test_replicates_without_an_estimate_are_counted():
    records = np.zeros(
        4,
        [(f"{e}_{k}", "f8") for e in ("climb", "highest") for k in ("a", "b", "theta", "loglik")]
        + [("climb_status", "S11"), ("highest_status", "S11")],
    )
    records["climb_status"] = records["highest_status"] = [
        "interior",
        "boundary",
        "no-maximum",
        "failed",
    ]
    records["climb_theta"] = [3, 0, 1e9, np.nan]
    cell = Cell("lfr-poisson", {"a": 1, "b": 1, "theta": 1}, 10)
    row = STUDIES["gitifar2016"].summarise(cell, records)[0]
    assert (row["lambda_bias"], row["boundary"], row["no_maximum"], row["failed"]) == (0.5, 1, 1, 1)


def test_a_short_or_damaged_part_is_refused(tmp_path):
    study, path = SamplingPlan("one", [Cell("lfr", {}, 5)], 4, 1), tmp_path / "part.npy"
    np.save(path, np.zeros(3))
    with pytest.raises(ValueError, match="hold 3 replicates, not 4"):
        list(records_by_cell(study, [path]))
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.raises(ValueError, match=r"part\.npy is damaged"):
        list(records_by_cell(study, [path]))
