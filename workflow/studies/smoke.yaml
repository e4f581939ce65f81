# yaml-language-server: $schema=../schemas/study.schema.json
# The paper's study in miniature, to check an installation.
replicates: 10
outdir: results/smoke
grid:
  cohorts: [25]
  ages: [8]
  sample_size: [250, 1000]
