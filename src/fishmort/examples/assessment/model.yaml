# A SIMULATED stock: no real fish were measured. Run it with
#   fishmort assess model.yaml --out results
# The comments give the true values that the tables were drawn from.
#
# A parameter is a number (fixed) or {start: X, bounds: [LOW, HIGH]} (estimated). With none estimated, the
# model is projected. Most can differ by sex, as {female: ..., male: ...}, and by time block, named by its
# first year, as {2001: ..., 2013: ...}. Growth can also differ by platoon. docs/assessment.md has every key.
#
# Here sizes are in cm, weights in kg and numbers in thousands, so biomass and catch are in tonnes.

title: A simulated stock
structure: age-size  # or age, or size
years: [2001, 2024]
max_age: 10  # ages run from 0, and the last is a plus group
size_classes: {lower: 8, upper: 72, width: 4}
# sexes: 2
# platoons: {slow: 0.25, average: 0.5, fast: 0.25}  # shares of the recruits
# burn_in: 10  # years run before the first, at each fishery's burn_in_F

M: 0.3  # to see what rests on it, add --likelihood-profile M=0.2:0.4
# relative_M: {lorenzen: 40}  # M holds at 40 cm and falls as 1 / size. Or multiples of M: {age: [2, 1.3, 1]}
growth:
  L_inf: {start: 55, bounds: [40, 80]}  # true: 60
  k: {start: 0.2, bounds: [0.05, 1]}  # true: 0.25
  # The size and age-size structures read these two:
  increment: {distribution: normal, sd: 2.5}  # or lognormal, or gamma; sd or cv
  settlement: {alpha: 30, beta: 0.5}  # recruits' sizes, in proportion to L^alpha * exp(-L / beta)
  # The age structure reads this:
  size_at_age: {L0: 15.5, sd: 3.8}
weight: {a: 1e-5, b: 3}  # a * L^b
maturity:
  size: {form: logistic, inflection: 38, width: 8}  # 50% at 38 cm, and 95% at 38 + 8

recruitment:
  log_R0: {start: 9, bounds: [5, 13]}  # true: 8
  steepness: 0.75
  sigma: 0.4
  deviations:
    years: [2001, 2024]
    values: {start: 0, bounds: [-4, 4]}

fleets:
  trawl:
    type: fishery
    selectivity:
      size:  # the forms are logistic, double_normal, given and spline
        form: logistic
        inflection: {start: 30, bounds: [15, 60]}  # true: 34
        width: {start: 8, bounds: [1, 40]}  # true: 10
    retention:
      size:
        form: logistic
        inflection: {start: 28, bounds: [15, 50]}  # true: 32
        width: 5
    discard_mortality: 0.5
    effort:
      q: {start: 1000, bounds: [10, 1e6]}  # effort = q * F; true: 5000
    missing_F: {start: 0.2, bounds: [0.001, 3]}  # for each year whose catch is NA; true in 2010: 0.39
  survey:
    type: survey
    timing: 0.5  # the share of the year gone by
    selectivity:
      size:
        form: logistic
        inflection: {start: 25, bounds: [8, 50]}  # true: 20
        width: {start: 6, bounds: [1, 40]}  # true: 8
    index:
      units: mass
      q: {start: 1, bounds: [0.01, 10], prior: {median: 0.6, log_sd: 0.5}}  # true: 0.7

weights: {index: 1, discards: 1, effort: 1, sizes: 1, ages: 1}
# ageing_error: {cv: 0.1}  # or sd, in years: one value, or a list by age

# spr_target: 0.4  # the spawning potential ratio of the second set of reference points
# forecast: {years: 10, catch: 400}  # or F. Each may be a list by year, or a mapping by fleet

data:  # looked for beside this file, or in --data-dir
  catch: catch.csv
  index: index.csv
  discards: discards.csv
  effort: effort.csv
  sizes: sizes.csv
  ages: ages.csv
