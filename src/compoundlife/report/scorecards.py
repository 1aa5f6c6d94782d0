"""A paper's audit, summed up and put in order for a reader: the worst comes first."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

Record = Mapping[str, Any]


class Grade(NamedTuple):
    """How a number is shown. The sign says without colour what the colour says."""

    sign: str
    name: str
    meaning: str


GRADES = {
    "conclusion": Grade("‼", "changes a conclusion", "which model wins, or a test's decision"),
    "material": Grade("✗", "wrong", "an author would correct it"),
    "minor": Grade("≈", "minor", "it cannot matter to a reader, like a last digit"),
    "inconclusive": Grade("?", "undecided", "the check is too weak to tell"),
    "unreadable": Grade("∅", "unreadable", "it is not known what the number is"),
    "reproduced": Grade("✓", "right", "the stated computation gives it"),
}
_OUTCOMES = ("fails", "inconclusive", "holds")


def grade(cell: Record) -> str:
    return cell["verdict"] if cell["severity"] == "none" else cell["severity"]


def grades(tables: Sequence[Record]) -> dict[str, int]:
    counts = Counter(grade(cell) for table in tables for cell in table["cells"])
    return {name: counts[name] for name in GRADES if counts[name]}


def errors(tables: Sequence[Record]) -> list[dict[str, Any]]:
    """An error that shows in several tables is still one."""
    rank, merged = list(GRADES).index, dict[str, dict[str, Any]]()
    parts = Counter(table["table"] for table in tables)
    for table in tables:
        place = table["table"], table.get("part", "") if parts[table["table"]] > 1 else ""
        for one in table["errors"]:
            entry = merged.setdefault(one["error"], {**one, "cells": 0, "tables": []})
            entry["severity"] = min(entry["severity"], one["severity"], key=rank)
            entry["cells"] += one["cells"]
            entry["tables"].append(place)
    return sorted(merged.values(), key=lambda one: (rank(one["severity"]), -one["cells"]))


def scorecard(audit: Record) -> dict[str, Any]:
    claims, formulas = (
        sorted(audit[part], key=lambda r: (_OUTCOMES.index(r["verdict"]), not r.get("central")))
        for part in ("claims", "formulas")
    )
    found = errors(audit["tables"])
    return {
        "grades": grades(audit["tables"]),
        "errors": found,
        "claims": claims,
        "formulas": formulas,
        "weight": (
            sum(claim["central"] and claim["verdict"] == "fails" for claim in claims),
            sum(one["severity"] != "minor" for one in found),
        ),
    }


def laid_out(table: Record) -> list[list[list[str | Record]]]:
    """An audited table's rows. Each cell is its text, with a finding in place of each number."""
    findings: dict[tuple[int, ...], list[Record]] = {}
    for place, cell in zip(table["places"], table["cells"], strict=True):
        findings.setdefault(tuple(place), []).append(cell)
    return [
        [list(_pieces(text, findings.get((row, column), []))) for column, text in enumerate(texts)]
        for row, texts in enumerate(table["grid"])
    ][1:]


def _pieces(text: str, findings: Sequence[Record]) -> Iterator[str | Record]:
    for finding in findings:
        before, number, text = text.partition(finding["printed"])
        yield from (before if number else " ", finding)
    yield text
