"""A manuscript's jobs, run in this process and in the working folder."""

import importlib
import shutil
import subprocess
from pathlib import Path

from project import config

from compoundlife.pipeline import settings
from compoundlife.pipeline.manuscript_jobs import Manuscript
from compoundlife.report.tables import read_csv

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


def build(entry, models=None, only=""):
    """`only` keeps the jobs of one stage."""
    checked = settings.check(config() | {"manuscripts": {"mine": entry}, "models": models or {}})
    for job in Manuscript("mine", checked).jobs():
        if only in ("", job.stage):
            module, _, function = job.function.partition(".")
            getattr(importlib.import_module(f"compoundlife.pipeline.{module}"), function)(
                **job.arguments
            )


def study(model, truth, models=None, **design):
    build({"model": model, "simulation": {"truths": [truth], **design}}, models, "simulate")
    return read_csv(Path("results/mine/simulation/summary.csv"))


def compile_latex(folder):
    """Its log; nothing if there is no LaTeX."""
    if not shutil.which("pdflatex"):
        return ""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "manuscript.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout
