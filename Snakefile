# Regenerates the tables and figures of four papers from their data. See docs/pipeline.md.

from pathlib import Path

from snakemake.exceptions import WorkflowError

from compoundlife.pipeline import interpreter, locking, manifest, plan, settings, sources

ROOT = Path(workflow.basedir)
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")


configfile: ROOT / "config.yaml"


report: "workflow/report/workflow.rst"


try:
    PLAN = plan.Plan(settings.check(config))
except ValueError as error:
    raise WorkflowError(str(error)) from None


interpreter.avoid_spaces(".snakemake")


onstart:
    locking.hold(".snakemake/compoundlife.lock")


wildcard_constraints:
    paper="|".join(plan.PAPERS),
    name=r"[\w-]+",


rule all:
    input:
        PLAN.results(),
        "results/manifest.json",


include: "workflow/rules/prepare.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/report.smk"
