rule audit_paper:
    input:
        printed=lambda wildcards: [
            RUN.source(path) for path in paths.printed_tables(PAPERS[wildcards.paper])
        ],
        datasets=lambda wildcards: expand(paths.DATASET, name=PAPERS[wildcards.paper].datasets),
        fits=lambda wildcards: expand(
            paths.FITS, paper=wildcards.paper, name=PAPERS[wildcards.paper].datasets
        ),
        summary=lambda wildcards: study_summary(PAPERS[wildcards.paper]),
        after=KERNELS,
    output:
        audit=paths.AUDIT,
    log:
        "logs/audit_paper/{paper}.log",
    wildcard_constraints:
        paper=any_of(name for name, paper in PAPERS.items() if paths.printed_tables(paper)),
    priority: 2
    group:
        "audit"
    threads: 1
    resources:
        mem_mb=growing(900),
        runtime=growing(5),
    params:
        step=steps.audit_paper,
        declared=lambda wildcards: PAPERS[wildcards.paper].audit,
    run:
        RUN.execute(rule, input, output, params, log)


rule audit_added_paper:
    input:
        after=files_of_added_paper,
    output:
        audit=paths.ADDED_AUDIT,
    log:
        "logs/audit_added_paper/{name}.log",
    wildcard_constraints:
        name=any_of(SETTINGS["papers"]),
    group:
        "audit"
    threads: 1
    resources:
        mem_mb=growing(900),
        runtime=growing(15),
    params:
        step=steps.audit_added_paper,
        entry=lambda wildcards: SETTINGS["papers"][wildcards.name],
        definitions=SETTINGS["models"],
    run:
        RUN.execute(rule, input, output, params, log)


rule collect_verdicts:
    input:
        audits=paths.audits(SETTINGS, PAPERS),
    output:
        cells=report(paths.VERDICTS["cells"], category="Audit"),
        claims=report(paths.VERDICTS["claims"], category="Audit"),
        formulas=report(paths.VERDICTS["formulas"], category="Audit"),
    log:
        "logs/collect_verdicts.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    params:
        step=steps.collect_verdicts,
    run:
        RUN.execute(rule, input, output, params, log)
