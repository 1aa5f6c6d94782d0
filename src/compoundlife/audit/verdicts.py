"""What an audit says of each number and of a whole table, and its form as plain data."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from compoundlife.audit.causes import Cause, NumberLabel, RootError
from compoundlife.audit.conventions import Convention, ParameterReading
from compoundlife.audit.quantities import Quantity

NOT_FOUND = "No computation was found that gives it."

Place = tuple[int, int]  # row and column in the table's grid, whose row 0 is the header


class Verdict(StrEnum):
    """What an audit says of one printed number."""

    REPRODUCED = "reproduced"  # the stated computation gives it
    EXPLAINED = "explained"  # it is wrong, and a proved cause gives it
    DIFFERS = "differs"  # it is wrong, for no known cause
    INCONCLUSIVE = "inconclusive"  # the check is too weak to tell
    UNREADABLE = "unreadable"  # it is not known what the number is


class Severity(StrEnum):
    """How much a wrong number matters, from the least to the most."""

    NONE = "none"  # it is not wrong
    MINOR = "minor"  # it cannot matter to a reader, like a last digit
    MATERIAL = "material"  # an author would correct it
    CONCLUSION = "conclusion"  # it changes which model wins, or a test's decision

    @property
    def rank(self) -> int:
        """Return a number by which severities sort, which is larger for a worse one."""
        return list(Severity).index(self)


def worst(severities: Iterable[Severity]) -> Severity:
    """Return the highest of the severities, or NONE if there are none."""
    return max(severities, key=lambda severity: severity.rank, default=Severity.NONE)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The verdict on one printed number, with its evidence.

    Attributes
    ----------
    row, column, printed, place, quantity
        Which number it is.
    dataset
        The title of its table, where a file has tables on several data sets.
    computed
        Its value by the computation that the table states, or nan.
    simulated
        Whether `computed` has Monte Carlo error.
    symbol
        The parameter that `computed` is a value of, where the table's heading may mislead.
    causes, errors
        Why it is wrong. In each, the one that moves the number most comes first.
    alternative
        Its value by the computation that the causes name, or nan.
    convention
        The convention by which a statistic, a standard error or a limit is reproduced.
    parameter
        The parameter that an estimate was taken for, and how it is written.
    detail
        The evidence in sentences, but for the one about `parameter`. Nothing may depend on them.
    says_not_found
        Whether `detail` already has the sentence NOT_FOUND.
    is_noted
        Whether the audit's notes already say why the number was not checked.
    """

    row: str
    column: str
    printed: str
    place: Place
    quantity: Quantity = Quantity.OTHER
    dataset: str = ""

    verdict: Verdict
    severity: Severity = Severity.NONE
    computed: float = math.nan
    simulated: bool = False
    symbol: str = ""
    causes: tuple[Cause, ...] = ()
    errors: tuple[RootError, ...] = ()
    alternative: float = math.nan
    convention: Convention | None = None
    parameter: ParameterReading | None = None

    detail: str = ""
    says_not_found: bool = False
    is_noted: bool = False

    @property
    def is_wrong(self) -> bool:
        """Return whether the audit calls the number wrong, with or without a cause."""
        return self.verdict in (Verdict.EXPLAINED, Verdict.DIFFERS)

    @property
    def is_unconfirmed(self) -> bool:
        """Return whether the audit calls the number neither right nor wrong."""
        return self.verdict in (Verdict.INCONCLUSIVE, Verdict.UNREADABLE)

    @property
    def number(self) -> NumberLabel:
        """Return the row, the column and the text by which a reader would find the number."""
        return NumberLabel(self.row, self.column, self.printed)

    @property
    def cause(self) -> str:
        """Return the causes as the JSON writes them. Code should test `causes` instead."""
        return "; ".join(self.causes)

    @property
    def description(self) -> str:
        """Return all that is said of the number: its detail, then which parameter it is."""
        if self.parameter is None:
            return self.detail
        return f"{self.detail} {self.parameter.sentence}".lstrip()

    def record(self) -> dict[str, Any]:
        """Return the finding as an entry of the JSON's `cells`."""
        return _plain(
            {
                "row": self.row,
                "column": self.column,
                "printed": self.printed,
                "computed": self.computed,
                "verdict": str(self.verdict),
                "severity": str(self.severity),
                "cause": self.cause,
                "alternative": self.alternative,
                "detail": self.description,
                "quantity": str(self.quantity),
                "simulated": self.simulated,
                "dataset": self.dataset,
                "error": self.errors[0].text if self.errors else "",
            }
        )


class RowFit(NamedTuple):
    """The best fit of the model that a row states."""

    row: str
    model: str | None = None
    loglik: float = math.nan
    status: str | None = None
    dataset: str = ""


class ErrorExtent(NamedTuple):
    """A root error, with the worst that it does and the number of cells that it carries into."""

    error: RootError
    severity: Severity
    cells: int

    def record(self) -> dict[str, Any]:
        """Return the error as an entry of the JSON's `errors`."""
        return {"error": self.error.text, "severity": str(self.severity), "cells": self.cells}


@dataclass(frozen=True)
class Audit:
    """The audit of one printed table."""

    grid: list[list[str]]  # its cells as printed, to which each finding's `place` points
    findings: list[Finding]
    notes: list[str] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)  # those that an error changes
    rows: list[RowFit] = field(default_factory=list)
    caution: str = ""  # that the data may not be the table's

    def record(self, places: bool = False) -> dict[str, Any]:
        """Return the audit as plain data, with the keys of `compoundlife audit --json`.

        With `places` it also has what only a page needs: the grid, the caution, and lists that run
        parallel to `cells` and to `errors`.
        """
        errors = root_errors(self.findings)
        record = {
            "cells": [finding.record() for finding in self.findings],
            "rows": [_plain(row._asdict()) for row in self.rows],
            "counts": {str(verdict): count for verdict, count in tally(self.findings).items()},
            "errors": [extent.record() for extent in errors],
            "conclusions": self.conclusions,
            "notes": self.notes,
        }
        if not places:
            return record
        return {
            "grid": self.grid,
            "places": [finding.place for finding in self.findings],
            "says_not_found": [finding.says_not_found for finding in self.findings],
            "error_keys": [list(map(str, extent.error.key)) for extent in errors],
            "caution": self.caution,
            **record,
        }


def tally(findings: Iterable[Finding]) -> dict[Verdict, int]:
    """Return the number of findings with each verdict, zeros included."""
    counts = Counter(finding.verdict for finding in findings)
    return {verdict: counts[verdict] for verdict in Verdict}


def root_errors(findings: Iterable[Finding]) -> list[ErrorExtent]:
    """Return each error behind the findings once: the worst first, and then the most widespread."""
    severities: dict[RootError, list[Severity]] = defaultdict(list)
    for finding in findings:
        for position, error in enumerate(finding.errors):
            if error.is_harmless:
                ceiling = Severity.MINOR
            elif position > 0:  # only a cell's leading error answers for a changed conclusion
                ceiling = Severity.MATERIAL
            else:
                ceiling = Severity.CONCLUSION
            severities[error].append(min(finding.severity, ceiling, key=lambda level: level.rank))
    extents = [ErrorExtent(error, worst(cells), len(cells)) for error, cells in severities.items()]
    return sorted(extents, key=lambda extent: (-extent.severity.rank, -extent.cells))


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    """Return the fields with None for a number that does not exist, and no empty `dataset`."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in fields.items()
        if key != "dataset" or value
    }
