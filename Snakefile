from fishmort.pipeline.run import Run

study = Run.of(workflow)


report: "workflow/report/workflow.rst"


include: "workflow/rules/shards.smk"
include: "workflow/rules/summaries.smk"
include: "workflow/rules/mullet.smk"


rule all:
    default_target: True
    input:
        study.outdir / "report.html",
        study.outdir / "findings.txt",
        rules.gather.output,
        rules.performance.output,
        rules.figures.output,
        study.mullet,
        study.kept_stages,
