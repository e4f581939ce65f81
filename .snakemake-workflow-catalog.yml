usage:
  mandatory-flags:
    desc: Install fishmort with pip in the environment that runs Snakemake. Every job runs in that environment.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
