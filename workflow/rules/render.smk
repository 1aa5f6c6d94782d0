# One rule a table or figure, named like gitifar2016_table2, so that only real ones can be asked for.
for paper, item in plan.every_item():
    if item.uses != "hazard":

        rule:
            name:
                f"{paper}_{item.name}"
            input:
                RUN.inputs(f"{paper}_{item.name}"),
            output:
                reported(paper, item),
            log:
                f"logs/render_item/{paper}_{item.name}.log",
            group:
                "render"
            threads: 1
            resources:
                mem_mb=growing(600),
                runtime=growing(3),
            run:
                RUN.execute(rule, wildcards, log)
