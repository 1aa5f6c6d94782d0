"""Fit a paper's models to one of its data sets."""

from collections.abc import Sequence
from pathlib import Path

from compoundlife.lifetimes.datasets import from_json
from compoundlife.papers.fitted import fits_as_json
from compoundlife.pipeline.files import write


def fit_models(dataset: str, models: Sequence[str], output: str) -> None:
    write(output, fits_as_json(from_json(Path(dataset)), models))
