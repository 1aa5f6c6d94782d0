rule analyse_dataset:
    input:
        file=lambda wildcards: PLAN.settings["datasets"][wildcards.name]["file"],
        kernels=list(plan.KERNELS.values()),
    output:
        record="results/datasets/{name}/fit.json",
        page=report(
            "results/datasets/{name}/report.html",
            category="Your data",
            labels={"data set": "{name}"},
        ),
    log:
        "logs/analyse_dataset/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, input: int(900 + 40 * input.size_mb),
        runtime=lambda wildcards, input: int(15 + input.size_mb),
    params:
        dataset=lambda wildcards: PLAN.settings["datasets"][wildcards.name],
        seed=PLAN.settings["seed"],
        code=plan.code("pipeline.analysing"),
    script:
        "../scripts/analyse_dataset.py"


rule write_report:
    input:
        audits=PLAN.audits(),
        shown=PLAN.shown(),
        regenerated=PLAN.regenerated(),
    output:
        front="results/index.html",
        pages=PLAN.pages(),
    log:
        "logs/write_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    params:
        contents=PLAN.contents(),
        code=plan.code("pipeline.reporting"),
    script:
        "../scripts/write_report.py"


rule write_manifest:
    input:
        sources=PLAN.source_files(),
        results=PLAN.results(),
    output:
        manifest="results/manifest.json",
    log:
        "logs/write_manifest.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        facts={
            "commit": manifest.commit(),
            "code": sources.whole(),
            "seed": PLAN.settings["seed"],
            "configuration": PLAN.settings,
        },
    script:
        "../scripts/write_manifest.py"
