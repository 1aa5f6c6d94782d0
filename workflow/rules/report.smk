rule manuscripts:
    input:
        expand(paths.PAGE, paper=MANUSCRIPTS),


rule assemble_manuscript:
    input:
        summary=lambda wildcards: study_summary(PAPERS[wildcards.paper]),
        after=lambda wildcards: paths.files_of_items(PAPERS[wildcards.paper]),
    output:
        latex=paths.MANUSCRIPT,
        page=paths.PAGE,
    log:
        "logs/assemble_manuscript/{paper}.log",
    wildcard_constraints:
        paper=any_of(MANUSCRIPTS),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    params:
        step=steps.assemble_manuscript,
        name="{paper}",
        title=lambda wildcards: PAPERS[wildcards.paper].title,
        contents=lambda wildcards: PAPERS[wildcards.paper].items,
        data_titles=data_titles,
        quick=SETTINGS["quick"],
    run:
        RUN.execute(rule, input, output, params, log)


rule write_report:
    input:
        audits=paths.audits(SETTINGS, PAPERS),
        after=[*paths.files_of_items(*PUBLISHED.values()), *expand(paths.PAGE, paper=MANUSCRIPTS)],
    output:
        front_page=paths.INDEX,
        pages=expand(paths.PAGE, paper=TITLES),
    log:
        "logs/write_report.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(300),
        runtime=growing(2),
    params:
        step=steps.write_report,
        titles=TITLES,
        contents={name: paper.items for name, paper in PUBLISHED.items()},
        datasets=list(SETTINGS["datasets"]),
        manuscripts={name: paper.title for name, paper in MANUSCRIPTS.items()},
        quick=SETTINGS["quick"],
    run:
        RUN.execute(rule, input, output, params, log)


rule write_manifest:
    input:
        sources=lambda wildcards: [RUN.source(path) for path in paths.sources(SETTINGS)],
        results=paths.results(SETTINGS, PAPERS),
    output:
        manifest=paths.MANIFEST,
    log:
        "logs/write_manifest.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(200),
        runtime=growing(2),
    params:
        step=steps.write_manifest,
        commit=RUN.commit,
        code=manifest.code(),
        configuration=SETTINGS,
    run:
        RUN.execute(rule, input, output, params, log)
