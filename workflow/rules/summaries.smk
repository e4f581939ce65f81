from fishmort.report.study.catalogue import caption_file


rule gather:
    """Join the shards."""
    input:
        request=study.requests["tables"],
        shards=lambda _: study.shards("compared"),
    output:
        study.outdir / "fits.parquet",
    log:
        study.logs / "gather.log",
    group:
        "summary"
    threads: 1
    resources:
        **study.summary_resources(),
    params:
        job=study.job,
    conda:
        study.environment
    shell:
        "{params.job} gather {input.request:q} {output:q} {input.shards:q} > {log:q} 2>&1"


rule performance:
    """Measure bias, error and coverage, with their Monte Carlo errors."""
    input:
        request=study.requests["tables"],
        fits=rules.gather.output[0],
    output:
        table=study.summaries[0],
        others=study.summaries[1:],
    log:
        study.logs / "performance.log",
    group:
        "summary"
    threads: 1
    resources:
        **study.summary_resources(),
    params:
        job=study.job,
    conda:
        study.environment
    shell:
        "{params.job} performance {input.request:q} {output.table:q} {input.fits:q} > {log:q} 2>&1"


rule figures:
    """Draw the figures."""
    input:
        request=study.requests["figures"],
        tables=rules.performance.output,
        mullet=study.mullet,
    output:
        png=[
            report(study.figure(name, "png"), caption=str(caption_file(name)), category="Figures")
            for name in study.figures
        ],
        pdf=[study.figure(name, "pdf") for name in study.figures],
    log:
        study.logs / "figures.log",
    group:
        "summary"
    threads: 1
    resources:
        **study.summary_resources(),
    params:
        job=study.job,
    conda:
        study.environment
    shell:
        "{params.job} figures {input.request:q} {output.png[0]:q} > {log:q} 2>&1"


rule page:
    """Write the findings and the report."""
    input:
        request=study.requests["figures"],
        figures=rules.figures.output,
    output:
        page=report(str(study.outdir / "report.html"), category="Report"),
        findings=study.outdir / "findings.txt",
    log:
        study.logs / "page.log",
    group:
        "summary"
    threads: 1
    resources:
        **study.summary_resources(),
    params:
        job=study.job,
    conda:
        study.environment
    shell:
        "{params.job} page {input.request:q} {output.page:q} > {log:q} 2>&1"
