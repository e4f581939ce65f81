# yaml-language-server: $schema=../schemas/study.schema.json
# Simulate a stock with ages and sizes, and assess it with each structure of the integrated model.
# Needs the `assessment` extra. docs/size-studies.md lists the settings.
model: structures
replicates: 80
outdir: results/structures
estimators: [age, size, age_size]
grid:
  platoon_cv: [0, 0.15]  # at 0 the age-size assessment is the true model
shard_size: 40  # each job compiles the three models, so a few long jobs are best
