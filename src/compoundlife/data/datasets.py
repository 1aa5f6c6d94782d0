"""The papers' data sets: a file of values as printed, and a file that describes and guards it."""

import dataclasses
import hashlib
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.errors import InputError

_FIELDS: dict[str, Any] = {
    "title": str,
    "source": str,
    "used_in": str,
    "unit": str,
    "divided_by": int | float,
    "count": int,
    "sha256": str,
    "notes": str,
}


@dataclass(frozen=True)
class Dataset:
    title: str
    source: str
    unit: str
    divided_by: float  # the values are the measurements divided by this
    values: list[float]

    @property
    def times(self) -> np.ndarray:
        return np.array(self.values)

    @property
    def axis_unit(self) -> str:
        return self.unit if self.divided_by == 1 else f"{self.divided_by:,g} {self.unit}"

    @property
    def lifetimes(self) -> SurvivalData:
        return as_survival_data(self.values)

    @property
    def credit(self) -> str:
        return f"{self.title}; {self.source}."

    @property
    def description(self) -> str:
        return f"{self.title}, in {self.axis_unit}; {self.source}."

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self)) + "\n"


def from_json(path: Path) -> Dataset:
    return Dataset(**json.loads(path.read_text(encoding="utf-8")))


def ingest(values: Path, description: Path) -> Dataset:
    """Read a data set, refusing it unless its count and checksum are as described."""
    facts, content = _read_description(description), values.read_bytes()
    if (checksum := hashlib.sha256(content).hexdigest()) != facts["sha256"].lower():
        raise InputError(
            f"{values} is damaged or was edited: its checksum is not that in {description.name}. "
            f"If the edit is deliberate, set sha256 there to {checksum}"
        )
    lines = content.decode("utf-8-sig", errors="replace").splitlines()
    if not lines or lines[0].strip() != "value":
        raise InputError(f"{values}, line 1: expected the heading 'value', in UTF-8")
    times = [_time(values, at, text) for at, text in enumerate(lines[1:], 2) if text.strip()]
    if len(times) != facts["count"]:
        raise InputError(
            f"{values} has {len(times)} values, but count in {description.name} is {facts['count']}"
        )
    return Dataset(facts["title"], facts["source"], facts["unit"], facts["divided_by"], times)


def _time(path: Path, line: int, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"{path}, line {line}: {text[:40]!r} is not a positive number")
    return value


def _read_description(path: Path) -> dict:
    try:
        facts = yaml.safe_load(path.read_bytes())
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(facts, dict):
        raise InputError(f"{path} must give {', '.join(_FIELDS)}")
    problems = [f"{key!r} is not a known key" for key in facts if key not in _FIELDS]
    for key, kind in _FIELDS.items():
        if not isinstance(facts.get(key), kind):
            problems.append(f"{key} must be {'text' if kind is str else 'a number'}")
        elif kind is not str and not 0 < facts[key] < math.inf:
            problems.append(f"{key} must be positive")
    if problems:
        raise InputError(f"{path}: {'; '.join(problems)}")
    return facts
