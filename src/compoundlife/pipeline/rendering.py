"""Build one table or figure and write its files."""

import contextlib
import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compoundlife.lifetimes.datasets import from_json
from compoundlife.pipeline.jobs import untouched, write
from compoundlife.presentation.tables import read_csv


def render(
    recipe: dict[str, Any], datasets: Sequence[str], summary: Sequence[str], outputs: Sequence[str]
) -> None:
    for path in (*datasets, *summary):
        untouched(path)
    module, _, function = recipe["builder"].rpartition(".")
    builder = getattr(importlib.import_module(f"compoundlife.{module}"), function)
    keywords = recipe["keywords"] | ({"summary": read_csv(Path(summary[0]))} if summary else {})
    style: contextlib.AbstractContextManager = contextlib.nullcontext()
    if any(path.endswith(".pdf") for path in outputs):
        # By name, so that tables do not depend on the plotting code.
        style = importlib.import_module("compoundlife.presentation.figures").house_style()
    with style:
        files = builder(*(from_json(Path(path)) for path in datasets), **keywords).files()
    for path in outputs:
        write(path, files[path.rpartition(".")[2]])
