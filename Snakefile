# Regenerates the tables and figures of four papers from their data. See docs/pipeline.md.
# Each rule names a function in compoundlife/pipeline/steps.py as its `step`. That function gets the
# rule's other params, its outputs and its inputs as keywords, but for the inputs named `after`.

import re
from pathlib import Path

from compoundlife.papers.paper import ItemKind, Source
from compoundlife.pipeline import files, manifest, paths, steps
from compoundlife.pipeline.run import Run, refusal


configfile: Path(workflow.basedir) / "config.yaml"


report: "workflow/report/workflow.rst"


RUN = Run(workflow, config)
SETTINGS = RUN.settings
PAPERS = RUN.papers


envvars:
    files.RUN_VARIABLE,


onstart:
    RUN.begin()


onsuccess:
    RUN.end(succeeded=True)


onerror:
    RUN.end(succeeded=False)


rule all:
    input:
        paths.results(SETTINGS, PAPERS),
        paths.MANIFEST,


include: "workflow/rules/declarations.smk"
include: "workflow/rules/ingest.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/report.smk"
