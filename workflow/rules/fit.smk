rule fit_models:
    input:
        RUN.inputs("fit_models"),
    output:
        "results/{paper}/fits/{name}.json",
    log:
        "logs/fit_models/{paper}_{name}.log",
    priority: 2
    group:
        "fit"
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(3),
    run:
        RUN.execute(rule, wildcards, log)


rule analyse_dataset:
    input:
        RUN.inputs("analyse_dataset"),
    output:
        "results/datasets/{name}/fit.json",
        report(
            "results/datasets/{name}/report.html",
            category="Your data",
            labels={"data set": "{name}"},
        ),
    log:
        "logs/analyse_dataset/{name}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: attempt * int(900 + 40 * input.size_mb),
        runtime=lambda wildcards, input, attempt: attempt * int(15 + input.size_mb),
    run:
        RUN.execute(rule, wildcards, log)
