"""A result is current by its content alone: its data, its settings and its code."""

import json
import os
import shutil
import time

import pytest
from workspace import Workspace

FIT = "results/datasets/mine/fit.json"
SUMMARY = "results/rahmouni2018/simulation/summary.csv"
TABLE = "results/barretosouza2013/tables/table3.csv"
FITS = "results/barretosouza2013/fits/air_conditioning.json"
TARGETS = (FIT, SUMMARY, TABLE, "--configfile", "mine.yaml")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("original"))
    (workspace.folder / "mine.yaml").write_text(
        "datasets: {mine: {file: a.txt, models: [weibull]}}"
    )
    (workspace.folder / "a.txt").write_text("1 2 4 8")
    workspace.run(*TARGETS)
    return workspace


@pytest.fixture
def built(original, tmp_path):
    """A copy, so every file in it has a new date, in no useful order."""
    workspace = Workspace(tmp_path)
    shutil.copytree(original.folder, tmp_path, copy_function=shutil.copy, dirs_exist_ok=True)
    return workspace


def test_dates_and_places_do_not_matter(built):
    shutil.rmtree(built.folder / ".snakemake")
    for name, days in ((FITS, 1), ("a.txt", 2), (SUMMARY, -1000)):
        os.utime(built.folder / name, (time.time() + 86400 * days,) * 2)
    assert built.stale(*TARGETS) == set()


def test_a_data_file_replaced_by_an_older_one_is_fitted_again(built):
    (built.folder / "a.txt").write_text("1 2 4 8 16")
    os.utime(built.folder / "a.txt", (1e9, 1e9))
    for name in (FIT, "results/intermediate/kernels/formulas"):  # its output, and another input
        os.utime(built.folder / name, (time.time() + 86400,) * 2)
    built.run(*TARGETS)
    assert json.loads((built.folder / FIT).read_text())["data"]["n"] == 5
    assert built.stale(*TARGETS) == set()


def test_a_missing_data_file_is_named_although_its_results_exist(built):
    (built.folder / "a.txt").unlink()
    assert "a.txt does not exist" in built.run(*TARGETS[3:], check=False)
    assert "Nothing to be done" in built.run(TABLE, *TARGETS[3:])
    (built.folder / "data/datasets/air_conditioning.csv").unlink()
    assert "air_conditioning.csv does not exist" in built.run(TABLE, check=False)
    assert (built.folder / FITS).exists()


def test_a_missing_data_file_is_named_although_only_later_results_are_asked_for(built):
    (built.folder / "paper.yaml").write_text(
        "manuscripts: {mine: {model: exponential, applications: {few: a.txt}}}"
    )
    asked = ("results/mine/tables/few_data.csv", "--configfile", "paper.yaml")
    built.run(*asked)
    (built.folder / "a.txt").unlink()
    assert "a.txt does not exist" in built.run(*asked, check=False)


def test_a_model_in_the_configuration_is_fitted_again_when_its_formula_changes(built):
    for power, rate in ((1, 4 / 15), (2, 4 / 85)):
        (built.folder / "mine.yaml").write_text(
            f"models: {{own: {{sf: 'exp(-r*x^{power})', domains: {{r: [0, .inf]}}}}}}\n"
            "datasets: {mine: {file: a.txt, models: [own]}}"
        )
        built.run(FIT, *TARGETS[3:])
        (fit,) = json.loads((built.folder / FIT).read_text())["fits"]
        assert fit["parameters"]["r"] == pytest.approx(rate)


def test_a_new_seed_is_noticed_without_snakemakes_records(built):
    before = (built.folder / SUMMARY).read_text()
    shutil.rmtree(built.folder / ".snakemake")
    built.settings.append("seed=2")
    assert built.stale(*TARGETS) == {"simulate_samples", "summarise_study", "analyse_dataset"}
    built.run(*TARGETS)
    assert (built.folder / SUMMARY).read_text() != before


def test_a_dry_run_of_other_settings_leaves_the_results_and_their_dates_alone(built):
    dates = {path: path.stat().st_mtime_ns for path in (built.folder / "results").rglob("*")}
    built.settings.append("seed=2")
    assert built.stale(*TARGETS)
    assert {path: path.stat().st_mtime_ns for path in dates} == dates
    built.settings.pop()
    assert built.stale(*TARGETS) == set()


def test_another_version_of_a_package_makes_everything_again(built):
    (record := built.folder / "src/scipy-99.dist-info").mkdir()
    (record / "METADATA").write_text("Name: scipy\nVersion: 99\n")
    assert {"fit_models", "simulate_samples", "barretosouza2013_table3"} <= built.stale(*TARGETS)


def test_an_edit_to_a_step_or_to_a_rules_params_is_an_edit_to_the_code(built):
    with built.edited(
        "src/compoundlife/pipeline/steps.py", "study.run(share)", "study.run(share[:])"
    ):
        assert built.stale(*TARGETS) == {"simulate_samples", "summarise_study"}
    with built.edited("workflow/rules/fit.smk", "].models,", "].models[::-1],"):
        assert built.stale(*TARGETS) == {"fit_models", "barretosouza2013_table3"}


def test_an_edited_result_is_made_again_before_anything_reads_it(built):
    fits, table = (built.folder / name for name in (FITS, TABLE))
    right, times = (fits.read_text(), table.read_text()), fits.stat()
    fits.write_text(right[0].replace('"loglik": -151', '"loglik": -141'))
    os.utime(fits, ns=(times.st_atime_ns, times.st_mtime_ns))
    table.unlink()
    assert f"{FITS} was changed after its job wrote it" in built.run(*TARGETS)
    assert (fits.read_text(), table.read_text()) == right


def test_a_partial_configuration_can_clear_the_rows_of_one_size(built):
    (built.folder / "clear.yaml").write_text("studies: {mahmoudi2014: {poisson_by_size: {}}}")
    summary = "results/mahmoudi2014/simulation/summary.csv"
    built.run(summary, "--configfile", "clear.yaml")
    rows = (built.folder / summary).read_text()
    assert "lfr-poisson,70,0.3,2.0,2.0," in rows
    assert "lfr-poisson,70,0.3,2.0,0.2," not in rows
