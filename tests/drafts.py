"""A manuscript, or its study alone, built in the working folder."""

import shutil
import subprocess
import sys
from pathlib import Path

import yaml
from project import ROOT, config

from compoundlife.papers.registry import all_papers
from compoundlife.pipeline import settings, steps
from compoundlife.report.csv_files import read_csv

AKASH = "(1 + t*x*(t*x + 2)/(t^2 + 2)) * exp(-t*x)"
# For the tests of a whole run. It needs examples/pumps.csv beside it.
CONFIGURATION = f"""
models:
  akash: {{sf: "{AKASH}"}}
manuscripts:
  mine:
    model: akash-poisson
    simulation: {{truths: [{{t: 1, theta: 2}}], sizes: [20, 50], estimators: [ml, cvm]}}
    applications: {{pumps: {{file: pumps.csv}}}}
"""


def build(entry, models):
    """Build the manuscript `mine` through the workflow."""
    Path("mine.yaml").write_text(
        yaml.safe_dump({"manuscripts": {"mine": entry}, "models": models}, sort_keys=False)
    )
    command = [sys.executable, "-m", "snakemake", "manuscripts", "--cores", "1"]
    command += ["--snakefile", ROOT / "Snakefile", "--configfile", "mine.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def summarised(study, samples_per_job, folder=Path()):
    """Run a study's steps in this process, and return the path of its summary."""
    parts = []
    for share in study.plan.shares(samples_per_job):
        parts.append(str(folder / f"{samples_per_job}_{share.start}.npy"))
        steps.simulate_samples.function(study, share, {}, parts[-1])
    steps.summarise_study.function(parts, study, {}, str(folder / "summary.csv"))
    return folder / "summary.csv"


def study(model, truth, **design):
    """Check and run a manuscript's study, and return the rows of its summary."""
    entry = {"model": model, "simulation": {"truths": [truth], **design}}
    paper = all_papers(settings.check(config() | {"manuscripts": {"mine": entry}}))["mine"]
    paper.study.check()
    return read_csv(summarised(paper.study, paper.samples_per_job))


def compile_latex(folder):
    """Its log; nothing if there is no LaTeX."""
    if not shutil.which("pdflatex"):
        return ""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "manuscript.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout
