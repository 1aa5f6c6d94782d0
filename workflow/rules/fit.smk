rule fit_models:
    input:
        dataset=paths.DATASET,
        after=KERNELS,
    output:
        fits=paths.FITS,
    log:
        "logs/fit_models/{paper}_{name}.log",
    wildcard_constraints:
        paper=any_of(PUBLISHED),
        name=any_of(SHIPPED_DATA),
    priority: 2
    group:
        "fit"
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    params:
        step=steps.fit_models,
        models=lambda wildcards: PAPERS[wildcards.paper].models,
    run:
        RUN.execute(rule, input, output, params, log)


rule fit_application:
    input:
        data=lambda wildcards: RUN.source(application(wildcards)["file"]),
        after=KERNELS,
    output:
        fits=paths.FITS,
    log:
        "logs/fit_application/{paper}/{name}.log",
    wildcard_constraints:
        paper=any_of(MANUSCRIPTS),
    priority: 2
    threads: 1
    resources:
        mem_mb=memory_for_data,
        runtime=minutes_for_data,
    params:
        step=steps.fit_application,
        name="{name}",
        entry=application,
        model=lambda wildcards: PAPERS[wildcards.paper].manuscript["model"],
        nulls=lambda wildcards: PAPERS[wildcards.paper].manuscript["nulls"],
        definitions=SETTINGS["models"],
    run:
        RUN.execute(rule, input, output, params, log)


rule bootstrap_fit:
    input:
        fits=paths.FITS,
    output:
        test=paths.TEST_OF_FIT,
    log:
        "logs/bootstrap_fit/{paper}/{name}/{place}.log",
    wildcard_constraints:
        paper=any_of(MANUSCRIPTS),
    priority: 1
    threads: 1
    resources:
        mem_mb=growing(900),
        runtime=growing(60),
    params:
        step=steps.bootstrap_fit,
        place=lambda wildcards: int(wildcards.place),
        replicates=lambda wildcards: PAPERS[wildcards.paper].manuscript["bootstrap"],
        seed=SETTINGS["seed"],
    run:
        RUN.execute(rule, input, output, params, log)


rule analyse_dataset:
    input:
        data=lambda wildcards: RUN.source(SETTINGS["datasets"][wildcards.name]["file"]),
        after=KERNELS,
    output:
        record=paths.ANALYSIS,
        page=report(paths.ANALYSIS_PAGE, category="Your data", labels={"data set": "{name}"}),
    log:
        "logs/analyse_dataset/{name}.log",
    wildcard_constraints:
        name=any_of(SETTINGS["datasets"]),
    threads: 1
    resources:
        mem_mb=memory_for_data,
        runtime=minutes_for_data,
    params:
        step=steps.analyse_dataset,
        entry=lambda wildcards: SETTINGS["datasets"][wildcards.name],
        definitions=SETTINGS["models"],
        seed=SETTINGS["seed"],
    run:
        RUN.execute(rule, input, output, params, log)
