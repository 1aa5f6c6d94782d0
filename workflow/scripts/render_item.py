from compoundlife.pipeline.jobs import logged
from compoundlife.pipeline.rendering import render

with logged(snakemake.log[0]):
    given = snakemake.input
    render(snakemake.params.recipe, given.datasets, given.summary, snakemake.output)
