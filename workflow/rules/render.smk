# One rule for each table or figure of each paper, so that only real ones can be asked for.
for paper in PAPERS.values():
    for item in paper.items:

        rule:
            name:
                item_rule(paper, item)
            input:
                **item_inputs(paper, item),
            output:
                **item_outputs(paper, item),
            log:
                f"logs/render_item/{item_rule(paper, item)}.log",
            group:
                "hazard" if item.source is Source.HAZARD else "render"
            threads: 1
            resources:
                mem_mb=growing(600),
                runtime=growing(5 if paper.manuscript else 3),
            params:
                step=item_step(item),
                item=item,
                design=paper.study.design if item.source is Source.STUDY else None,
                definitions=definitions(paper),
            run:
                RUN.execute(rule, input, output, params, log)
