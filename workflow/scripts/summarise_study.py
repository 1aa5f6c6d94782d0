from compoundlife.pipeline import plan
from compoundlife.pipeline.jobs import logged
from compoundlife.pipeline.summarising import summarise

with logged(snakemake.log[0]):
    paper = snakemake.wildcards.paper
    study = plan.study(paper, snakemake.params.design, snakemake.params.seed)
    summarise(study, plan.module(paper, "study"), snakemake.input.parts, snakemake.output.summary)
