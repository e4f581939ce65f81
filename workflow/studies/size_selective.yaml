# yaml-language-server: $schema=../schemas/study.schema.json
# The survival estimator's M, when fishing selects by size and fish differ in growth.
# Needs the `assessment` extra. docs/size-studies.md lists the settings.
model: size_selective
replicates: 1000
outdir: results/size_selective
grid:
  selection: [age, size]  # age is the control
  platoon_cv: [0, 0.1, 0.2]
