"""The report's contents, gathered from the files that earlier jobs wrote, for its templates."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compoundlife.papers.manuscript import findings
from compoundlife.papers.paper import Item, ItemKind, Source
from compoundlife.pipeline import paths
from compoundlife.report.csv_files import read_csv, to_csv
from compoundlife.report.scorecards import scorecard

Record = dict[str, Any]

_VERDICT_COLUMNS = {
    "cells": (
        *("paper", "table", "row", "column", "printed", "computed", "verdict", "cause"),
        *("alternative", "detail", "part", "quantity", "simulated", "severity", "error"),
    ),
    "claims": ("paper", "where", "claim", "verdict", "evidence", "central"),
    "formulas": (
        *("paper", "where", "formula", "verdict", "printed_value", "reference_value"),
        *("corrected_value", "corrected_verdict", "remark", "printed", "corrected", "reference"),
        *("at", "basis", "evidence"),
    ),
}
_VARIANTS = ("companion", "corrected")  # the endings of the names of items that we add to another
_QUICK = (
    "This run used the quick setting, so its simulations and p-values are too rough to judge by."
)


@dataclass
class Exhibit:
    """One of a published paper's tables or figures, with all that its page shows beside it."""

    key: str  # a table's number in the paper, or else the item's name
    name: str
    ours: Record | None = None  # as regenerated
    further: list[Record] = field(default_factory=list)  # its companion and corrected forms
    printed: list[Record] = field(default_factory=list)  # the audits of its parts
    is_corrected: bool = False


def verdict_files(audits: Sequence[str]) -> dict[str, str]:
    """Return the CSV text of the verdicts on all papers' cells, claims and formulas."""
    rows: dict[str, list[Record]] = {kind: [] for kind in _VERDICT_COLUMNS}
    for paper, audit in _by_paper(audits).items():
        for table in audit["tables"]:
            rows["cells"] += [{"paper": paper, **table, **cell} for cell in table["cells"]]
        for kind in ("claims", "formulas"):
            rows[kind] += [{"paper": paper, **row} for row in audit[kind]]
    return {kind: to_csv(columns, rows[kind]) for kind, columns in _VERDICT_COLUMNS.items()}


def paper_outlines(
    titles: Mapping[str, str], items: Mapping[str, Sequence[Item]], audits: Sequence[str]
) -> list[Record]:
    """Return each paper as its page shows it: its heading, score, tables and figures."""
    audit_of = _by_paper(audits)
    return [
        _outline(name, title, items.get(name, ()), audit_of.get(name))
        for name, title in titles.items()
    ]


def _by_paper(audits: Sequence[str]) -> dict[str, Record]:
    return {Path(path).stem: json.loads(Path(path).read_bytes()) for path in audits}


def _outline(name: str, title: str, items: Sequence[Item], audit: Record | None) -> Record:
    """Return one paper's outline. A title that starts "Authors (year)." is shown in two parts."""
    tables = _exhibits(name, [item for item in items if item.kind is ItemKind.TABLE])
    figures = _exhibits(name, [item for item in items if item.kind is ItemKind.FIGURE])
    if audit:
        for table in audit["tables"]:
            key = table["table"]
            tables.setdefault(key, Exhibit(key, f"Table {key}")).printed.append(table)
    citation = re.fullmatch(r"(.*?\(\d{4}\))\. (.*)", title)
    return {
        "name": name,
        "heading": citation[1] if citation else name,
        "subject": citation[2] if citation else title,
        "score": scorecard(audit) if audit else {},
        "legend": audit.get("legend", []) if audit else [],
        "tables": list(tables.values()),
        "figures": list(figures.values()),
    }


def _exhibits(paper: str, items: Sequence[Item]) -> dict[str, Exhibit]:
    """Return the items by their keys, with each companion or corrected form under its original."""
    exhibits: dict[str, Exhibit] = {}
    for item in items:
        original, _, variant = item.name.rpartition("_")
        if variant not in _VARIANTS:
            original, variant = item.name, ""
        label = re.sub(r"(?<=[a-z])(?=\d)|_", " ", original).capitalize()
        key = original.removeprefix("table")
        exhibit = exhibits.setdefault(key, Exhibit(key, label))
        shown = _shown(paper, item)
        if item.kind is ItemKind.FIGURE:
            shown["caption"] += "\n"
        if variant:
            exhibit.further.append(shown | {"name": f"{label}, {variant}"})
            exhibit.is_corrected |= variant == "corrected"
        else:
            exhibit.ours = shown | {"name": label}
    return exhibits


def _shown(paper: str, item: Item) -> Record:
    """Return a table's layout or a figure's caption, with the path of the item's files."""
    layout = json.loads(Path(paths.item_files(paper, item)["json"]).read_bytes())
    return layout | {"path": paths.item_stem(paper, item)}


def manuscript_sections(paper: str, items: Sequence[Item]) -> dict[str, list[Record]]:
    """Return a manuscript's items under their sections' headings, numbered as LaTeX will."""
    sections: dict[str, list[Record]] = {}
    counts: Counter[ItemKind] = Counter()
    for item in items:
        counts[item.kind] += 1
        label = f"{item.kind.capitalize()} {counts[item.kind]}"
        named = {"kind": f"{item.kind}s", "name": item.name, "label": label}
        sections.setdefault(item.section, []).append(_shown(paper, item) | named)
    return sections


def manuscript_findings(
    paper: str,
    items: Sequence[Item],
    data_titles: Mapping[str, str],
    summary: Sequence[str],
    quick: bool,
) -> list[str]:
    """Return the sentences that open a manuscript: on its model, its study and each application."""
    sentences = [_QUICK] if quick else []
    for item in items:
        if finding := _shown(paper, item).get("finding"):
            sentences.append(finding)
    for path in summary:
        sentences += findings.of_study(read_csv(Path(path)))
    for item in items:
        if item.source is Source.TESTED_FITS:
            table = read_csv(Path(paths.item_files(paper, item)["csv"]))
            sentences.append(findings.of_application(data_titles[item.datasets[0]], table))
    return sentences
