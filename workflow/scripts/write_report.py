from compoundlife.pipeline.jobs import logged
from compoundlife.pipeline.reporting import write_report

with logged(snakemake.log[0]):
    given, made = snakemake.input, snakemake.output
    write_report(given.audits, given.shown, snakemake.params.contents, made.front, made.pages)
