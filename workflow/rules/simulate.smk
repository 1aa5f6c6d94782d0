# A manuscript's study is checked and timed before any of its samples are drawn.
rule time_study:
    input:
        after=KERNELS,
    output:
        pilot=paths.PILOT,
    log:
        "logs/time_study/{paper}.log",
    wildcard_constraints:
        paper=any_of(WITH_STUDY),
    priority: 3
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        step=steps.time_study,
        study=lambda wildcards: PAPERS[wildcards.paper].study,
        definitions=lambda wildcards: definitions(PAPERS[wildcards.paper]),
    run:
        RUN.execute(rule, input, output, params, log)
        RUN.announce_study(wildcards.paper)


rule simulate_samples:
    input:
        after=lambda wildcards: (
            [paths.PILOT.format(**wildcards)] if PAPERS[wildcards.paper].manuscript else KERNELS
        ),
    output:
        records=paths.SAMPLES,
    log:
        "logs/simulate_samples/{paper}_{first}-{stop}.log",
    wildcard_constraints:
        paper=any_of(WITH_STUDY),
    priority: 1
    threads: 1
    resources:
        mem_mb=growing(900),
        runtime=minutes_for_samples,
    params:
        step=steps.simulate_samples,
        study=lambda wildcards: PAPERS[wildcards.paper].study,
        definitions=lambda wildcards: definitions(PAPERS[wildcards.paper]),
        share=share,
    run:
        RUN.execute(rule, input, output, params, log)


rule summarise_study:
    input:
        records=records_of_study,
    output:
        summary=paths.SUMMARY,
    log:
        "logs/summarise_study/{paper}.log",
    wildcard_constraints:
        paper=any_of(WITH_STUDY),
    priority: 2
    threads: 1
    resources:
        mem_mb=growing(900),
        runtime=growing(30),
    params:
        step=steps.summarise_study,
        study=lambda wildcards: PAPERS[wildcards.paper].study,
        definitions=lambda wildcards: definitions(PAPERS[wildcards.paper]),
    run:
        RUN.execute(rule, input, output, params, log)
