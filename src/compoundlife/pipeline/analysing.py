"""Give a data set in the configuration what `compoundlife fit` would."""

import json
from typing import Any

from compoundlife.distributions.definitions import define_all
from compoundlife.lifetimes.files import read_described
from compoundlife.pipeline.files import write
from compoundlife.presentation.analysis import Analysis, Request


def analyse(
    dataset: dict[str, Any], models: dict[str, Any], seed: int, record: str, page: str
) -> None:
    define_all(models)
    asked = {
        name: dataset[name] for name in ("models", "fixed", "interval", "level", "at", "quantiles")
    }
    analysis = Analysis(read_described(dataset), Request(**asked, seed=seed))
    write(page, analysis.page())
    write(record, json.dumps(analysis.record(), indent=2, allow_nan=False) + "\n")
