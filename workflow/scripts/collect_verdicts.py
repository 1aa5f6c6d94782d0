from compoundlife.pipeline.jobs import logged
from compoundlife.pipeline.reporting import collect_verdicts

with logged(snakemake.log[0]):
    collect_verdicts(snakemake.input.audits, dict(snakemake.output.items()))
