from fishmort.study.report.topic import caption_file


rule gather:
    """Join the shards, and measure bias, error and coverage, with their Monte Carlo errors."""
    input:
        request=study.requests["tables"],
        shards=lambda _: study.shards("compared"),
        packages=study.package_lists,
    output:
        fits=study.outdir / "fits.parquet",
        summaries=study.summaries,
    log:
        study.logs / "gather.log",
    group:
        "summary"
    threads: 1
    resources:
        **study.summary_resources(),
    params:
        job=study.job_replacing,
    conda:
        study.environment
    shell:
        "{params.job} gather {input.request:q} {output.fits:q} > {log:q} 2>&1"


rule figures:
    """Draw the figures, and write the findings and the report."""
    input:
        request=study.requests["figures"],
        fits=rules.gather.output.fits,
        summaries=rules.gather.output.summaries,
        mullet=study.mullet,
    output:
        png=[
            report(study.figure(name, "png"), caption=str(caption_file(name)), category="Figures")
            for name in study.figures
        ],
        pdf=[study.figure(name, "pdf") for name in study.figures],
        page=report(str(study.outdir / "report.html"), category="Report"),
        findings=study.outdir / "findings.txt",
    log:
        study.logs / "figures.log",
    group:
        "summary"
    threads: study.drawing_threads
    resources:
        **study.summary_resources(),
    params:
        job=study.job_replacing,
    conda:
        study.environment
    shell:
        "FISHMORT_THREADS={threads} {params.job} figures {input.request:q} {output.page:q} > {log:q} 2>&1"
