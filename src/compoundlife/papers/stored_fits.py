"""A paper's fits to one data set. In the pipeline they are made once, and read by every item."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.names import parse
from compoundlife.errors import FitError
from compoundlife.estimation import storage
from compoundlife.estimation.fitting import fit
from compoundlife.estimation.results import Fit

FORMAT = "compoundlife-fits"
FORMAT_VERSION = 1
_KEYS = ("format", "format_version", "fits", "data")


@dataclass(frozen=True)
class StoredFits:
    """The content of `results/PAPER/fits/NAME.json`, for a published paper or a manuscript."""

    records: list[dict[str, Any]]  # each is a saved fit, and is opened only when it is needed
    extras: dict[str, Any] = field(default_factory=dict)  # further keys of the file

    @classmethod
    def of(cls, fits: Iterable[Fit], **extras: Any) -> "StoredFits":
        """Return some fits to one data set, ready to be written."""
        return cls([storage.to_record(fit) for fit in fits], extras)

    @classmethod
    def load(cls, path: str) -> "StoredFits":
        """Return what `to_json` wrote to a file."""
        stored = json.loads(Path(path).read_bytes())
        records = [record | {"data": stored["data"]} for record in stored["fits"]]
        return cls(records, {key: value for key, value in stored.items() if key not in _KEYS})

    def to_json(self) -> str:
        """Return the file's text, in which the data that the fits share stand only once."""
        fits = [{k: v for k, v in record.items() if k != "data"} for record in self.records]
        values = FORMAT, FORMAT_VERSION, fits, self.records[0]["data"]
        content = dict(zip(_KEYS, values, strict=True)) | self.extras
        return json.dumps(content, indent=1, allow_nan=False) + "\n"


@dataclass(frozen=True)
class DatasetWithFits(Dataset):
    """A published paper's data set, with the fits that the pipeline has already made to it."""

    stored: StoredFits


def fit_of(data: Dataset, model: str) -> Fit:
    """Return a model's fit to a data set: the stored one in the pipeline, or else a new one.

    If fits are stored but not this model's, it raises FitError. The audit then passes that model
    over, as one of the meanings that a row's label might have had.
    """
    if not isinstance(data, DatasetWithFits):
        return fit(data.times, model)
    name = parse(model).name
    for record in data.stored.records:
        if record["model"] == name:
            return storage.from_record(record)
    raise FitError(f"{name} is not among the paper's fits; add it to MODELS in its contents")
