"""What an audit says of each number, and of a table."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

REPRODUCED, EXPLAINED, DIFFERS, UNREADABLE = VERDICTS = (
    "reproduced",
    "explained",
    "differs",
    "unreadable",
)

Place = tuple[int, int]  # row and column in the table's grid, whose row 0 is the header


@dataclass(frozen=True, kw_only=True)
class Finding:
    row: str
    column: str
    printed: str
    computed: float = math.nan  # by the computation that the table states
    verdict: str
    cause: str = ""
    alternative: float = math.nan  # by the computation that the cause names
    detail: str = ""
    quantity: str = ""
    simulated: bool = False
    place: Place

    def record(self) -> dict[str, Any]:
        """Plain data; a number that does not exist is None."""
        fields = dataclasses.asdict(self)
        del fields["place"]
        return {
            k: None if isinstance(v, float) and not math.isfinite(v) else v
            for k, v in fields.items()
        }


@dataclass(frozen=True)
class Audit:
    grid: list[list[str]]
    findings: list[Finding]
    notes: list[str] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)  # those that an error changes

    def record(self, places: bool = False) -> dict[str, Any]:
        """With `places`, it also has what a page needs to lay the table out."""
        return {
            **({"grid": self.grid, "places": [f.place for f in self.findings]} if places else {}),
            "cells": [finding.record() for finding in self.findings],
            "counts": tally(self.findings),
            "conclusions": self.conclusions,
            "notes": self.notes,
        }


def tally(findings: Iterable[Finding]) -> dict[str, int]:
    counts = Counter(finding.verdict for finding in findings)
    return {verdict: counts[verdict] for verdict in VERDICTS}
