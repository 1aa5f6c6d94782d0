rule ingest_dataset:
    input:
        table=str(ROOT / "data/datasets/{name}.csv"),
        description=str(ROOT / "data/datasets/{name}.yaml"),
    output:
        dataset="results/intermediate/datasets/{name}.json",
    log:
        "logs/ingest_dataset/{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        code=plan.code("lifetimes.datasets"),
    script:
        "../scripts/ingest_dataset.py"


rule compile_kernels:
    output:
        marker="results/intermediate/kernels/{name}",
    log:
        "logs/compile_kernels/{name}.log",
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=5,
    params:
        code=plan.code("kernels.search", "kernels.counts", "kernels.baselines", "kernels.series"),
    script:
        "../scripts/compile_kernels.py"
