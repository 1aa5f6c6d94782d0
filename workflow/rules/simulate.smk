rule simulate_samples:
    input:
        kernels=list(plan.KERNELS.values()),
    output:
        records=r"results/intermediate/{paper}/samples_{first,\d+}-{stop,\d+}.npy",
    log:
        "logs/simulate_samples/{paper}_{first}-{stop}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=900,
        runtime=lambda wildcards: PLAN.minutes(
            wildcards.paper, int(wildcards.stop) - int(wildcards.first)
        ),
    params:
        design=lambda wildcards: PLAN.design(wildcards.paper),
        seed=PLAN.settings["seed"],
        code=lambda wildcards: plan.code("pipeline.simulating", f"papers.{wildcards.paper}.study"),
    script:
        "../scripts/simulate_samples.py"


rule summarise_study:
    input:
        parts=lambda wildcards: PLAN.parts(wildcards.paper),
    output:
        summary=plan.summary_path("{paper}"),
    log:
        "logs/summarise_study/{paper}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=900,
        runtime=30,
    params:
        design=lambda wildcards: PLAN.design(wildcards.paper),
        seed=PLAN.settings["seed"],
        code=lambda wildcards: plan.code("pipeline.summarising", f"papers.{wildcards.paper}.study"),
    script:
        "../scripts/summarise_study.py"
