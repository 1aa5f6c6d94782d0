# One rule a table or figure, named like gitifar2016_table2, so that only real ones can be asked for.
for paper in plan.PAPERS:
    for item in plan.items(paper).values():

        rule:
            name:
                f"{paper}_{item.name}"
            input:
                **PLAN.inputs(paper, item.name),
            output:
                [
                    (
                        report(path, category=paper, labels={"item": item.name})
                        if path.endswith((".png", ".md"))
                        else path
                    )
                    for path in plan.outputs(paper, item)
                ],
                plan.layouts(paper, item),
            log:
                f"logs/render_item/{paper}_{item.name}.log",
            group:
                "render"
            conda:
                ENVIRONMENT
            threads: 1
            resources:
                mem_mb=600,
                runtime=3,
            params:
                recipe=PLAN.recipe(paper, item.name),
            script:
                "../scripts/render_item.py"
