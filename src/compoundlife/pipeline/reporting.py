"""The audit's three CSV files and the index page."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from compoundlife.audit.verdicts import VERDICTS
from compoundlife.pipeline.jobs import write
from compoundlife.presentation.pages import render
from compoundlife.presentation.tables import to_csv

_COLUMNS = {
    "cells": (
        "paper table row column printed computed verdict cause alternative detail "
        "part quantity simulated"
    ),
    "claims": "paper where claim verdict evidence central",
    "formulas": "paper where formula verdict printed_value reference_value corrected_value "
    "corrected_verdict remark printed corrected reference at",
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


def write_index(
    audits: Sequence[str], items: Sequence[str], contents: dict[str, Any], output: str
) -> None:
    found, papers = _load(audits), []
    for name, title in contents["titles"].items():
        paths = [Path(path) for path in items if Path(path).parts[1] == name]
        paper = {"name": name, "title": title, "audit": found.get(name)}
        paper["tables"] = [_table(path) for path in paths if path.suffix == ".md"]
        paper["figures"] = [
            _item(path, path.read_text(encoding="utf-8")) for path in paths if path.suffix == ".txt"
        ]
        papers.append(paper | (_score(found[name]) if name in found else {}))
    write(
        output,
        render("index.html", papers=papers, datasets=contents["datasets"], quick=contents["quick"]),
    )


def _score(audit: dict[str, Any]) -> dict[str, Any]:
    counts = Counter(
        (cell["simulated"], cell["verdict"]) for table in audit["tables"] for cell in table["cells"]
    )
    changes = [
        (f"Does not hold: {claim['claim']}", claim["evidence"])
        for claim in audit["claims"]
        if claim["central"] and claim["verdict"] != "holds"
    ]
    # A paper's own claims say more than its tables' rankings, which stand beside the tables.
    from_tables = [
        (f"Table {t['table']}.", line) for t in audit["tables"] for line in t["conclusions"]
    ]
    return {
        "exact": {verdict: counts[False, verdict] for verdict in VERDICTS},
        "simulated": {verdict: counts[True, verdict] for verdict in VERDICTS},
        "changes": changes or from_tables,
    }


def _item(path: Path, caption: str) -> dict[str, Any]:
    name = re.sub(r"(?<=[a-z])(?=\d)|_", " ", path.stem).capitalize()
    return {
        "name": name,
        "path": Path(*path.parts[1:]).with_suffix("").as_posix(),
        "caption": caption,
    }


def _table(path: Path) -> dict[str, Any]:
    """Reads back what `Table.to_markdown` wrote."""

    def text(markdown: str) -> str:
        return re.sub(r"\\(.)|\*\*|`", lambda match: match[1] or "", markdown).strip()

    caption, grid, *notes = path.read_text(encoding="utf-8").strip().split("\n\n")
    header, _, *rows = (
        [text(cell) for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in grid.splitlines()
    )
    return _item(path, text(caption)) | {
        "header": header,
        "rows": rows,
        "notes": [text(note) for note in notes],
    }
