rule audit_paper:
    input:
        RUN.inputs("audit_paper"),
    output:
        "results/intermediate/audits/{paper}.json",
    log:
        "logs/audit_paper/{paper}.log",
    priority: 2
    group:
        "audit"
    threads: 1
    resources:
        mem_mb=growing(900),
        runtime=growing(5),
    run:
        RUN.execute(rule, wildcards, log)


rule audit_added_paper:
    input:
        RUN.inputs("audit_added_paper"),
    output:
        "results/intermediate/audits/added/{name}.json",
    log:
        "logs/audit_added_paper/{name}.log",
    group:
        "audit"
    threads: 1
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    run:
        RUN.execute(rule, wildcards, log)


rule collect_verdicts:
    input:
        RUN.inputs("collect_verdicts"),
    output:
        report("results/audit/cells.csv", category="Audit"),
        report("results/audit/claims.csv", category="Audit"),
        report("results/audit/formulas.csv", category="Audit"),
    log:
        "logs/collect_verdicts.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    run:
        RUN.execute(rule, wildcards, log)
