"""Give a data set in the configuration what `compoundlife fit` would."""

import json
from typing import Any

from compoundlife.data.files import read_described
from compoundlife.distributions.definitions import define_all
from compoundlife.inference.analysis import Analysis, columns_for
from compoundlife.inference.forecasts import Request
from compoundlife.pipeline.files import write
from compoundlife.report import reports


def analyse(
    dataset: dict[str, Any], models: dict[str, Any], seed: int, record: str, page: str
) -> None:
    define_all(models)
    asked = {
        name: dataset[name]
        for name in ("models", "fixed", "interval", "level", "at", "quantiles", "method")
    }
    reading = read_described(dataset, columns_for(dataset["covariates"]))
    asked |= {"formula": dataset["covariates"], "units": dataset["predict"] or None}
    analysis = Analysis(reading, Request(**asked, seed=seed))
    write(page, reports.page(analysis))
    write(record, json.dumps(reports.record(analysis), indent=2, allow_nan=False) + "\n")
