rule ingest_dataset:
    input:
        observations=lambda wildcards: RUN.source(paths.shipped_dataset(wildcards.name, "csv")),
        description=lambda wildcards: RUN.source(paths.shipped_dataset(wildcards.name, "yaml")),
    output:
        dataset=paths.DATASET,
    log:
        "logs/ingest_dataset/{name}.log",
    priority: 3
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(200),
        runtime=growing(2),
    params:
        step=steps.ingest_dataset,
    run:
        RUN.execute(rule, input, output, params, log)


rule compile_kernels:
    output:
        marker=paths.KERNELS,
    log:
        "logs/compile_kernels/{name}.log",
    wildcard_constraints:
        name="formulas|estimators",
    priority: 3
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        step=steps.compile_kernels,
        half="{name}",
    run:
        RUN.execute(rule, input, output, params, log)
