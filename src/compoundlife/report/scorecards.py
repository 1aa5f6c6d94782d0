"""An audit as a page shows it: graded, summed up, and in order for a reader, the worst first.

Pages are made from stored audits, so a table here is the plain data of `Audit.record(places=True)`.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from compoundlife.audit.claims import Ruling
from compoundlife.audit.verdicts import NOT_FOUND, Severity, Verdict, worst
from compoundlife.report.number_formats import brief

Record = Mapping[str, Any]


class Grade(NamedTuple):
    """How a number is shown. The sign says without colour what the colour says."""

    sign: str
    name: str
    meaning: str


GRADES: dict[str, Grade] = {
    Severity.CONCLUSION: Grade(
        "‼", "changes a conclusion", "which model wins, or a test's decision"
    ),
    Severity.MATERIAL: Grade("✗", "wrong", "an author would correct it"),
    Severity.MINOR: Grade("≈", "minor", "it cannot matter to a reader, like a last digit"),
    Verdict.INCONCLUSIVE: Grade("?", "undecided", "the check is too weak to tell"),
    Verdict.UNREADABLE: Grade("∅", "unreadable", "it is not known what the number is"),
    Verdict.REPRODUCED: Grade("✓", "right", "the stated computation gives it"),
}


def grade(cell: Record) -> str:
    """Return a number's key in GRADES: its severity if it is wrong, and otherwise its verdict."""
    return cell["verdict"] if cell["severity"] == Severity.NONE else cell["severity"]


def grades(tables: Sequence[Record]) -> dict[str, int]:
    """Return how many of the tables' numbers have each grade that occurs, the worst first."""
    counts = Counter(grade(cell) for table in tables for cell in table["cells"])
    return {name: counts[name] for name in GRADES if counts[name]}


def errors(tables: Sequence[Record]) -> list[dict[str, Any]]:
    """Return the root errors, the worst first. One that shows in several tables is listed once.

    Each gains `tables`: the name of each table that it shows in, and the part if there are several.
    """
    parts = Counter(table["table"] for table in tables)
    merged: dict[tuple[str, ...], dict[str, Any]] = {}
    for table in tables:
        part = table.get("part", "") if parts[table["table"]] > 1 else ""
        for key, error in zip(table["error_keys"], table["errors"], strict=True):
            entry = merged.setdefault(tuple(key), {**error, "cells": 0, "tables": []})
            entry["severity"] = worst(map(Severity, (entry["severity"], error["severity"])))
            entry["cells"] += error["cells"]
            entry["tables"].append((table["table"], part))
    return sorted(merged.values(), key=lambda entry: (-entry["severity"].rank, -entry["cells"]))


def scorecard(audit: Record) -> dict[str, Any]:
    """Return what a report says of a whole paper: its grades, errors, claims and formulas.

    Papers are ordered by `weight`: the central claims that fail, and then the errors that matter.
    """

    def failures_first(record: Record) -> tuple[int, bool]:
        return list(Ruling).index(record["verdict"]), not record.get("central")

    claims = sorted(audit["claims"], key=failures_first)
    root_errors = errors(audit["tables"])
    return {
        "grades": grades(audit["tables"]),
        "errors": root_errors,
        "claims": claims,
        "formulas": sorted(audit["formulas"], key=failures_first),
        "weight": (
            sum(claim["central"] and claim["verdict"] == Ruling.FAILS for claim in claims),
            sum(error["severity"] != Severity.MINOR for error in root_errors),
        ),
    }


def laid_out(table: Record) -> list[list[list[str | Record]]]:
    """Return the rows below a table's header, with each cell cut into text and judged numbers."""
    by_place: dict[tuple[int, ...], list[Record]] = defaultdict(list)
    for place, cell, says_not_found in zip(
        table["places"], table["cells"], table["says_not_found"], strict=True
    ):
        by_place[tuple(place)].append({**cell, "says_not_found": says_not_found})
    return [
        [list(_pieces(text, by_place[row, column])) for column, text in enumerate(line)]
        for row, line in enumerate(table["grid"][1:], 1)
    ]


def _pieces(text: str, numbers: Sequence[Record]) -> Iterator[str | Record]:
    """Yield a cell's text, with each number's record in place of its digits."""
    for number in numbers:
        before, digits, text = text.partition(number["printed"])
        yield before if digits else " "
        yield number
    yield text


def evidence(cell: Record) -> str:
    """Return what a reader is told on selecting one of the numbers that `laid_out` gives."""
    digits = 4 if cell["simulated"] else 7
    sentences = [f"It is printed as {cell['printed']}."]
    if cell["computed"] is not None:
        sentences.append(f"Computed as stated, it is {brief(cell['computed'], digits)}.")
    if cell["alternative"] is not None:
        sentences.append(f"With the cause below, it is {brief(cell['alternative'], digits)}.")
    sentences.append(cell["detail"])
    if cell["verdict"] == Verdict.DIFFERS and not cell["says_not_found"]:
        sentences.append(NOT_FOUND)
    heading = f"{cell['row']}, {cell['column']}: {GRADES[grade(cell)].name}"
    return f"{heading}\n{' '.join(filter(None, sentences))}"


# What the templates of verdicts use, by name.
FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function for function in (errors, evidence, grade, grades, laid_out)
}
