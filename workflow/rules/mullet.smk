if study.mullet:

    rule mullet:
        """Fit the paper's sea mullet data, and make its Tables 2 to 6."""
        input:
            request=study.requests["mullet"],
        output:
            data=study.mullet[0],
            results=study.mullet[1:],
        log:
            study.logs / "mullet.log",
        localrule: True
        params:
            job=study.job_replacing,
        conda:
            study.environment
        shell:
            "{params.job} mullet {input.request:q} {output.data:q} > {log:q} 2>&1"
