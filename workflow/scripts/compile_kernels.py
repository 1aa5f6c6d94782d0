from compoundlife.pipeline import compiling
from compoundlife.pipeline.jobs import logged, write

with logged(snakemake.log[0]):
    getattr(compiling, snakemake.wildcards.name)()
    write(snakemake.output.marker, snakemake.params.code + "\n")
