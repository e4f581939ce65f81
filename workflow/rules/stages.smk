if study.stage_tables:

    rule tabulate:
        """Write the populations and the samples as tidy tables."""
        input:
            request=study.requests["tables"],
            archives=study.kept_stages,
        output:
            study.stage_tables,
        log:
            study.logs / "tabulate.log",
        threads: 1
        resources:
            **study.stage_table_resources(),
        params:
            job=study.job_replacing,
        conda:
            study.environment
        shell:
            "{params.job} tabulate {input.request:q} {output[0]:q} > {log:q} 2>&1"
