"""Fit a paper's models to one of its data sets."""

from collections.abc import Sequence
from pathlib import Path

from compoundlife.data.datasets import from_json
from compoundlife.estimation.fitting import fit
from compoundlife.papers.builders.fitted import fits_as_json
from compoundlife.pipeline.files import write


def fit_models(dataset: str, models: Sequence[str], output: str) -> None:
    times = from_json(Path(dataset)).times
    write(output, fits_as_json(fit(times, model) for model in models))
