"""Build one table or figure and write its files."""

import contextlib
import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compoundlife.data.datasets import Dataset, from_json
from compoundlife.pipeline.files import write
from compoundlife.report.tables import read_csv


def render(
    builder: str,
    keywords: dict[str, Any],
    datasets: Sequence[str],
    fits: Sequence[str],
    summary: Sequence[str],
    outputs: Sequence[str],
) -> None:
    _build(builder, read_datasets(datasets, fits), keywords, summary, outputs)


def render_own(
    builder: str,
    keywords: dict[str, Any],
    models: dict[str, Any],
    fits: Sequence[str],
    tests: Sequence[str],
    summary: Sequence[str],
    outputs: Sequence[str],
) -> None:
    """One of a manuscript's."""
    from compoundlife.distributions.definitions import define_all
    from compoundlife.papers.manuscript.applications import load

    define_all(models)
    _build(builder, [load(path, tests) for path in fits], keywords, summary, outputs)


def _build(
    builder: str,
    data: Sequence[Any],
    keywords: dict[str, Any],
    summary: Sequence[str],
    outputs: Sequence[str],
) -> None:
    module, _, name = builder.rpartition(".")
    build = getattr(importlib.import_module(f"compoundlife.{module}"), name)
    keywords = keywords | ({"summary": read_csv(Path(summary[0]))} if summary else {})
    style: contextlib.AbstractContextManager = contextlib.nullcontext()
    if any(path.endswith(".pdf") for path in outputs):
        # By name, so that tables do not depend on the plotting code.
        style = importlib.import_module("compoundlife.report.figures").house_style()
    with style:
        files = build(*data, **keywords).files()
    for path in outputs:
        write(path, files[path.rpartition(".")[2]])


def read_datasets(datasets: Sequence[str], fits: Sequence[str]) -> list[Dataset]:
    """Each with its fits, if there are any."""
    plain = [from_json(Path(path)) for path in datasets]
    if not fits:
        return plain
    from compoundlife.papers.builders.fitted import with_fits

    return [with_fits(data, Path(path)) for data, path in zip(plain, fits, strict=True)]
