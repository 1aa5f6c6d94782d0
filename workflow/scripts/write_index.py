from compoundlife.pipeline.jobs import logged
from compoundlife.pipeline.reporting import write_index

with logged(snakemake.log[0]):
    given = snakemake.input
    write_index(given.audits, given.regenerated, snakemake.params.contents, snakemake.output.page)
