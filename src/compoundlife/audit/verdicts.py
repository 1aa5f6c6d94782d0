"""What an audit says of each number, and of a table."""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple


class Verdict(StrEnum):
    """What an audit says of one printed number."""

    REPRODUCED = "reproduced"
    EXPLAINED = "explained"
    DIFFERS = "differs"
    INCONCLUSIVE = "inconclusive"
    UNREADABLE = "unreadable"


REPRODUCED, EXPLAINED, DIFFERS, INCONCLUSIVE, UNREADABLE = VERDICTS = tuple(Verdict)
NONE, MINOR, MATERIAL, CONCLUSION = SEVERITIES = ("none", "minor", "material", "conclusion")
HOLDS, FAILS = "holds", "fails"  # of a claim or a formula, which may also be inconclusive
NOT_FOUND = "No computation was found that gives it."

Place = tuple[int, int]  # row and column in the table's grid, whose row 0 is the header


class Error(NamedTuple):
    """One mistake, which may carry into many cells."""

    text: str
    is_harmless: bool = False  # whatever the size of the differences that it makes


@dataclass(frozen=True, kw_only=True)
class Finding:
    row: str
    column: str
    printed: str
    computed: float = math.nan  # by the computation that the table states
    verdict: str
    severity: str = NONE
    cause: str = ""
    alternative: float = math.nan  # by the computation that the cause names
    detail: str = ""
    errors: tuple[Error, ...] = ()  # the one that moves the number most comes first
    quantity: str = ""
    simulated: bool = False
    dataset: str = ""  # where a file has tables on several
    symbol: str = ""  # the parameter that `computed` is, where the table's heading may mislead
    place: Place

    @property
    def is_wrong(self) -> bool:
        return self.verdict in (EXPLAINED, DIFFERS)

    def record(self) -> dict[str, Any]:
        fields = dataclasses.asdict(self)
        del fields["place"], fields["errors"], fields["symbol"]
        return _plain(fields | {"error": self.errors[0].text if self.errors else ""})


class RowFit(NamedTuple):
    """The best fit of the model that a row states."""

    row: str
    model: str | None = None
    loglik: float = math.nan
    status: str | None = None
    dataset: str = ""


@dataclass(frozen=True)
class Audit:
    grid: list[list[str]]
    findings: list[Finding]
    notes: list[str] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)  # those that an error changes
    rows: list[RowFit] = field(default_factory=list)
    caution: str = ""  # that the data may not be the table's

    def record(self, places: bool = False) -> dict[str, Any]:
        """With `places`, it also has what a page needs to lay the table out."""
        layout = {"grid": self.grid, "places": [f.place for f in self.findings]}
        return {
            **(layout | {"caution": self.caution} if places else {}),
            "cells": [finding.record() for finding in self.findings],
            "rows": [_plain(row._asdict()) for row in self.rows],
            "counts": tally(self.findings),
            "errors": root_errors(self.findings),
            "conclusions": self.conclusions,
            "notes": self.notes,
        }


def tally(findings: Iterable[Finding]) -> dict[str, int]:
    counts = Counter(finding.verdict for finding in findings)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def worst(severities: Iterable[str]) -> str:
    return max(severities, key=SEVERITIES.index, default=NONE)


def root_errors(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    """Each error once, worst first, with the number of cells that it carries into."""
    touched: dict[Error, list[str]] = defaultdict(list)
    for finding in findings:
        for rank, error in enumerate(finding.errors):
            # Only a cell's leading error answers for a changed conclusion.
            most = MINOR if error.is_harmless else MATERIAL if rank else CONCLUSION
            touched[error].append(min(finding.severity, most, key=SEVERITIES.index))
    order = sorted(touched, key=lambda e: (-SEVERITIES.index(worst(touched[e])), -len(touched[e])))
    return [
        {"error": error.text, "severity": worst(touched[error]), "cells": len(touched[error])}
        for error in order
    ]


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    """A number that does not exist is None. A data set is named only where there are several."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in fields.items()
        if key != "dataset" or value
    }
