rule ingest_dataset:
    input:
        table=str(ROOT / "data/datasets/{name}.csv"),
        description=str(ROOT / "data/datasets/{name}.yaml"),
    output:
        dataset="results/intermediate/datasets/{name}.json",
    log:
        "logs/ingest_dataset/{name}.log",
    conda:
        ENVIRONMENT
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
    params:
        code=plan.code("kernels.search", "kernels.counts", "kernels.baselines"),
    script:
        "../scripts/compile_kernels.py"
