"""The audit's three CSV files, and the pages of the report."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from compoundlife.pipeline.files import write
from compoundlife.report.pages import render
from compoundlife.report.scorecards import scorecard
from compoundlife.report.tables import to_csv

_COLUMNS = {
    "cells": "paper table row column printed computed verdict cause alternative detail part "
    "quantity simulated severity error",
    "claims": "paper where claim verdict evidence central",
    "formulas": "paper where formula verdict printed_value reference_value corrected_value "
    "corrected_verdict remark printed corrected reference at basis evidence",
}


def _load(paths: Sequence[str]) -> dict[str, dict[str, Any]]:
    return {Path(path).stem: json.loads(Path(path).read_bytes()) for path in paths}


def collect_verdicts(audits: Sequence[str], outputs: Mapping[str, str]) -> None:
    rows: dict[str, list] = {name: [] for name in _COLUMNS}
    for paper, audit in _load(audits).items():
        for table in audit["tables"]:
            rows["cells"] += [{"paper": paper, **table, **cell} for cell in table["cells"]]
        for name in ("claims", "formulas"):
            rows[name] += [{"paper": paper, **row} for row in audit[name]]
    for name, keys in _COLUMNS.items():
        write(outputs[name], to_csv(keys.split(), rows[name]))


def write_report(
    audits: Sequence[str],
    items: Sequence[str],
    contents: dict[str, Any],
    index: str,
    pages: Sequence[str],
) -> None:
    """`items` has each table's layout and each figure's caption, in the papers' order."""
    found = _load(audits)
    papers = [
        _paper(name, title, found.get(name), [p for p in map(Path, items) if p.parts[-3] == name])
        for name, title in contents["titles"].items()
    ]
    papers.sort(key=lambda paper: paper["score"].get("weight", ()), reverse=True)
    shared = {"papers": papers, "quick": contents["quick"]}
    own = {name: contents[name] for name in ("datasets", "manuscripts")}
    write(index, render("index.html", **own, **shared))
    for page in pages:
        (paper,) = (paper for paper in papers if paper["name"] == Path(page).stem)
        write(page, render("paper.html", paper=paper, **shared))


def _paper(name: str, title: str, audit: Mapping | None, paths: list[Path]) -> dict[str, Any]:
    tables, figures = (_entries([p for p in paths if p.suffix == s]) for s in (".json", ".txt"))
    for table in audit["tables"] if audit else ():
        key = table["table"]
        tables.setdefault(key, _entry(key, f"Table {key}"))["printed"].append(table)
    cited = re.fullmatch(r"(.*?\(\d{4}\))\. (.*)", title)
    return {
        "name": name,
        "heading": cited[1] if cited else name,
        "subject": cited[2] if cited else title,
        "score": scorecard(audit) if audit else {},
        "legend": audit.get("legend", []) if audit else [],
        "tables": list(tables.values()),
        "figures": list(figures.values()),
    }


def _entry(key: str, name: str) -> dict[str, Any]:
    return {
        "key": key,
        "name": name,
        "ours": None,
        "further": [],
        "printed": [],
        "is_corrected": False,
    }


def _entries(paths: list[Path]) -> dict[str, dict[str, Any]]:
    """Each of the paper's own items, with its companion and corrected forms."""
    entries: dict[str, dict[str, Any]] = {}
    for path in paths:
        own, suffix = re.fullmatch(r"(.*?)(?:_(companion|corrected))?", path.stem).groups()  # type: ignore[union-attr]
        name, text = re.sub(r"(?<=[a-z])(?=\d)|_", " ", own).capitalize(), path.read_text("utf-8")
        item = json.loads(text) if path.suffix == ".json" else {"caption": text}
        item["path"] = Path(*path.parts[-3:]).with_suffix("").as_posix()
        item["name"] = f"{name}, {suffix}" if suffix else name
        key = own.removeprefix("table")
        entry = entries.setdefault(key, _entry(key, name))
        if suffix:
            entry["further"].append(item)
            entry["is_corrected"] |= suffix == "corrected"
        else:
            entry["ours"] = item
    return entries
