"""Check one of the papers' data sets against its description."""

from pathlib import Path

from compoundlife.data.datasets import ingest
from compoundlife.pipeline.files import write


def ingest_dataset(values: str, description: str, output: str) -> None:
    write(output, ingest(Path(values), Path(description)).to_json())
