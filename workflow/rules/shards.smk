# A shard's four stages are one submission on a cluster. Later stages go first, to free temporary files.
stage = str if study.keep_stages else lambda path: temp(str(path))


wildcard_constraints:
    shard=r"\d+-\d+",


rule simulate:
    """Draw the populations, and fish them."""
    input:
        design=ancient(study.requests["design"]),
    output:
        stage(study.shard_folder / "populations" / "{shard}.npz"),
    log:
        study.logs / "simulate" / "{shard}.log",
    group:
        "shard"
    priority: 1
    threads: 1
    resources:
        **study.shard_resources("simulate"),
    conda:
        study.environment
    shell:
        study.job("simulate {input.design:q} {output:q} > {log:q} 2>&1")


rule sample:
    """Sample each population by each strategy."""
    input:
        design=ancient(study.requests["design"]),
        simulate=rules.simulate.output[0],
    output:
        stage(study.shard_folder / "samples" / "{shard}.npz"),
    log:
        study.logs / "sample" / "{shard}.log",
    group:
        "shard"
    priority: 2
    threads: 1
    resources:
        **study.shard_resources("sample"),
    conda:
        study.environment
    shell:
        study.job("sample {input.design:q} {output:q} {input.simulate:q} > {log:q} 2>&1")


rule fit:
    """Fit each estimator. It is not given the truth."""
    input:
        design=ancient(study.requests["design"]),
        sample=rules.sample.output[0],
    output:
        temp(study.shard_folder / "estimates" / "{shard}.npz"),
    log:
        study.logs / "fit" / "{shard}.log",
    group:
        "shard"
    priority: 3
    threads: 1
    resources:
        **study.shard_resources("fit"),
    conda:
        study.environment
    shell:
        study.job("fit {input.design:q} {output:q} {input.sample:q} > {log:q} 2>&1")


rule compare:
    """Set the fits beside the truth, and beside the multinomial."""
    input:
        design=ancient(study.requests["design"]),
        simulate=rules.simulate.output[0],
        sample=rules.sample.output[0],
        fit=rules.fit.output[0],
    output:
        study.shard_folder / "compared" / "{shard}.parquet",
    log:
        study.logs / "compare" / "{shard}.log",
    group:
        "shard"
    priority: 4
    threads: 1
    resources:
        **study.shard_resources("compare"),
    conda:
        study.environment
    shell:
        study.job("compare {input.design:q} {output:q} {input.simulate:q} {input.sample:q} {input.fit:q} > {log:q} 2>&1")
