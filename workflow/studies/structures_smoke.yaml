# yaml-language-server: $schema=../schemas/study.schema.json
# The study `structures` in miniature, to check an installation.
model: structures
replicates: 3
outdir: results/structures_smoke
grid:
  platoon_cv: [0]
settings:
  years: 12
  sample_size: 1000
  index_log_se: 0.05
