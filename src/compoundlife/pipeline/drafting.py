"""The jobs of a manuscript that fit its applications."""

import json
from typing import Any

from compoundlife.distributions.definitions import define_all
from compoundlife.papers.manuscript import applications
from compoundlife.pipeline.files import write


def fit_application(models: dict[str, Any], output: str, **given: Any) -> None:
    define_all(models)
    write(output, applications.fit_all(**given))


def bootstrap(fits: str, place: int, replicates: int, seed: int, output: str) -> None:
    fit = applications.load(fits).fits[applications.COMPARED][place]
    write(output, json.dumps(applications.bootstrap(fit, replicates, seed)))
