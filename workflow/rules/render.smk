# One rule a table or figure, named like gitifar2016_table2, so that only real ones can be asked for.
for paper in plan.PAPERS:
    for item in plan.items(paper).values():

        rule:
            name:
                f"{paper}_{item.name}"
            input:
                **PLAN.inputs(paper, item.name),
            output:
                plan.outputs(paper, item),
            log:
                f"logs/render_item/{paper}_{item.name}.log",
            conda:
                ENVIRONMENT
            params:
                recipe=PLAN.recipe(paper, item.name),
            script:
                "../scripts/render_item.py"
