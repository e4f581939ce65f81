# yaml-language-server: $schema=../schemas/study.schema.json
# The study `size_selective` in miniature, to check an installation.
model: size_selective
replicates: 40
outdir: results/size_selective_smoke
grid:
  platoon_cv: [0.1]
