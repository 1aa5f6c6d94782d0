"""A paper's fits to one data set. In the pipeline they are made once, and read by every item."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.names import parse
from compoundlife.errors import InputError
from compoundlife.estimation import storage
from compoundlife.estimation.fitting import fit
from compoundlife.estimation.results import Fit

FORMAT, FORMAT_VERSION = "compoundlife-fits", 1


@dataclass(frozen=True)
class FittedDataset(Dataset):
    records: dict[str, dict[str, Any]]  # by model


def fit_of(data: Dataset, model: str) -> Fit:
    if not isinstance(data, FittedDataset):
        return fit(data.times, model)
    if (name := parse(model).name) not in data.records:
        raise InputError(f"{name} is not among the paper's fits; add it to MODELS in its contents")
    return storage.from_record(data.records[name])


def fits_as_json(fits: Iterable[Fit], **more: Any) -> str:
    """Each fit is a saved fit, less the data that they share."""
    records = [storage.to_record(one) for one in fits]
    shared = records[0]["data"]
    bare = [{key: value for key, value in record.items() if key != "data"} for record in records]
    whole = {"format": FORMAT, "format_version": FORMAT_VERSION, "fits": bare, "data": shared}
    return json.dumps(whole | more, indent=1, allow_nan=False) + "\n"


def saved_fits(stored: dict[str, Any]) -> list[dict[str, Any]]:
    return [record | {"data": stored["data"]} for record in stored["fits"]]


def with_fits(data: Dataset, path: Path) -> FittedDataset:
    records = {record["model"]: record for record in saved_fits(json.loads(path.read_bytes()))}
    return FittedDataset(**vars(data), records=records)
