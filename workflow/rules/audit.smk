rule audit_paper:
    input:
        printed=lambda wildcards: plan.printed_tables(wildcards.paper),
        datasets=lambda wildcards: plan.datasets_of(wildcards.paper),
        summary=lambda wildcards: plan.summaries_of(wildcards.paper),
        kernels=list(plan.KERNELS.values()),
    output:
        audit="results/intermediate/audits/{paper}.json",
    log:
        "logs/audit_paper/{paper}.log",
    priority: 1
    group:
        "audit"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=5,
    params:
        code=lambda wildcards: plan.code(
            "pipeline.auditing",
            *(f"papers.{wildcards.paper}.{part}" for part in ("printed", "claims", "equations")),
        ),
    script:
        "../scripts/audit_paper.py"


rule audit_added_paper:
    input:
        files=lambda wildcards: PLAN.added_files(wildcards.name),
        kernels=list(plan.KERNELS.values()),
    output:
        audit="results/intermediate/audits/added/{name}.json",
    log:
        "logs/audit_added_paper/{name}.log",
    group:
        "audit"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=900,
        runtime=15,
    params:
        paper=lambda wildcards: PLAN.settings["papers"][wildcards.name],
        code=plan.code("pipeline.auditing"),
    script:
        "../scripts/audit_added_paper.py"


rule collect_verdicts:
    input:
        audits=PLAN.audits(),
    output:
        cells=report("results/audit/cells.csv", category="Audit"),
        claims=report("results/audit/claims.csv", category="Audit"),
        formulas=report("results/audit/formulas.csv", category="Audit"),
    log:
        "logs/collect_verdicts.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    params:
        code=plan.code("pipeline.reporting"),
    script:
        "../scripts/collect_verdicts.py"
