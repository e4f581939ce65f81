# Stock Synthesis's test model "Simple" (nmfs-ost/ss3-test-models, CC0), projected at its own estimates.
#   fishmort assess tests/peer/ss3_projection.yaml --data-dir ../shared/data/ss3-simple
# Sizes are in cm, weights in kg, numbers in thousands, and so biomass and catch in tonnes.
title: Stock Synthesis's Simple model, projected
structure: age
years: [1971, 2001]
max_age: 40
size_classes: {lower: 10, upper: 96, width: 2}
sexes: 2

M: 0.1
growth:
  L_inf: {female: 72.94632, male: 70.35761}
  k: {female: 0.14724, male: 0.163476}
  size_at_age: {L0: 21.6591, cv: 0.1, mid_year: true}
weight: {a: 2.44e-6, b: 3.34694}
maturity:
  size: {form: logistic, inflection: 55, width: 11.777756}  # a slope of 0.25 is a width of ln(19) / 0.25

recruitment:
  log_R0: 8.81206
  steepness: 0.573835
  sigma: 0.6
  deviations: {file: expected.csv}  # only its columns year and recruitment_deviation are read

fleets:
  fishery:
    type: fishery
    selectivity:
      size: {form: logistic, inflection: 53.6629, width: 18.9332}

data:
  catch: catch.csv
