rule write_report:
    input:
        RUN.inputs("write_report"),
    output:
        plan.INDEX,
        RUN.plan.pages(),
    log:
        "logs/write_report.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    run:
        RUN.execute(rule, wildcards, log)


rule write_manifest:
    input:
        RUN.inputs("write_manifest"),
    output:
        plan.MANIFEST,
    log:
        "logs/write_manifest.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(200),
        runtime=growing(2),
    run:
        RUN.execute(rule, wildcards, log)
