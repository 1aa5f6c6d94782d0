"""A manuscript's study of a three-parameter formula, beside the same in R, on one core.

Each draws its samples, fits them from the truth, finds standard errors and summarises.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from compoundlife.estimation.methods import TITLES
from compoundlife.papers.manuscript.study import ManuscriptStudy
from compoundlife.pipeline import steps
from compoundlife.report.csv_files import Row, read_csv

MODELS = {"own": {"cdf": "(1 - exp(-(r*x)^k))^a"}}
TRUTH, SIZES, ROUNDS = {"r": 1.0, "k": 1.5, "a": 2.0}, [50, 100, 200], 3


def ours(methods: list[str], replicates: int) -> tuple[float, list[Row]]:
    design = {"model": "own", "truths": [TRUTH], "sizes": SIZES, "replicates": replicates}
    design |= {"estimators": methods, "censored": 0, "censoring": "type1", "peak": "nearest"}
    began = time.process_time()
    study = ManuscriptStudy("study", design, 1)
    steps.simulate_samples.function(study, range(replicates * len(SIZES)), MODELS, "all.npy")
    steps.summarise_study.function(["all.npy"], study, MODELS, "summary.csv")
    return time.process_time() - began, read_csv(Path("summary.csv"))


def with_r(methods: list[str], replicates: int) -> tuple[float, list[float]]:
    """Its seconds, and its median absolute errors in the order of our summary."""
    given = [str(replicates), ",".join(map(str, SIZES)), ",".join(methods)]
    said = subprocess.check_output(["Rscript", SCRIPT, *given], text=True)
    *lines, (seconds,) = map(str.split, said.splitlines())
    return float(seconds), [float(value) for line in lines for value in line[2:5]]


def compare(label: str, methods: list[str], replicates: int) -> None:
    ours(methods, 2)
    rounds = [(ours(methods, replicates), with_r(methods, replicates)) for _ in range(ROUNDS)]
    own, theirs = np.median([[one[0] for one in pair] for pair in rounds], axis=0)
    (_, rows), (_, errors) = rounds[0]
    gaps = [
        (row["median_absolute_error"] - other) / (2**0.5 * row["median_absolute_error_mcse"])
        for row, other in zip(rows, errors, strict=True)
    ]
    worst = np.abs(gaps).max()
    print(f"{label:22}{replicates:>11,}{own:9.2f}{theirs:8.1f}{theirs / own:9.1f}{worst:12.1f}")
    if worst > 5:
        sys.exit("The two studies disagree by more than their Monte Carlo errors allow")


SCRIPT = Path(__file__).resolve().with_suffix(".R")

if __name__ == "__main__":
    print(f"Sizes {SIZES}; median of {ROUNDS} rounds; the gap is in Monte Carlo errors")
    print(f"{'':22}{'replicates':>11}{'ours, s':>9}{'R, s':>8}{'times R':>9}{'largest gap':>12}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compare("Maximum likelihood", ["ml"], 2000)
        compare("All seven estimators", list(TITLES), 200)
