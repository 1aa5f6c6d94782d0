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
from compoundlife.documents import sheets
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
    """A complete sample of lifetimes that a paper analyses, with its source."""

    title: str
    source: str
    unit: str
    divided_by: float  # the values are the measurements divided by this
    values: list[float]

    @property
    def times(self) -> np.ndarray:
        """Return the values as a new array."""
        return np.array(self.values)

    @property
    def axis_unit(self) -> str:
        """Return the unit of the values, such as "1,000 hours" if they were divided by 1,000."""
        return self.unit if self.divided_by == 1 else f"{self.divided_by:,g} {self.unit}"

    @property
    def lifetimes(self) -> SurvivalData:
        """Return the values as exact failure times."""
        return as_survival_data(self.values)

    @property
    def credit(self) -> str:
        """Return the title and source, as a sentence for a caption."""
        return f"{self.title}; {self.source}."

    @property
    def description(self) -> str:
        """Return the title, unit and source, as a sentence for a caption."""
        return f"{self.title}, in {self.axis_unit}; {self.source}."

    def to_json(self) -> str:
        """Return the text that `from_json` reads back."""
        return json.dumps(dataclasses.asdict(self)) + "\n"


def from_json(path: Path) -> Dataset:
    """Return the data set in a file that `Dataset.to_json` wrote."""
    return Dataset(**json.loads(path.read_text(encoding="utf-8")))


def read_dataset(values: Path, description: Path) -> Dataset:
    """Return a data set, refusing it unless its count and checksum are as described."""
    facts = _read_description(description)
    content = values.read_bytes()
    if (checksum := hashlib.sha256(content).hexdigest()) != facts["sha256"].lower():
        raise InputError(
            f"{values} is damaged or was edited: its checksum is not that in {description.name}. "
            f"If the edit is deliberate, set sha256 there to {checksum}"
        )
    times = _times(sheets.from_bytes(str(values), content, None, "utf-8-sig"))
    if len(times) != facts["count"]:
        raise InputError(
            f"{values} has {len(times)} values, but count in {description.name} is {facts['count']}"
        )
    return Dataset(facts["title"], facts["source"], facts["unit"], facts["divided_by"], times)


def _times(sheet: sheets.Sheet) -> list[float]:
    """Return the column under the heading "value". Each row must be one plain positive number."""
    rows = [(line, (sheet.separator or ",").join(cells).strip()) for line, cells in sheet.rows()]
    if rows[:1] != [(1, "value")]:
        raise sheet.error("expected the heading 'value', in UTF-8", 1)
    times = []
    for line, text in rows[1:]:
        try:
            time = float(text)
        except ValueError:
            time = math.nan
        if not 0 < time < math.inf:
            raise sheet.error(f"{text[:40]!r} is not a positive number", line)
        times.append(time)
    return times


def _read_description(path: Path) -> dict:
    """Return the facts in a data set's YAML file, each checked for its type."""
    try:
        facts = yaml.safe_load(path.read_bytes())
    except (yaml.YAMLError, ValueError) as error:  # the second is for a date such as 2024-13-01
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
