from compoundlife.pipeline.analysing import analyse
from compoundlife.pipeline.jobs import logged

with logged(snakemake.log[0]):
    asked, made = snakemake.params, snakemake.output
    analyse(asked.dataset, asked.seed, made.record, made.page)
