"""Put a manuscript's tables and figures together, as a LaTeX file and as a page."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from compoundlife.papers.manuscript import document, findings
from compoundlife.pipeline.files import write
from compoundlife.report.pages import render
from compoundlife.report.tables import read_csv

_QUICK = (
    "This run used the quick setting, so its simulations and p-values are too rough to judge by."
)


def assemble(
    name: str,
    title: str,
    items: Sequence[tuple[str, str]],
    summary: Sequence[str],
    compared: Sequence[tuple[str, str]],
    quick: bool,
    outputs: Mapping[str, str],
) -> None:
    """`items` has each one's section, and its layout or caption; `compared`, each table of fits."""
    sections: dict[str, list[dict[str, Any]]] = {}
    counts, said = Counter[str](), [_QUICK] * quick
    for section, path in ((section, Path(path)) for section, path in items):
        kind, text = path.parent.name, path.read_text(encoding="utf-8")
        item = json.loads(text) if kind == "tables" else {"caption": text.strip()}
        counts[kind] += 1
        item |= {"kind": kind, "name": path.stem, "path": f"{name}/{kind}/{path.stem}"}
        item["label"] = f"{kind[:-1].capitalize()} {counts[kind]}"
        sections.setdefault(section, []).append(item)
        said += [item["caption"].partition(". ")[0] + "."] * (item["path"] == f"{name}/{_SHAPES}")
    said += [one for path in summary for one in findings.of_study(read_csv(Path(path)))]
    said += [findings.of_application(own, read_csv(Path(path))) for own, path in compared]
    write(outputs["latex"], document.to_latex(title, said, sections))
    page = render("manuscript.html", name=name, title=title, findings=said, sections=sections)
    write(outputs["page"], page)


_SHAPES = "figures/hazard_shapes"
