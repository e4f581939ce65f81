# yaml-language-server: $schema=workflow/schemas/study.schema.json
# The Monte Carlo study of Kienzle (2016), Table 1.
# A study file needs only the keys that it changes. docs/study-file.md lists them all.

seed: 2015
replicates: 100 # populations for each scenario
outdir: results

# Every combination is a scenario. Any key of `settings` can be an axis too.
grid:
  cohorts: [25, 35, 45] # years of data = cohorts - ages + 1
  ages: [8, 12, 16]
  sample_size: [125, 250, 500, 1000, 2000] # fish aged a year

# ss1:      one draw from all years' catches together; no real survey can do this
# ss2:      the same number of fish from each year's catch
# weighted: that ss2 sample, with each year raised to its catch
strategies: [ss1, ss2, weighted]

estimators: [survival]

mullet: true # also fit the paper's sea mullet data

# What is true. Each is a number, {min, max} for a uniform draw, or {median, sigma} for a lognormal one.
settings:
  M: {min: 0.1, max: 0.8} # natural mortality, per year; drawn once a population
  q: {min: 3e-4, max: 1e-3} # catchability, per unit of effort; once a population
  alpha: {min: 8, max: 12} # selectivity is 1 / (1 + exp(alpha - beta * age)); once a population
  beta: {min: 1, max: 3}
  recruitment: {min: 1e6, max: 1e7} # fish; once a cohort
  effort: {min: 1e3, max: 5e3} # once a year
