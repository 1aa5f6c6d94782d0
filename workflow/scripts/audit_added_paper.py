from compoundlife.pipeline.auditing import audit_added
from compoundlife.pipeline.jobs import logged

with logged(snakemake.log[0]):
    audit_added(snakemake.params.paper, snakemake.output.audit)
