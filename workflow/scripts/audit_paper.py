from compoundlife.pipeline.auditing import audit_shipped
from compoundlife.pipeline.jobs import logged

with logged(snakemake.log[0]):
    paper, given = snakemake.wildcards.paper, snakemake.input
    audit_shipped(paper, given.printed, given.datasets, given.summary, snakemake.output.audit)
