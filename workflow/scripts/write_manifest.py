from compoundlife.pipeline.jobs import logged
from compoundlife.pipeline.manifest import write_manifest

with logged(snakemake.log[0]):
    given = snakemake.input
    write_manifest(given.sources, given.results, snakemake.params.facts, snakemake.output.manifest)
