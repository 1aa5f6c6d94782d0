from pathlib import Path

from compoundlife.lifetimes.datasets import ingest
from compoundlife.pipeline.jobs import logged, write

with logged(snakemake.log[0]):
    dataset = ingest(Path(snakemake.input.table), Path(snakemake.input.description))
    write(snakemake.output.dataset, dataset.to_json())
