rule ingest_dataset:
    input:
        table=str(ROOT / "data/datasets/{name}.csv"),
        description=str(ROOT / "data/datasets/{name}.yaml"),
    output:
        dataset=plan.WORK + "/datasets/{name}.json",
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
        marker=plan.WORK + "/kernels/{name}",
    log:
        "logs/compile_kernels/{name}.log",
    conda:
        ENVIRONMENT
    priority: 2
    params:
        code=plan.code("kernels.search", "kernels.counts", "kernels.baselines"),
    script:
        "../scripts/compile_kernels.py"
