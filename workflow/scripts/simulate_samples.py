from compoundlife.pipeline import plan
from compoundlife.pipeline.jobs import logged
from compoundlife.pipeline.simulating import simulate

with logged(snakemake.log[0]):
    paper, design = snakemake.wildcards.paper, snakemake.params.design
    study = plan.study(paper, design, snakemake.params.seed)
    job = range(int(snakemake.wildcards.first), int(snakemake.wildcards.stop))
    simulate(study, plan.module(paper, "study"), design, job, snakemake.output.records)
