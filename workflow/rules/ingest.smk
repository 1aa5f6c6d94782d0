rule ingest_dataset:
    input:
        RUN.inputs("ingest_dataset"),
    output:
        "results/intermediate/datasets/{name}.json",
    log:
        "logs/ingest_dataset/{name}.log",
    priority: 3
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(200),
        runtime=growing(2),
    run:
        RUN.execute(rule, wildcards, log)


rule compile_kernels:
    input:
        RUN.inputs("compile_kernels"),
    output:
        "results/intermediate/kernels/{name}",
    log:
        "logs/compile_kernels/{name}.log",
    priority: 3
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    run:
        RUN.execute(rule, wildcards, log)
