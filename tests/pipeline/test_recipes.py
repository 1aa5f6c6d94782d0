"""What a job's recipe depends on. tests/whole/test_freshness.py checks the same through a run."""

import tomllib
from dataclasses import replace

import pytest
import snakemake
import yaml
from packaging.requirements import Requirement
from project import ROOT, config

from compoundlife import InputError, imports
from compoundlife.papers.paper import Source, table
from compoundlife.papers.registry import all_papers
from compoundlife.pipeline import (
    files,
    freshness,
    settings,
    slurm_patches,
    snakemake_patches,
    steps,
)
from compoundlife.pipeline.jobs import Job

INGEST = Job("ingest", steps.ingest_dataset, {"observations": "a.csv"}, {"dataset": "a"}, {}, "")
FIT = Job("fit", steps.fit_models, {"dataset": "a"}, {"fits": "b"}, {"models": ["lfr"]}, "")


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files.write("a.csv", "1")


def planned(*jobs):
    recipes = freshness.Recipes()
    recipes.add_source("a.csv")
    return recipes, recipes.out_of_date(jobs)


def make(*jobs):
    recipes, _ = planned(*jobs)
    for job in jobs:
        files.write(*job.output_paths, "made")
        files.write_receipt(*job.output_paths, {"recipe": recipes.of_job(job)})


def test_a_change_reaches_every_later_result_even_past_a_missing_one(tmp_path):
    make(INGEST, FIT)
    assert planned(INGEST, FIT)[1] == []
    assert planned(INGEST, replace(FIT, params={"models": ["gamma"]}))[1] == ["b"]
    (tmp_path / "a").unlink()
    assert planned(INGEST, FIT)[1] == []
    files.write("a.csv", "2")
    assert planned(INGEST, FIT)[1] == ["b"]


def test_a_clusters_job_finds_the_same_recipe_from_receipts_alone():
    make(INGEST, FIT)
    assert freshness.Recipes().of_job(FIT) == files.receipt("b")["recipe"]


def test_a_step_depends_on_what_it_and_the_functions_that_it_uses_import():
    home = imports.source_file(steps.__name__)
    table_code, figure_code = (
        freshness.source_of_function(home, name) for name in ("render_table", "render_figure")
    )
    of_table, of_figure = (imports.imported_names(code, "") for code in (table_code, figure_code))
    assert of_figure - of_table == {"compoundlife.report.figures.house_style"}
    assert "compoundlife.distributions.definitions.define_all" in of_table
    assert "def fit_models" not in figure_code


def test_a_builder_that_is_named_in_a_param_counts_as_code(monkeypatch):
    counted = []
    monkeypatch.setattr(freshness, "code_digest", lambda _, modules: counted.extend(modules) or "")
    item = table("table1", "gitifar2016.tables.fits", Source.FITS)
    freshness.Recipes().of_job(replace(FIT, params={"item": item}))
    assert "compoundlife.papers.gitifar2016.tables" in counted


def test_every_name_that_a_paper_gives_as_text_exists():
    example = yaml.safe_load((ROOT / "examples/lfrp.yaml").read_text())
    papers = all_papers(settings.check(config() | example)).values()
    assert all(callable(item.builder.load()) for paper in papers for item in paper.items)
    assert all(
        name.load() for paper in papers if paper.audit for name in vars(paper.audit).values()
    )


def test_the_patches_are_for_the_versions_that_can_be_installed():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    allowed = {line.name: line.specifier for line in map(Requirement, declared)}
    assert allowed["snakemake"] == snakemake_patches.TESTED_VERSIONS
    assert allowed[slurm_patches.PACKAGE] == slurm_patches.TESTED_VERSIONS


def test_an_untested_snakemake_is_refused(monkeypatch):
    monkeypatch.setattr(snakemake, "__version__", "10.0.0")
    with pytest.raises(InputError, match=r"does not work with Snakemake 10\.0\.0"):
        snakemake_patches.PatchedWorkflow(None, list, ValueError)
